#include "tests/bench/kit/samples.h"

#include <math.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/base/sort.h"

void samples_finish(struct samples *samples) {
    free(samples->values);
    *samples = (struct samples){0};
}

void samples_add(struct samples *samples, double value) {
    if (samples->count == samples->capacity) {
        samples->capacity = samples->capacity * 2 + 256;
        samples->values = must_resize(samples->values, samples->capacity * sizeof(double));
    }
    samples->values[samples->count++] = value;
}

double samples_percentile(struct samples *samples, double percent) {
    if (samples->count == 0) {
        return NAN;
    }
    sort_doubles(samples->values, samples->count);
    size_t rank = (size_t)ceil(percent * (double)samples->count / 100);
    return samples->values[rank > 0 ? rank - 1 : 0];
}
