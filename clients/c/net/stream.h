/* A connection to a daemon, over TCP and perhaps TLS. Only stream_wait() blocks. */
#pragma once

#include "clients/c/net/endpoint.h"
#include "clients/c/net/tls.h"
#include "protocol/base/buffer.h"

struct stream;

/* The arguments must outlive it. */
struct stream *stream_create(const struct endpoints *endpoints, const struct endpoint *endpoint);

/* Takes NULL. */
void stream_destroy(struct stream *stream);

/* Takes the next steps of connecting. Call it until it is done, and only then transfer. */
enum progress stream_connect(struct stream *stream, struct camrig_error *error);

/* Sends what it can of `out`, and removes that from it. Returns how much that was. */
size_t stream_send(struct stream *stream, struct buffer *out);

/* Appends up to `budget` bytes to `in`, and returns how many. */
size_t stream_receive(struct stream *stream, struct buffer *in, size_t budget);

/* Whether a transfer has found it closed or broken. */
bool stream_has_ended(const struct stream *stream);

/* Sleeps until there may be work, the waker is woken or `seconds` have passed. Takes NULL. */
void stream_wait(const struct stream *stream, const struct waker *waker, double seconds);
