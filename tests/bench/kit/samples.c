#include "tests/bench/kit/samples.h"

#include <math.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"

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

static int compare_values(const void *left, const void *right) {
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

double samples_percentile(struct samples *samples, double percent) {
    if (samples->count == 0) {
        return NAN;
    }
    qsort(samples->values, samples->count, sizeof(double), compare_values);
    size_t rank = (size_t)ceil(percent * (double)samples->count / 100);
    return samples->values[rank > 0 ? rank - 1 : 0];
}
