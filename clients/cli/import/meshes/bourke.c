/* Paul Bourke's mesh: a type, the columns and rows, then "x y u v intensity" for each node. x spans
 * the aspect either way and y 1, and both y and v run upward. */
#include "clients/cli/import/meshes/formats.h"

static const double rounding = 1e-4;

static bool read_header(struct text *text, double numbers[3]) {
    struct span first;
    struct span second;
    return text_next_line(text, &first) && span_number(span_next_word(&first), &numbers[0]) &&
           span_is_empty(span_next_word(&first)) && (numbers[0] == 1 || numbers[0] == 2) &&
           text_next_line(text, &second) && span_number(span_next_word(&second), &numbers[1]) &&
           span_number(span_next_word(&second), &numbers[2]);
}

bool bourke_detect(struct text text) {
    double numbers[3];
    return read_header(&text, numbers);
}

static bool read_node(struct mesh_file *file, const struct text *text, struct span line,
                      struct mesh_vertex *node) {
    double n[5];
    for (size_t i = 0; i < 5; i++) {
        if (!mesh_number(file, text, span_next_word(&line), &n[i])) {
            return false;
        }
    }
    *node = mesh_vertex_at(n[0], n[1], n[2], 1 - n[3]);
    bool is_used = n[4] >= 0 && fmax(fabs(n[2] - 0.5), fabs(n[3] - 0.5)) <= 0.5 + rounding;
    /* Players multiply the encoded signal by the intensity. */
    node->gain = is_used ? (float)pow(n[4], SIGNAL_GAMMA) : NAN;
    return true;
}

/* The usual mesh fills its output, so its first and last nodes are opposite corners. */
static double output_aspect(const struct mesh_file *file) {
    const struct mesh_vertex *first = &file->mesh.vertices[0];
    const struct mesh_vertex *last = &file->mesh.vertices[file->mesh.vertex_count - 1];
    bool fills = fabsf(first->x + last->x) < rounding && fabsf(first->y + last->y) < rounding &&
                 fabsf(fabsf(first->y) - 1) < rounding && fabsf(first->x) > 0.01;
    if (fills && file->hints.aspect == 0) {
        return fabsf(first->x);
    }
    double widest = 1;
    for (size_t i = 0; i < file->mesh.vertex_count; i++) {
        widest = fmax(widest, fabsf(file->mesh.vertices[i].x));
    }
    return file->hints.aspect > 0 ? file->hints.aspect : widest;
}

bool bourke_read(struct mesh_file *file, struct text text) {
    struct mesh *mesh = &file->mesh;
    double header[3] = {0};
    struct span line;
    if (!read_header(&text, header) || !mesh_grid_begin(file, header[1], header[2])) {
        return false;
    }
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        if (!text_next_line(&text, &line)) {
            return mesh_refuse(file, "the mesh is cut off: it has %zu of its %zu nodes", i,
                               mesh->vertex_count);
        }
        if (!read_node(file, &text, line, &mesh->vertices[i])) {
            return false;
        }
    }
    if (text_next_line(&text, &line)) {
        return mesh_refuse(file, "line %zu: the mesh goes on after its %g by %g nodes", text.line,
                           header[1], header[2]);
    }
    file->aspect = output_aspect(file);
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        mesh->vertices[i].x = (float)((mesh->vertices[i].x / file->aspect + 1) / 2);
        mesh->vertices[i].y = (1 - mesh->vertices[i].y) / 2;
    }
    return mesh_grid_end(file, (size_t)header[1], header[0] == 1);
}
