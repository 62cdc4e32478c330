/* A protocol that `--input` takes. Each is one file, which defines NAME_driver, and one row here.
 * Nothing in this header touches a socket. */
#pragma once

#include "daemon/input/burst.h"
#include "daemon/input/port.h"
#include "daemon/input/tracker.h"

#define INPUT_DRIVERS(X) \
    X(osc)               \
    X(freed)             \
    X(opentrack)         \
    X(vrpn)              \
    X(dtrack)

/* Tells whether an OSC message only repeats what an output has sent. */
struct echo_test {
    bool (*is_echo)(void *context, const char *address, const json_t *arguments); /* or NULL */
    void *context;
};

/* What a datagram, or a message of a stream, means. Its pointers last as long as its bytes. */
struct input_packet {
    struct echo_test echo;        /* the decoder's */
    struct tracker_report report; /* from a tracker */
    struct input_write write;     /* from anything else */
    /* If a tracker's packet says nothing of this input's target: what to tell a user who waits. */
    const char *note;
    unsigned skipped; /* messages in it that were meant for some other program */
    char last_skipped[64];
};

/* For a protocol whose server the daemon connects to. */
struct input_stream {
    const char *greeting;
    size_t greeting_length;
    /* A new connection begins. */
    void (*restart)(void *state);
    /* Sets the size of the message that starts here, or 0 if the bytes do not tell yet. A problem
     * ends the connection. */
    bool (*measure)(const void *state, const uint8_t *bytes, size_t length, size_t *size,
                    struct problem *problem);
};

struct input_driver {
    /* A tracker has a target in its URL, takes tracker_options, and may share its port. */
    bool is_tracker;
    bool has_z_up; /* unless the URL says otherwise */
    /* What each input keeps: its options, and whatever it must remember. It starts as a copy. */
    const void *initial_state;
    size_t state_size;
    const struct url_option *options; /* into the state; or NULL */
    /* Checks the options together; or NULL. */
    bool (*check)(void *state, const struct device_url *url, struct problem *problem);
    /* Fills in an empty packet, which a problem leaves with no report and no write. */
    bool (*parse)(void *state, const uint8_t *bytes, size_t length, struct input_packet *packet,
                  struct problem *problem);
    const struct input_stream *stream; /* NULL to listen for datagrams */
};

#define X(name) extern const struct input_driver name##_driver;
INPUT_DRIVERS(X)
#undef X

/* A driver, set up by one URL. */
struct decoder {
    struct device_url url;
    const char *protocol;
    const struct input_driver *driver;
    void *state;
    struct senders allowed;
    char client[NAME_SIZE];
    struct tracker_settings tracker;
    struct echo_test echo;
    struct buffer partial; /* the start of a stream's next message */
};

/* Finish it whether or not this succeeds. */
bool decoder_init(struct decoder *decoder, const char *url, struct problem *problem);
void decoder_finish(struct decoder *decoder);

/* Gets a packet, whose write it takes over, or else NULL and why the packet is bad. */
typedef void packet_visitor(void *context, struct input_packet *packet,
                            const struct problem *problem);

/* Visits a datagram, or each message of a stream that these bytes complete. Fails only if the
 * stream makes no sense any more. */
bool decoder_feed(struct decoder *decoder, const uint8_t *bytes, size_t length,
                  packet_visitor *visit, void *context, struct problem *problem);

/* A stream starts anew. */
void decoder_restart(struct decoder *decoder);
