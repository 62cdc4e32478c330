/* DomeProjection's two tables: a mesh, whose y and v both run down, and the frustum that goes with
 * it. Columns are found by their headings. */
#include "clients/cli/import/meshes/formats.h"

enum {
    MAX_TITLE_LINES = 10,
    MAX_COLUMNS = 32,
    MAX_VALUES = 10
};

static const char *const mesh_headings[] = {"x", "y", "u", "v", "column", "row", NULL};
static const char *const frustum_headings[] = {
    "x", "y", "z", "heading", "pitch", "bank", "left", "right", "bottom", "top", NULL};

struct table {
    const char *const *headings;
    char separator;
    size_t places[MAX_VALUES]; /* of each heading among the columns */
};

static void split(struct span line, char separator, struct span fields[MAX_COLUMNS]) {
    for (size_t i = 0; i < MAX_COLUMNS; i++) {
        fields[i] = span_next_field(&line, separator);
    }
}

static bool find_headings(struct table *table, struct span line) {
    struct span fields[MAX_COLUMNS];
    split(line, table->separator, fields);
    for (size_t i = 0; table->headings[i]; i++) {
        size_t place = 0;
        while (place < MAX_COLUMNS && !span_is(fields[place], table->headings[i])) {
            place++;
        }
        if (place == MAX_COLUMNS) {
            return false;
        }
        table->places[i] = place;
    }
    return true;
}

/* Leaves the text after the headings. */
static bool find_table(struct text *text, struct table *table) {
    struct span line;
    for (int i = 0; i < MAX_TITLE_LINES && text_next_line(text, &line); i++) {
        for (const char *separator = ";,\t|"; *separator; separator++) {
            *table = (struct table){mesh_headings, *separator, {0}};
            if (find_headings(table, line)) {
                return true;
            }
            table->headings = frustum_headings;
            if (find_headings(table, line)) {
                return true;
            }
        }
    }
    return false;
}

bool domeprojection_detect(struct text text) {
    return find_table(&text, &(struct table){0});
}

static bool read_row(struct mesh_file *file, const struct text *text, const struct table *table,
                     struct span line, double values[MAX_VALUES]) {
    struct span fields[MAX_COLUMNS];
    split(line, table->separator, fields);
    for (size_t i = 0; table->headings[i]; i++) {
        if (!mesh_number(file, text, fields[table->places[i]], &values[i])) {
            return false;
        }
    }
    return true;
}

/* The angles count as SGCT's do: outward, with heading to the right. The position is in
 * axes and units that the file does not name. */
static bool read_frustum(struct mesh_file *file, struct text text, const struct table *table) {
    struct span line;
    double n[MAX_VALUES] = {0};
    if (!text_next_line(&text, &line)) {
        return mesh_refuse(file, "the frustum is cut off after its headings");
    }
    if (!read_row(file, &text, table, line, n)) {
        return false;
    }
    if (n[0] != 0 || n[1] != 0 || n[2] != 0) {
        mesh_remark(file, "the eye's position, %g, %g, %g, is not carried over", n[0], n[1], n[2]);
    }
    file->has_view = true;
    file->view = (struct channel){
        .angles = {-n[3], n[4], -n[5]},
        .field = {.left = -n[6], .right = n[7], .down = -n[8], .up = n[9]},
    };
    return true;
}

static bool measure_grid(struct mesh_file *file, struct text text, const struct table *table,
                         double size[2]) {
    struct span line;
    double count = 0;
    for (; text_next_line(&text, &line); count++) {
        double n[MAX_VALUES] = {0};
        if (!read_row(file, &text, table, line, n)) {
            return false;
        }
        if (!(n[4] >= 0 && n[5] >= 0) || n[4] != floor(n[4]) || n[5] != floor(n[5])) {
            return mesh_refuse(file, "line %zu: column and row must be whole numbers from 0",
                               text.line);
        }
        size[0] = fmax(size[0], n[4] + 1);
        size[1] = fmax(size[1], n[5] + 1);
    }
    return mesh_grid_begin(file, size[0], size[1]) &&
           (count >= size[0] * size[1] ||
            mesh_refuse(file, "the mesh is cut off: it has %g of its %g by %g nodes", count,
                        size[0], size[1]));
}

static bool read_mesh(struct mesh_file *file, struct text text, const struct table *table) {
    double size[2] = {0, 0};
    if (!measure_grid(file, text, table, size)) {
        return false;
    }
    struct span line;
    double n[MAX_VALUES] = {0};
    while (text_next_line(&text, &line) && read_row(file, &text, table, line, n)) {
        struct mesh_vertex *node = &file->mesh.vertices[(size_t)(n[5] * size[0] + n[4])];
        if (node->gain != 0) {
            return mesh_refuse(file, "line %zu: column %g of row %g is given twice", text.line,
                               n[4], n[5]);
        }
        *node = mesh_vertex_at(n[0], n[1], n[2], n[3]);
    }
    /* The file does not say how many rows it should have, but a grid that starts across the whole
     * top of the picture runs to its bottom. */
    const float *first = file->mesh.vertices[0].source;
    const float *last = file->mesh.vertices[file->mesh.vertex_count - 1].source;
    if (first[0] == 0 && first[1] == 0 && last[0] == 1 && last[1] < 0.999) {
        return mesh_refuse(file, "the mesh is cut off: it ends %.0f%% of the way down the picture",
                           100.0 * last[1]);
    }
    return mesh_grid_end(file, (size_t)size[0], false);
}

bool domeprojection_read(struct mesh_file *file, struct text text) {
    struct table table = {0};
    if (!find_table(&text, &table)) {
        return false;
    }
    if (table.headings == frustum_headings) {
        return read_frustum(file, text, &table);
    }
    return read_mesh(file, text, &table);
}
