/* One subscription, through libcamrig, that lasts until enough lines are printed or the daemon
 * refuses it. A daemon that is away is waited for. */
#pragma once

#include <semaphore.h>
#include <stdatomic.h>

#include "clients/c/include/camrig.h"
#include "clients/cli/cli.h"
#include "protocol/base/buffer.h"

struct stream {
    struct cli *cli;
    struct camrig *client;
    struct camrig_subscription *subscription;
    double lines_left;
    bool was_lost;
    atomic_bool has_ended;
    sem_t ended;
};

/* `options.on_update` gets the stream as its context, on the library's thread. Finish the stream
 * whether or not this succeeds. */
bool stream_init(struct stream *stream, struct cli *cli, const char *path,
                 struct camrig_subscribe_options options);

/* Returns whether the stream ended well. */
bool stream_finish(struct stream *stream);

/* Prints the line at once, unless the stream has ended, and empties it. */
void stream_print(struct stream *stream, struct buffer *line);

void stream_wait(struct stream *stream);
