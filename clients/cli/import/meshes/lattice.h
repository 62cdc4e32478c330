/* Values on a regular grid, and those between its nodes. */
#pragma once

#include "clients/cli/import/meshes/mesh_file.h"

struct lattice {
    size_t columns, rows; /* at least 2 each */
    struct vec3 (*node)(const struct lattice *lattice, size_t column, size_t row);
};

/* The value at a place that is counted in nodes. It is NaN inside a cell that has a NaN. */
struct vec3 lattice_sample(const struct lattice *lattice, enum interpolation interpolation,
                           double column, double row);
