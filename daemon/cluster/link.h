/* A WebSocket from this daemon to another. */
#pragma once

#include <uv.h>

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

struct link;

/* None is called from inside a link_*() function, nor after link_destroy(), which any may call. */
struct link_events {
    void (*opened)(void *context);
    void (*message)(void *context, const char *bytes, size_t length);
    /* It broke, or the other end was silent for some seconds. */
    void (*lost)(void *context, const char *reason);
};

/* Whether a link could be made to this URL: http://HOST:PORT. */
bool link_check_url(const char *url, struct problem *problem);

struct link *link_create(uv_loop_t *loop, const char *url, const char *secret,
                         const struct link_events *events, void *context);
void link_destroy(struct link *link);

/* Once it has opened. Finishes the buffer. */
void link_send(struct link *link, struct buffer *message);
size_t link_unsent(const struct link *link);

/* Whether it has opened, and is not lost. */
bool link_is_sound(const struct link *link);
/* Seconds since anything arrived. */
double link_silence(const struct link *link);
