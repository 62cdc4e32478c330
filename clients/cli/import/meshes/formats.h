/* The reader of each mesh format, and what they share. */
#pragma once

#include "clients/cli/import/meshes/mesh_file.h"
#include "clients/cli/import/text.h"

bool pfm_detect(const char *bytes, size_t length);
bool pfm_read(struct mesh_file *file, const char *bytes, size_t length);
bool sgc_detect(const char *bytes, size_t length);
bool sgc_read(struct mesh_file *file, const char *bytes, size_t length);

bool bourke_detect(struct text text);
bool bourke_read(struct mesh_file *file, struct text text);
bool obj_detect(struct text text);
bool obj_read(struct mesh_file *file, struct text text);
bool domeprojection_detect(struct text text);
bool domeprojection_read(struct mesh_file *file, struct text text);
bool simcad_detect(struct text text);
bool simcad_read(struct mesh_file *file, struct text text);

/* Returns false. */
#define mesh_refuse(file, ...) \
    problem_set((file)->problem, PROBLEM_INVALID_VALUE, NULL, __VA_ARGS__)
#define mesh_remark(file, ...) json_array_append_new((file)->remarks, json_sprintf(__VA_ARGS__))

/* Reads the field as a number, which may be NaN, or refuses it by its line. */
bool mesh_number(struct mesh_file *file, const struct text *text, struct span field, double *value);

/* A vertex with a gain of 1 that shows u, v of the picture. */
struct mesh_vertex mesh_vertex_at(double x, double y, double u, double v);

/* Makes room for the nodes of a grid, row by row, unless it is too small or too large. */
bool mesh_grid_begin(struct mesh_file *file, double columns, double rows);

/* Joins the nodes. `is_closed` also joins the last column to the first. A node with a NaN in it is
 * unknown, and its cells are left out. */
bool mesh_grid_end(struct mesh_file *file, size_t columns, bool is_closed);

/* Drops the triangles that have an unknown vertex, and then the vertices that none uses. Fails if
 * nothing is left. */
bool mesh_drop_unknown(struct mesh_file *file);
