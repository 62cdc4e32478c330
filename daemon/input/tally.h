/* What has arrived at an input. `struct input_tally tally = {0}` has seen nothing. */
#pragma once

#include <stdint.h>

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

/* Seconds without a packet after which an input counts as silent. */
#define INPUT_SILENCE 1.0

enum {
    TALLY_SLICES_A_SECOND = 10
};

struct input_tally {
    uint64_t packets;
    uint64_t bad_packets;
    double last_packet;
    /* The packets of each slice of time, in a ring: a whole second, and the slice under way. */
    struct {
        int64_t number;
        unsigned packets;
    } slices[TALLY_SLICES_A_SECOND + 1];
    char last_error[sizeof((struct problem *)0)->detail];
    char logged_error[sizeof((struct problem *)0)->detail];
    double logged_at;
};

void tally_packet(struct input_tally *tally, double now);

/* Counts a packet, which tally_packet() has seen, as bad. Returns whether to log the reason: the
 * first one, and after that only another one, at most once a minute. */
bool tally_bad_packet(struct input_tally *tally, const char *reason, double now);

/* Sets `last_error` alone. */
void tally_note(struct input_tally *tally, const char *reason);

bool tally_is_silent(const struct input_tally *tally, double now);

/* rate, packets, bad_packets, last_packet, last_error and silent, into an open object. */
void tally_emit(const struct input_tally *tally, double now, struct buffer *out);
