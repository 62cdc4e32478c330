/* SimCAD's XML: for each node of a square grid over the picture, how far it moves in the output. */
#include "clients/cli/import/meshes/formats.h"
#include "clients/cli/import/xml.h"

bool simcad_detect(struct text text) {
    static const char root[] = "<GeometryFile";
    size_t length = text.end - text.at;
    return memmem(text.at, length < 1024 ? length : 1024, root, strlen(root)) != NULL;
}

/* Appends doubles: the element's numbers, as fractions of its range. */
static bool read_moves(struct mesh_file *file, const struct xml *parent, const char *name,
                       struct buffer *moves) {
    const struct xml *element = xml_child(parent, name);
    double range = 0;
    if (!element || !span_number(span_of(xml_text(element, "range")), &range) || !(range > 0)) {
        return mesh_refuse(file, "the mesh has no %s with a range", name);
    }
    struct span words = span_of(xml_text(parent, name));
    for (struct span word; word = span_next_word(&words), !span_is_empty(word);) {
        double move;
        if (!mesh_number(file, &(struct text){.line = element->line}, word, &move)) {
            return false;
        }
        buffer_append(moves, &(double){move / range}, sizeof move);
    }
    return true;
}

static bool make_grid(struct mesh_file *file, const struct buffer *across,
                      const struct buffer *down) {
    size_t count = across->length / sizeof(double);
    if (!across->data || !down->data) {
        return mesh_refuse(file, "the mesh's list of x or of y is empty");
    }
    size_t side = (size_t)lround(sqrt((double)count));
    if (side * side != count || down->length != across->length) {
        return mesh_refuse(file, "the mesh is cut off, or not square: it has %zu x and %zu y",
                           count, down->length / sizeof(double));
    }
    if (!mesh_grid_begin(file, (double)side, (double)side)) {
        return false;
    }
    for (size_t row = 0, i = 0; row < side; row++) {
        for (size_t column = 0; column < side; column++, i++) {
            double u = (double)column / (double)(side - 1);
            double v = (double)row / (double)(side - 1);
            file->mesh.vertices[i] = mesh_vertex_at(u + ((const double *)across->data)[i],
                                                    v + ((const double *)down->data)[i], u, v);
        }
    }
    return mesh_grid_end(file, side, false);
}

bool simcad_read(struct mesh_file *file, struct text text) {
    struct xml *root = xml_parse(text.at, text.end - text.at, file->problem);
    const struct xml *definition = xml_child(root, "GeometryDefinition");
    struct buffer across = {0};
    struct buffer down = {0};
    bool done = root && read_moves(file, definition, "X-FlatParameters", &across) &&
                read_moves(file, definition, "Y-FlatParameters", &down) &&
                make_grid(file, &across, &down);
    buffer_finish(&across);
    buffer_finish(&down);
    xml_destroy(root);
    return done;
}
