#include "daemon/input/tally.h"

#include <math.h>
#include <stdio.h>

#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static const double seconds_between_lines = 60;

static int64_t slice_number(double time) {
    return (int64_t)(time * TALLY_SLICES_A_SECOND);
}

void tally_packet(struct tally *tally, double now) {
    int64_t number = slice_number(now);
    size_t place = (uint64_t)number % ARRAY_LENGTH(tally->slices);
    if (tally->slices[place].number != number) {
        tally->slices[place].number = number;
        tally->slices[place].packets = 0;
    }
    tally->slices[place].packets++;
    tally->packets++;
    tally->last_packet = now;
    if (tally->is_hint) {
        tally_note(tally, "");
    }
}

void tally_note(struct tally *tally, const char *reason) {
    snprintf(tally->last_error, sizeof tally->last_error, "%s", reason);
    tally->is_hint = false;
}

void tally_hint(struct tally *tally, const char *reason) {
    tally_note(tally, reason);
    tally->is_hint = true;
}

bool tally_bad_packet(struct tally *tally, const char *reason, double now) {
    tally->bad_packets++;
    tally_note(tally, reason);
    bool is_news = tally->bad_packets == 1 || (now - tally->logged_at >= seconds_between_lines &&
                                               strcmp(tally->last_error, tally->logged_error) != 0);
    if (is_news) {
        memcpy(tally->logged_error, tally->last_error, sizeof tally->logged_error);
        tally->logged_at = now;
    }
    return is_news;
}

bool tally_is_silent(const struct tally *tally, double now) {
    return tally->packets == 0 || now - tally->last_packet >= TALLY_SILENCE;
}

static double packets_a_second(const struct tally *tally, double now) {
    int64_t oldest = slice_number(now) - TALLY_SLICES_A_SECOND;
    double packets = 0;
    for (size_t i = 0; i < ARRAY_LENGTH(tally->slices); i++) {
        packets += tally->slices[i].number >= oldest ? tally->slices[i].packets : 0;
    }
    return round(packets / (now - (double)oldest / TALLY_SLICES_A_SECOND));
}

void tally_emit_traffic(const struct tally *tally, double now, struct buffer *out) {
    emit_number(out, "rate", tally_is_silent(tally, now) ? 0 : packets_a_second(tally, now));
    emit_integer(out, "packets", tally->packets);
    emit_number(out, "last_packet", tally->packets > 0 ? tally->last_packet : NAN);
    emit_string(out, "last_error", tally->last_error[0] ? tally->last_error : NULL);
}

void tally_emit(const struct tally *tally, double now, struct buffer *out) {
    tally_emit_traffic(tally, now, out);
    emit_integer(out, "bad_packets", tally->bad_packets);
    emit_bool(out, "silent", tally_is_silent(tally, now));
}
