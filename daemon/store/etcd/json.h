/* The gateway's JSON, in which keys and values are base64 and 64-bit numbers are strings. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

#include "protocol/base/buffer.h"

/* Holds the leader's URL. The revision that created it is that leader's term. */
#define ETCD_LEADER_KEY "/camrig/cluster/leader"

enum {
    ETCD_ANY_REVISION = -1
};

/* That `key` was created at that revision, or with 0 does not exist. */
struct etcd_condition {
    const char *key;
    int64_t created;
};

/* Opens a transaction that takes effect only on these conditions. Its reply has "succeeded" if it
 * did. */
void etcd_txn_begin_all(struct buffer *out, const struct etcd_condition *conditions, size_t count);
void etcd_txn_begin(struct buffer *out, const char *key, int64_t created);
/* With a `lease` other than 0, the key goes when that ends. */
void etcd_txn_put(struct buffer *out, const char *key, const void *value, size_t length,
                  int64_t lease);
/* Deletes from `key` up to but not including `end`; with NULL, just `key`. */
void etcd_txn_delete(struct buffer *out, const char *key, const char *end);
void etcd_txn_end(struct buffer *out);
bool etcd_txn_succeeded(const json_t *reply);

/* The body for "kv/range". A `limit` of 0 is none. */
void etcd_emit_range(struct buffer *out, const char *key, const char *end, int limit);

/* A body with one number, as leases and compaction take. */
void etcd_emit_single(struct buffer *out, const char *name, int64_t value);

/* 0 if it is absent, which is also how the gateway writes a 0. */
int64_t etcd_number(const json_t *object, const char *name);
/* The store's revision after the call. */
int64_t etcd_revision(const json_t *reply);
/* Appends a decoded member. */
void etcd_append_bytes(struct buffer *out, const json_t *object, const char *name);
/* A decoded member, for the caller to free. */
char *etcd_text(const json_t *object, const char *name);
