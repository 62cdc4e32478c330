/* Measured values and their percentiles. `struct samples times = {0}` is an empty set. */
#pragma once

#include <stddef.h>

struct samples {
    double *values;
    size_t count;
    size_t capacity;
};

void samples_finish(struct samples *samples);
void samples_add(struct samples *samples, double value);

/* The least value that `percent` of all do not exceed, or NaN if there is none. Sorts them. */
double samples_percentile(struct samples *samples, double percent);

static inline double samples_median(struct samples *samples) {
    return samples_percentile(samples, 50);
}
