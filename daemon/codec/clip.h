/* A clip's rows: a JSON array of [time, arrival, x, y, z, yaw, pitch, roll, distance]. The first
 * row, and each whose lens differs from the one before, ends with {"projection":...}. */
#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/recording.h"

/* Starts as all zeros. */
struct clip_writer {
    struct buffer rows;
    struct projection projection; /* of the last row */
};

void clip_write(struct clip_writer *writer, double time, enum arrival arrival,
                const struct shot *shot);

/* The rows so far, for the caller to free, or NULL if there are none. The writer starts anew. */
char *clip_take(struct clip_writer *writer);

struct clip_reader {
    struct samples samples;
    struct buffer projections; /* pointers to those that the samples share */
};

/* Adds the rows up to that time. Any thread may call it. It passes over what a damaged store has
 * made unusable. */
void clip_read(struct clip_reader *reader, const char *rows, double until);
void clip_reader_finish(struct clip_reader *reader);
