/* A Wavefront OBJ as a warp: `v` is a point of the output from -1 to 1, and `vt` the point of the
 * picture, both with y up. */
#include <stdlib.h>

#include "clients/cli/import/meshes/formats.h"
#include "protocol/base/alloc.h"

struct obj {
    struct mesh_file *file;
    struct text text;
    struct buffer positions, sources; /* pairs of doubles */
    struct buffer vertices, triangles;
    /* For each position, 1 more than the index of the vertex last made of it, or 0. */
    uint32_t *latest;
    size_t last_used; /* the number of the highest position that a face names */
};

bool obj_detect(struct text text) {
    struct span line;
    double number;
    while (text_next_line(&text, &line)) {
        if (span_is(span_next_word(&line), "v") && span_number(span_next_word(&line), &number)) {
            return true;
        }
    }
    return false;
}

static size_t pair_count(const struct buffer *pairs) {
    return pairs->length / sizeof(double[2]);
}

static bool read_pair(struct obj *obj, struct span line, struct buffer *pairs) {
    double pair[2];
    if (!mesh_number(obj->file, &obj->text, span_next_word(&line), &pair[0]) ||
        !mesh_number(obj->file, &obj->text, span_next_word(&line), &pair[1])) {
        return false;
    }
    buffer_append(pairs, pair, sizeof pair);
    return mesh_check_size((double)pair_count(pairs), 0, obj->file->problem);
}

/* An index counts from 1, or backward from the last pair so far. */
static bool read_index(struct obj *obj, struct span field, const struct buffer *pairs,
                       const char *keyword, size_t *index) {
    double number;
    double count = (double)pair_count(pairs);
    if (!mesh_number(obj->file, &obj->text, field, &number)) {
        return false;
    }
    if (!(number != 0 && fabs(number) <= count && number == floor(number))) {
        return mesh_refuse(obj->file, "line %zu: a face names %s %g, but there are %g before it",
                           obj->text.line, keyword, number, count);
    }
    *index = (size_t)(number < 0 ? count + number : number - 1);
    return true;
}

/* "7/9/7", or "7" for the seventh of both. */
static bool read_corner(struct obj *obj, struct span word, uint32_t *index) {
    struct span first = span_next_field(&word, '/');
    struct span second = span_next_field(&word, '/');
    size_t position = 0;
    size_t source = 0;
    if (!read_index(obj, first, &obj->positions, "v", &position) ||
        !read_index(obj, span_is_empty(second) ? first : second, &obj->sources, "vt", &source)) {
        return false;
    }
    const double *xy = (const double *)obj->positions.data + 2 * position;
    const double *uv = (const double *)obj->sources.data + 2 * source;
    struct mesh_vertex vertex = mesh_vertex_at((xy[0] + 1) / 2, (1 - xy[1]) / 2, uv[0], 1 - uv[1]);
    const struct mesh_vertex *made = (const struct mesh_vertex *)obj->vertices.data;
    uint32_t *latest = &obj->latest[position];
    if (*latest == 0 || made[*latest - 1].source[0] != vertex.source[0] ||
        made[*latest - 1].source[1] != vertex.source[1]) {
        buffer_append(&obj->vertices, &vertex, sizeof vertex);
        *latest = obj->vertices.length / sizeof vertex;
    }
    *index = *latest - 1;
    if (position >= obj->last_used) {
        obj->last_used = position + 1;
    }
    return true;
}

/* A polygon becomes a fan. */
static bool read_face(struct obj *obj, struct span line) {
    uint32_t triangle[3];
    for (size_t count = 0;; count++) {
        struct span word = span_next_word(&line);
        if (count >= 3 && span_is_empty(word)) {
            return true;
        }
        if (!read_corner(obj, word, &triangle[count < 2 ? count : 2])) {
            return false;
        }
        if (count >= 2) {
            buffer_append(&obj->triangles, triangle, sizeof triangle);
            triangle[1] = triangle[2];
        }
        size_t triangles = obj->triangles.length / sizeof triangle;
        if (!mesh_check_size(0, (double)triangles, obj->file->problem)) {
            return false;
        }
    }
}

static bool read_line(struct obj *obj, struct span line) {
    struct span keyword = span_next_word(&line);
    if (span_is(keyword, "v")) {
        return read_pair(obj, line, &obj->positions);
    }
    if (span_is(keyword, "vt")) {
        return read_pair(obj, line, &obj->sources);
    }
    return !span_is(keyword, "f") || read_face(obj, line);
}

/* The format has no counts, so only vertices that the faces never reach show a cut. A few may be
 * left over from faces that were removed on purpose. */
static bool check_ending(struct obj *obj) {
    size_t positions = pair_count(&obj->positions);
    bool ends_a_line = obj->text.end[-1] == '\n' || obj->text.end[-1] == '\r';
    if (obj->last_used == 0) {
        return mesh_refuse(obj->file, "the mesh has no faces; it may be cut off");
    }
    if (obj->last_used == positions) {
        return true;
    }
    if (ends_a_line && positions - obj->last_used < positions / 20) {
        mesh_remark(obj->file, "its faces end at vertex %zu of %zu; it may be cut off",
                    obj->last_used, positions);
        return true;
    }
    return mesh_refuse(obj->file,
                       "the mesh seems to be cut off: its faces end at vertex %zu of %zu",
                       obj->last_used, positions);
}

bool obj_read(struct mesh_file *file, struct text text) {
    struct obj obj = {
        .file = file, .text = text, .latest = must_alloc(MESH_MAX_VERTICES * sizeof *obj.latest)};
    struct span line;
    bool done = true;
    while (done && text_next_line(&obj.text, &line)) {
        done = read_line(&obj, line);
    }
    file->mesh = (struct mesh){
        .vertex_count = obj.vertices.length / sizeof *file->mesh.vertices,
        .triangle_count = obj.triangles.length / sizeof *file->mesh.triangles,
        .vertices = (void *)obj.vertices.data,
        .triangles = (void *)obj.triangles.data,
    };
    done = done && check_ending(&obj) && mesh_drop_unknown(file);
    buffer_finish(&obj.positions);
    buffer_finish(&obj.sources);
    free(obj.latest);
    return done;
}
