#include "daemon/align/least_squares.h"

#include <math.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"

void equations_init(struct equations *equations, size_t count, const size_t *first) {
    *equations = (struct equations){
        .count = count,
        .first = must_copy(first, count * sizeof *first),
        .origin = must_alloc(count * sizeof *equations->origin),
        .right = must_alloc(count * sizeof *equations->right),
    };
    for (size_t i = 0; i < count; i++) {
        equations->origin[i] = equations->size - first[i];
        equations->size += i + 1 - first[i];
    }
    equations->entries = must_alloc(equations->size * sizeof *equations->entries);
}

void equations_finish(struct equations *equations) {
    free(equations->first);
    free(equations->origin);
    free(equations->entries);
    free(equations->right);
}

void equations_add(struct equations *equations, size_t count, const size_t *unknowns,
                   const double *factors, double value) {
    for (size_t i = 0; i < count; i++) {
        double *row = equations->entries + equations->origin[unknowns[i]];
        for (size_t j = 0; factors[i] != 0 && j <= i; j++) {
            row[unknowns[j]] += factors[i] * factors[j];
        }
        equations->right[unknowns[i]] += factors[i] * value;
    }
}

/* Turns `entries` into the lower triangle L, of which L times its transpose is the matrix. */
static bool factorise(const struct equations *equations, double damping, double *entries) {
    const size_t *first = equations->first;
    for (size_t i = 0; i < equations->count; i++) {
        double *row = entries + equations->origin[i];
        row[i] *= 1 + damping;
        for (size_t j = first[i]; j <= i; j++) {
            const double *above = entries + equations->origin[j];
            double rest = row[j];
            for (size_t k = first[i] > first[j] ? first[i] : first[j]; k < j; k++) {
                rest -= row[k] * above[k];
            }
            row[j] = j < i ? rest / above[j] : sqrt(rest);
        }
        if (!(row[i] > 0 && isfinite(row[i]))) {
            return false;
        }
    }
    return true;
}

bool equations_solve(const struct equations *equations, double damping, double *solution) {
    double *entries = must_copy(equations->entries, equations->size * sizeof *entries);
    bool solved = factorise(equations, damping, entries);
    for (size_t i = 0; solved && i < equations->count; i++) {
        const double *row = entries + equations->origin[i];
        double rest = equations->right[i];
        for (size_t k = equations->first[i]; k < i; k++) {
            rest -= row[k] * solution[k];
        }
        solution[i] = rest / row[i];
    }
    for (size_t i = equations->count; solved && i-- > 0;) {
        const double *row = entries + equations->origin[i];
        solution[i] /= row[i];
        for (size_t k = equations->first[i]; k < i; k++) {
            solution[k] -= row[k] * solution[i];
        }
    }
    free(entries);
    return solved;
}
