/* glTF's axes are ours. */
#include "clients/cli/import/gltf.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "clients/cli/import/gltf_animation.h"
#include "protocol/base/alloc.h"
#include "protocol/geometry/scalar.h"

enum {
    MAX_NODES = 1000000,
    MAX_ANIMATED_CAMERAS = 1000,
    MAX_KEYS_TOGETHER = 80000, /* what one batch can hold */
};

struct gltf {
    struct importer *importer;
    struct reader root;
    size_t camera_count;
    bool *is_camera_used;
    bool has_many; /* camera nodes */
    json_t *names;
    const struct gltf_node *nodes;
    struct gltf_data data;
    size_t key_count; /* of the paths so far */
};

static bool read_perspective(const struct reader *lens, json_t *projection) {
    double yfov = 0, aspect = 0, near = 0, far = INFINITY;
    if (!read_require(lens, "yfov") || !read_positive(lens, "yfov", &yfov) ||
        !read_require(lens, "znear") || !read_positive(lens, "znear", &near) ||
        !read_positive(lens, "zfar", &far) || !read_positive(lens, "aspectRatio", &aspect)) {
        return false;
    }
    if (yfov >= M_PI) {
        return read_refuse(lens, PROBLEM_INVALID_VALUE, "yfov",
                           "is in radians, so it must be under pi, not %g", yfov);
    }
    json_object_set_new(projection, "fovy", json_real(to_degrees(yfov)));
    if (aspect > 0) {
        json_object_set_new(projection, "aspect", json_real(aspect));
    }
    json_object_set_new(projection, "near", json_real(near));
    json_object_set_new(projection, "far", number_to_json(far));
    return far > near || read_refuse(lens, PROBLEM_INVALID_VALUE, "zfar", "must be beyond znear");
}

static bool read_orthographic(const struct reader *lens, json_t *projection) {
    double x = 0, y = 0, near = 0, far = 0;
    if (!read_require(lens, "xmag") || !read_positive(lens, "xmag", &x) ||
        !read_require(lens, "ymag") || !read_positive(lens, "ymag", &y) ||
        !read_require(lens, "znear") || !read_number(lens, "znear", &near) ||
        !read_require(lens, "zfar") || !read_number(lens, "zfar", &far)) {
        return false;
    }
    json_object_update_new(projection, json_pack("{sf sf sf sf sf sf}", "left", -x, "right", x,
                                                 "bottom", -y, "top", y, "near", near, "far", far));
    return far > near || read_refuse(lens, PROBLEM_INVALID_VALUE, "zfar", "must be beyond znear");
}

static bool add_projection(const struct reader *source, json_t *camera) {
    static const char *const types[] = {"perspective", "orthographic", NULL};
    int type = 0;
    struct reader lens;
    if (!read_require(source, "type") || !read_choice(source, "type", types, &type) ||
        !read_require(source, types[type]) || !read_object(source, types[type], &lens)) {
        return false;
    }
    json_t *projection = json_pack("{ss}", "type", types[type]);
    json_object_set_new(camera, "projection", projection);
    return (type == 0 ? read_perspective : read_orthographic)(&lens, projection);
}

static struct vec3 column_of(const struct mat4 *matrix, size_t column) {
    const double *values = &matrix->m[4 * column];
    return vec3(values[0], values[1], values[2]);
}

/* Scale is left out. Where a parent's uneven scale shears the axes, the line of sight stays. False
 * if there is no direction. */
static bool set_pose(json_t *object, const struct mat4 *world, bool *is_mirrored) {
    struct basis basis = {.back = vec3_normalize(column_of(world, 2))};
    basis.right = vec3_normalize(vec3_cross(vec3_normalize(column_of(world, 1)), basis.back));
    basis.up = vec3_cross(basis.back, basis.right);
    struct vec3 eye = column_of(world, 3);
    if (!vec3_is_finite(eye) || !vec3_is_finite(basis.up) || vec3_extent(basis.up) == 0) {
        return false;
    }
    *is_mirrored = vec3_dot(basis.right, column_of(world, 0)) < 0;
    json_object_set_new(object, "eye", vec3_to_json(eye));
    json_object_set_new(object, "quaternion", quat_to_json(quat_from_basis(&basis)));
    return true;
}

static bool add_pose(struct gltf *file, const struct reader *node, const struct mat4 *world,
                     const char *name, json_t *camera) {
    bool is_mirrored = false;
    if (!set_pose(camera, world, &is_mirrored)) {
        return read_refuse(node, PROBLEM_INVALID_VALUE, NULL,
                           "has no direction: with its parents' transforms, its scale is zero or "
                           "out of range");
    }
    if (is_mirrored) {
        importer_warn(file->importer, "%s: its mirroring (a negative scale) is not carried over",
                      name);
    }
    return true;
}

/* A key inherits the lens of the one before. */
static bool add_keys(const struct gltf_flight *flight, const json_t *projection, json_t *keys,
                     struct problem *problem) {
    for (size_t i = 0; i < flight->time_count; i++) {
        double yfov = NAN;
        struct mat4 world = gltf_flight_at(flight, flight->times[i], &yfov);
        json_t *key = json_pack("{sf}", "time", flight->times[i]);
        json_array_append_new(keys, key);
        if (!set_pose(key, &world, &(bool){false}) || yfov <= 0 || yfov >= M_PI) {
            return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                               "at %g s its scale or its lens is out of range", flight->times[i]);
        }
        if (i == 0 || !isnan(yfov)) {
            json_object_set_new(key, "projection",
                                i == 0 ? json_deep_copy(projection) : json_object());
        }
        if (!isnan(yfov)) {
            json_object_set_new(json_object_get(key, "projection"), "fovy",
                                json_real(to_degrees(yfov)));
        }
    }
    return true;
}

static bool has_room(struct gltf *file, size_t keys, struct problem *problem) {
    file->key_count += keys;
    return (file->key_count <= MAX_KEYS_TOGETHER &&
            json_object_size(file->names) <= MAX_ANIMATED_CAMERAS) ||
           problem_set(problem, PROBLEM_LIMIT, NULL,
                       "one import takes %d keys, of its first %d cameras", MAX_KEYS_TOGETHER,
                       MAX_ANIMATED_CAMERAS);
}

/* A broken animation is no reason to do without the camera. */
static void add_path(struct gltf *file, const struct gltf_node *placed, size_t lens,
                     const char *name, const json_t *camera) {
    struct gltf_flight flight = {0};
    struct problem problem;
    json_t *keys = json_array();
    if (!has_room(file, 0, &problem) ||
        !gltf_flight_read(&flight, &file->data, file->nodes, (size_t)(placed - file->nodes), lens,
                          &problem) ||
        !has_room(file, flight.time_count, &problem) ||
        !add_keys(&flight, json_object_get(camera, "projection"), keys, &problem)) {
        importer_warn(file->importer, "%s: its animation is not carried over: %s", name,
                      problem.detail);
    } else if (flight.time_count > 0) {
        importer_add(file->importer, "paths", name, json_pack("{sO}", "keys", keys));
    }
    if (flight.has_rivals) {
        importer_warn(file->importer,
                      "%s: of several animations of the same thing, only the first is carried over",
                      name);
    }
    if (flight.is_thinned) {
        importer_warn(file->importer, "%s: its animation is so long that keys are %.2g s apart",
                      name, flight.times[1] - flight.times[0]);
    }
    json_decref(keys);
    gltf_flight_finish(&flight);
}

static void choose_name(struct gltf *file, const char *label, char name[NAME_SIZE]) {
    char number[24];
    snprintf(number, sizeof number, "%zu", json_object_size(file->names) + 1);
    char *own = import_name_from(label, number);
    char *whole = must_format("%s-%s", file->importer->options.name, own);
    unused_name(name, file->has_many ? whole : file->importer->options.name, file->names);
    json_object_set_new(file->names, name, json_true());
    free(whole);
    free(own);
}

static bool read_camera_node(struct gltf *file, const struct reader *node,
                             const struct gltf_node *placed) {
    size_t index;
    struct item source;
    const char *label = "";
    if (!gltf_index(read_member(node, "camera"), file->camera_count, &index)) {
        return read_refuse(node, PROBLEM_INVALID_VALUE, "camera",
                           "names a camera that does not exist");
    }
    if (!read_item(&file->root, "cameras", index, &source) ||
        !read_string(&source.reader, "name", &label) || !read_string(node, "name", &label)) {
        return false;
    }
    file->is_camera_used[index] = true;
    char name[NAME_SIZE];
    choose_name(file, label, name);
    json_t *camera = json_object();
    importer_add(file->importer, "cameras", name, camera);
    camera_set_label(camera, label);
    if (read_member(&source.reader, "extensions")) {
        importer_warn(file->importer, "%s: the camera's extensions are not carried over", name);
    }
    if (!add_pose(file, node, &placed->world, name, camera) ||
        !add_projection(&source.reader, camera)) {
        return false;
    }
    if (json_array_size(read_member(&file->root, "animations")) > 0) {
        add_path(file, placed, index, name, camera);
    }
    return true;
}

static bool read_cameras(struct gltf *file, const json_t *nodes, const struct gltf_node *placed) {
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        count += json_object_get(json_array_get(nodes, i), "camera") != NULL;
    }
    if (count == 0) {
        return importer_refuse(
            file->importer, file->camera_count > 0
                                ? "no node holds any of the file's cameras, so none has a place"
                                : "the file has no camera (exporters leave them out unless asked)");
    }
    file->has_many = count > 1;
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        struct item node;
        if (!read_item(&file->root, "nodes", i, &node) ||
            (read_member(&node.reader, "camera") &&
             !read_camera_node(file, &node.reader, &placed[i]))) {
            return false;
        }
    }
    for (size_t i = 0; i < file->camera_count; i++) {
        if (!file->is_camera_used[i]) {
            importer_warn(file->importer, "cameras[%zu] is left out: no node holds it", i);
        }
    }
    return true;
}

static bool check_version(const struct reader *root) {
    struct reader asset;
    const char *version = "";
    return read_require(root, "asset") && read_object(root, "asset", &asset) &&
           read_require(&asset, "version") && read_string(&asset, "version", &version) &&
           (strncmp(version, "2.", 2) == 0 ||
            read_refuse(&asset, PROBLEM_INVALID_VALUE, "version",
                        "is \"%.20s\"; only glTF 2 is read", version));
}

bool gltf_read(struct importer *importer, const json_t *root, const char *binary,
               size_t binary_size) {
    importer->result->format = "glTF";
    struct gltf file = {.importer = importer,
                        .data = {root, binary, binary_size, importer->options.files, NULL}};
    const json_t *nodes = NULL;
    const json_t *cameras = NULL;
    if (!reader_init(&file.root, root, importer->problem) || !check_version(&file.root) ||
        !read_array(&file.root, "nodes", MAX_NODES, &nodes) ||
        !read_array(&file.root, "cameras", MAX_NODES, &cameras)) {
        return false;
    }
    file.camera_count = json_array_size(cameras);
    file.is_camera_used = must_alloc(file.camera_count + 1);
    file.names = json_object();
    struct gltf_node *placed = gltf_place_nodes(&file.root, json_array_size(nodes));
    file.nodes = placed;
    bool done = placed && read_cameras(&file, nodes, placed);
    gltf_data_finish(&file.data);
    free(placed);
    free(file.is_camera_used);
    json_decref(file.names);
    return done;
}
