/* Normal equations for least squares. A wall has thousands of unknowns, but those of one display
 * meet only each other and those of the photos. So each row is kept only from its first entry on
 * (a skyline), which Cholesky's method never widens. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct equations {
    size_t count;
    size_t *first;  /* each row's first column */
    size_t *origin; /* where its column 0 would be in `entries` */
    size_t size;
    double *entries, *right;
};

/* No unknown may share an equation with one before its `first`. */
void equations_init(struct equations *equations, size_t count, const size_t *first);
void equations_finish(struct equations *equations);

/* Asks that the sum of `factors` times `unknowns`, which ascend, be `value`. */
void equations_add(struct equations *equations, size_t count, const size_t *unknowns,
                   const double *factors, double value);

/* `damping` is Levenberg and Marquardt's. False if the unknowns are not determined. */
bool equations_solve(const struct equations *equations, double damping, double *solution);
