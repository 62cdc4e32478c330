#include "clients/c/net/stream.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "clients/c/error.h"
#include "clients/c/system/system.h"
#include "protocol/base/alloc.h"

static const double LOOKUP_POLL_SECONDS = 0.002;

/* Finding a name's addresses blocks and cannot be stopped, so it has a thread that may outlast the
 * stream. Whichever lets go last frees it. */
struct lookup {
    atomic_int holders;
    char *name;
    int port;
    struct addresses found;
};

enum phase {
    PHASE_LOOKING_UP,
    PHASE_DIALLING,
    PHASE_SECURING,
    PHASE_OPEN
};

struct stream {
    const struct daemon_url *url;
    const char *ca_file;
    enum phase phase;
    struct lookup *lookup;
    /* All addresses are tried at once, and the first to answer stays. One after another would be
     * slow for "localhost" on Windows, which takes 2 s to report that ::1 refuses. */
    socket_id sockets[MOST_ADDRESSES];
    size_t socket_count;
    int failure;
    struct tls *tls;
    bool has_ended;
    bool has_unread;   /* TLS may hold bytes that no wait would show */
    bool is_congested; /* the last send left some */
};

static void release_lookup(struct lookup *lookup) {
    if (lookup && --lookup->holders == 0) {
        free(lookup->name);
        free(lookup);
    }
}

static void look_up(void *context) {
    struct lookup *lookup = context;
    addresses_find(&lookup->found, lookup->name, lookup->port, false);
    release_lookup(lookup);
}

/* RFC 6761 gives all of these to loopback, which not every resolver knows. */
static bool is_under_localhost(const char *name) {
    const char *last_label = strrchr(name, '.');
    return last_label && strcmp(last_label, ".localhost") == 0;
}

static struct lookup *start_lookup(const struct daemon_url *url) {
    struct lookup *lookup = must_alloc(sizeof *lookup);
    lookup->name = must_copy_text(is_under_localhost(url->name) ? "localhost" : url->name);
    lookup->port = url->port;
    lookup->holders = 2;
    if (addresses_find(&lookup->found, url->name, url->port, true) ||
        !thread_start_detached(look_up, lookup)) {
        lookup->holders = 1;
    }
    return lookup;
}

struct stream *stream_create(const struct endpoints *endpoints, const struct endpoint *endpoint) {
    struct stream *stream = must_alloc(sizeof *stream);
    stream->url = &endpoint->url;
    stream->ca_file = endpoints->ca_file;
    stream->lookup = start_lookup(stream->url);
    return stream;
}

static void close_sockets_from(struct stream *stream, size_t first) {
    while (stream->socket_count > first) {
        socket_close(stream->sockets[--stream->socket_count]);
    }
}

void stream_destroy(struct stream *stream) {
    if (stream) {
        if (stream->tls) {
            tls_destroy(stream->tls);
        }
        close_sockets_from(stream, 0);
        release_lookup(stream->lookup);
        free(stream);
    }
}

static enum progress fail(const struct stream *stream, const char *why,
                          struct camrig_error *error) {
    error_set(error, ERROR_UNREACHABLE, "Cannot reach %s: %s", stream->url->host, why);
    return PROGRESS_FAILED;
}

static void dial(struct stream *stream, const struct addresses *addresses) {
    for (size_t i = 0; i < addresses->count; i++) {
        socket_id socket = socket_connect(addresses, i, &stream->failure);
        if (socket != NO_SOCKET) {
            stream->sockets[stream->socket_count++] = socket;
        }
    }
}

/* Drops the attempts that have failed. If one has succeeded, leaves only that. */
static bool pick_socket(struct stream *stream) {
    for (size_t i = 0; i < stream->socket_count;) {
        socket_id socket = stream->sockets[i];
        if (!socket_is_settled(socket, &stream->failure)) {
            i++;
        } else if (stream->failure) {
            socket_close(socket);
            stream->sockets[i] = stream->sockets[--stream->socket_count];
        } else {
            stream->sockets[i] = stream->sockets[0];
            stream->sockets[0] = socket;
            close_sockets_from(stream, 1);
            return true;
        }
    }
    return false;
}

enum progress stream_connect(struct stream *stream, struct camrig_error *error) {
    if (stream->phase == PHASE_LOOKING_UP && stream->lookup->holders == 1) {
        if (stream->lookup->found.count == 0) {
            return fail(stream, "its name cannot be resolved", error);
        }
        dial(stream, &stream->lookup->found);
        stream->phase = PHASE_DIALLING;
    }
    if (stream->phase == PHASE_DIALLING && pick_socket(stream)) {
        stream->phase = PHASE_OPEN;
        if (stream->url->is_secure) {
            stream->tls = tls_create(stream->sockets[0], stream->url->name, stream->ca_file);
            stream->phase = PHASE_SECURING;
        }
    }
    if (stream->phase == PHASE_DIALLING && stream->socket_count == 0) {
        return fail(stream, socket_failure_text(stream->failure), error);
    }
    if (stream->phase == PHASE_SECURING) {
        char why[256];
        enum progress progress = tls_shake_hands(stream->tls, why, sizeof why);
        if (progress == PROGRESS_FAILED) {
            return fail(stream, why, error);
        }
        stream->phase = progress == PROGRESS_DONE ? PHASE_OPEN : PHASE_SECURING;
    }
    return stream->phase == PHASE_OPEN ? PROGRESS_DONE : PROGRESS_WAITING;
}

size_t stream_send(struct stream *stream, struct buffer *out) {
    size_t total = 0;
    while (total < out->length && !stream->has_ended) {
        const char *bytes = out->data + total;
        size_t length = out->length - total;
        ptrdiff_t count = stream->tls ? tls_send(stream->tls, bytes, length)
                                      : socket_send(stream->sockets[0], bytes, length);
        if (count <= 0) {
            stream->has_ended = count == TRANSFER_ENDED;
            break;
        }
        total += (size_t)count;
    }
    buffer_consume(out, total);
    stream->is_congested = out->length > 0;
    return total;
}

size_t stream_receive(struct stream *stream, struct buffer *in, size_t budget) {
    size_t total = 0;
    while (total < budget && !stream->has_ended) {
        size_t room = budget - total;
        char *bytes = buffer_reserve(in, room);
        ptrdiff_t count = stream->tls ? tls_receive(stream->tls, bytes, room)
                                      : socket_receive(stream->sockets[0], bytes, room);
        if (count <= 0) {
            stream->has_ended = count == TRANSFER_ENDED;
            break;
        }
        in->length += (size_t)count;
        total += (size_t)count;
    }
    stream->has_unread = total == budget;
    return total;
}

bool stream_has_ended(const struct stream *stream) {
    return stream->has_ended;
}

void stream_wait(const struct stream *stream, const struct waker *waker, double seconds) {
    if (!stream) {
        sockets_wait(waker, NULL, 0, false, seconds);
        return;
    }
    bool to_write = stream->is_congested;
    switch (stream->phase) {
    case PHASE_LOOKING_UP:
        seconds = fmin(seconds, stream->lookup->holders == 1 ? 0 : LOOKUP_POLL_SECONDS);
        break;
    case PHASE_DIALLING:
        to_write = true;
        break;
    case PHASE_SECURING:
        to_write = tls_waits_to_write(stream->tls);
        break;
    case PHASE_OPEN:
        seconds = stream->has_unread || stream->has_ended ? 0 : seconds;
        break;
    }
    sockets_wait(waker, stream->sockets, stream->socket_count, to_write, seconds);
}
