#include "clients/cli/import/meshes/formats.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

bool mesh_number(struct mesh_file *file, const struct text *text, struct span field,
                 double *value) {
    if (span_is_empty(field)) {
        return mesh_refuse(file, "line %zu has too few numbers%s", text->line,
                           text->at == text->end ? "; the mesh seems to be cut off" : "");
    }
    return span_number(field, value) ||
           mesh_refuse(file, "line %zu: \"%.*s\" is not a number", text->line,
                       span_quoted_length(field), field.at);
}

struct mesh_vertex mesh_vertex_at(double x, double y, double u, double v) {
    return (struct mesh_vertex){(float)x, (float)y, {(float)u, (float)v, 0}, 1};
}

bool mesh_grid_begin(struct mesh_file *file, double columns, double rows) {
    if (!(columns >= 2 && rows >= 2) || columns != floor(columns) || rows != floor(rows)) {
        return mesh_refuse(file, "the mesh has %g by %g nodes; it needs at least 2 by 2", columns,
                           rows);
    }
    if (!mesh_check_size(columns * rows, 2 * (columns - 1) * (rows - 1), file->problem)) {
        return false;
    }
    file->mesh.vertex_count = (size_t)(columns * rows);
    file->mesh.vertices = must_alloc(file->mesh.vertex_count * sizeof *file->mesh.vertices);
    return true;
}

static bool is_known(const struct mesh_vertex *v) {
    return !isnan(v->x) && !isnan(v->y) && !isnan(v->source[0]) && !isnan(v->source[1]) &&
           !isnan(v->source[2]) && !isnan(v->gain);
}

static bool all_are_known(const struct mesh *mesh, const uint32_t *indices, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!is_known(&mesh->vertices[indices[i]])) {
            return false;
        }
    }
    return true;
}

bool mesh_grid_end(struct mesh_file *file, size_t columns, bool is_closed) {
    struct mesh *mesh = &file->mesh;
    mesh->triangles = must_alloc(2 * mesh->vertex_count * sizeof *mesh->triangles);
    for (size_t node = 0; node + columns < mesh->vertex_count; node++) {
        bool is_last = node % columns == columns - 1;
        size_t next = is_last ? node + 1 - columns : node + 1;
        uint32_t cell[] = {node, next, next + columns, node + columns};
        if ((is_closed || !is_last) && all_are_known(mesh, cell, 4)) {
            uint32_t halves[][3] = {{cell[0], cell[1], cell[2]}, {cell[0], cell[2], cell[3]}};
            memcpy(mesh->triangles[mesh->triangle_count], halves, sizeof halves);
            mesh->triangle_count += 2;
        }
    }
    return mesh_drop_unknown(file);
}

bool mesh_drop_unknown(struct mesh_file *file) {
    struct mesh *mesh = &file->mesh;
    /* First whether a vertex is used, then its new index. */
    uint32_t *places = must_alloc((mesh->vertex_count + 1) * sizeof *places);
    size_t kept = 0;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        const uint32_t *triangle = mesh->triangles[i];
        if (all_are_known(mesh, triangle, 3)) {
            places[triangle[0]] = places[triangle[1]] = places[triangle[2]] = 1;
            memmove(mesh->triangles[kept++], triangle, sizeof *mesh->triangles);
        }
    }
    mesh->triangle_count = kept;
    kept = 0;
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        if (places[i]) {
            mesh->vertices[kept] = mesh->vertices[i];
            places[i] = kept++;
        }
    }
    mesh->vertex_count = kept;
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++) {
        mesh->triangles[i / 3][i % 3] = places[mesh->triangles[i / 3][i % 3]];
    }
    free(places);
    return mesh->triangle_count > 0 ||
           mesh_refuse(file, "the mesh shows nothing: each of its cells has a node that is NaN or "
                             "marked as unused");
}
