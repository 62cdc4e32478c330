/* The `future` of an update, as snapshots. docs/porting.md has the format. */
#pragma once

#include <stddef.h>

#include "clients/c/snapshot.h"

/* Fills in the steps that follow `present`, the update's own snapshot, and returns how many. That
 * is 0 if `future` is NULL or malformed. */
size_t future_read(struct snapshot *steps, size_t capacity, const struct value *future,
                   const struct snapshot *present, struct matrix_layout layout);
