/* What the fuzzers share. */
#pragma once

#include <stdint.h>

#include "daemon/codec/codec.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t room, unsigned seed);

/* Ends the run as a finding unless `holds`. */
void expect(bool holds, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The input as a C string, for the caller to free. */
char *text_of(const uint8_t *bytes, size_t length);

/* Expects JSON in which no number has been lost to NaN or infinity. */
void expect_sound_json(const char *text, size_t length);

/* Expects the document's record to read back as the same record. */
void expect_round_trip(const struct world *world, const struct document *document,
                       enum record_form form);

/* A mutator that often puts an extreme number in place of one, which keeps JSON well formed. */
size_t mutate_numbers(uint8_t *bytes, size_t length, size_t room, unsigned seed);
