/* What has arrived at an input, or left an output. `struct tally tally = {0}` has seen nothing. */
#pragma once

#include <stdint.h>

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

/* Seconds without a packet after which it counts as silent. */
#define TALLY_SILENCE 1.0

enum {
    TALLY_SLICES_A_SECOND = 10
};

struct tally {
    uint64_t packets;
    uint64_t bad_packets;
    double last_packet;
    /* The packets of each slice of time, in a ring: a whole second, and the slice under way. */
    struct {
        int64_t number;
        unsigned packets;
    } slices[TALLY_SLICES_A_SECOND + 1];
    char last_error[sizeof((struct problem *)0)->detail];
    bool is_hint; /* `last_error` lasts only until the next packet */
    char logged_error[sizeof((struct problem *)0)->detail];
    double logged_at;
};

void tally_packet(struct tally *tally, double now);

/* Counts a packet, which tally_packet() has seen, as bad. Returns whether to log the reason: the
 * first one, and after that only another one, at most once a minute. */
bool tally_bad_packet(struct tally *tally, const char *reason, double now);

/* Sets `last_error` alone. */
void tally_note(struct tally *tally, const char *reason);

/* Sets it to why nothing arrives, which the next packet makes untrue. */
void tally_hint(struct tally *tally, const char *reason);

bool tally_is_silent(const struct tally *tally, double now);

/* Into an open object: rate, packets, last_packet and last_error; and those with bad_packets and
 * silent. */
void tally_emit_traffic(const struct tally *tally, double now, struct buffer *out);
void tally_emit(const struct tally *tally, double now, struct buffer *out);
