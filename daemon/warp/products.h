/* The meshes and maps that the daemon has worked out, by the hash of their bytes. */
#pragma once

#include <uv.h>

#include "protocol/base/buffer.h"
#include "protocol/base/list.h"
#include "protocol/base/name.h"

struct product {
    char name[NAME_SIZE];
    struct buffer bytes;
    unsigned users;
    double expires; /* in steady seconds, once it has no user */
    struct list link;
};

struct products;
struct task;

struct products *products_create(uv_loop_t *loop);
/* None may have a user left. */
void products_destroy(struct products *products);

/* Whether so many more bytes stay within the limit. */
bool products_admit(const struct products *products, size_t bytes, struct problem *problem);

/* Takes over the bytes, and counts a user. */
struct product *products_add(struct products *products, const char *name, struct buffer *bytes);

/* Takes NULL. One that nobody uses stays a few seconds, for nodes that were just told of it. */
void products_release(struct products *products, struct product *product);

/* A task that answers with the bytes; NULL if there are none of that name. */
struct task *products_download(struct products *products, const char *name);
