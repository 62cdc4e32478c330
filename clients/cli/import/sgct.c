/* SGCT's axes and its metres are ours. */
#include "clients/cli/import/sgct.h"

#include <stdint.h>
#include <stdlib.h>

#include "clients/cli/import/mpcdi_archive.h"
#include "clients/cli/import/sgct_geometry.h"
#include "clients/cli/import/sgct_viewport.h"
#include "clients/cli/import/warp_files.h"
#include "protocol/base/alloc.h"

/* SGCT's own defaults, in metres. */
static const double default_near = 0.1;
static const double default_far = 100;
static const double default_eye_separation = 0.06;

/* The regions of an MPCDI archive are the window's viewports. */
static bool read_archive(struct sgct *file, const char *path, const char *window_name) {
    struct importer *importer = file->importer;
    struct target_display window = {importer, window_name, NULL};
    struct buffer bytes = {0};
    if (!warp_file_read(&window, "MPCDI file", path, &bytes)) {
        return false;
    }
    struct import archive = *importer->result;
    archive.documents = json_object();
    struct importer inner = {&archive, importer->options, importer->problem};
    inner.options.pfm = importer->options.pfm ? importer->options.pfm : PFM_SGCT_OFFSETS;
    bool done = !bytes.data || mpcdi_archive_read(&inner, bytes.data, bytes.length) ||
                warp_file_blame(&window, path);
    char *rig = must_format("rigs/%s", inner.options.name);
    size_t count = 0;
    const char *id;
    json_t *display;
    json_object_foreach (json_object_get(json_object_get(archive.documents, rig), "displays"), id,
                         display) {
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "%.42sv%zu", window_name, ++count);
        json_object_set(file->displays, name, display);
    }
    free(rig);
    json_decref(archive.documents);
    buffer_finish(&bytes);
    return done;
}

static bool read_window(struct sgct *file, const struct reader *reader, const char *window_name) {
    static const char *const used[] = {"name", "size", "res", "mirror", "mpcdi", "viewports", NULL};
    const json_t *viewports = NULL;
    const char *archive = "";
    struct sgct_window window = {.label = ""};
    /* Each of the two sizes stands in for the other. */
    if (!read_string(reader, "name", &window.label) ||
        !sgct_read_pair(reader, "res", window.size) ||
        !sgct_read_pair(reader, "size", window.size) ||
        !sgct_read_pair(reader, "size", window.resolution) ||
        !sgct_read_pair(reader, "res", window.resolution) ||
        !read_bool(reader, "mirror", &window.is_mirrored) ||
        !read_string(reader, "mpcdi", &archive) ||
        !read_array(reader, "viewports", SIZE_MAX, &viewports)) {
        return false;
    }
    sgct_note_other_keys(file, reader, window_name, used);
    size_t known = json_object_size(file->displays);
    if (!read_archive(file, archive, window_name)) {
        return false;
    }
    if (json_object_size(file->displays) > known) {
        return true;
    }
    if (json_array_size(viewports) == 0) {
        importer_warn(file->importer, "%s: the window has no viewport", window_name);
    }
    for (size_t i = 0; i < json_array_size(viewports); i++) {
        struct item viewport;
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "%.42sv%zu", window_name, i + 1);
        if (!read_item(reader, "viewports", i, &viewport) ||
            !sgct_read_viewport(file, &window, &viewport.reader, name)) {
            return false;
        }
    }
    return true;
}

static bool read_node(struct sgct *file, const struct reader *root, size_t index) {
    struct item node;
    const json_t *windows = NULL;
    if (!read_item(root, "nodes", index, &node) ||
        !read_array(&node.reader, "windows", SIZE_MAX, &windows)) {
        return false;
    }
    sgct_note_other_keys(file, &node.reader, node.key, (const char *const[]){"windows", NULL});
    for (size_t i = 0; i < json_array_size(windows); i++) {
        struct item window;
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "n%zuw%zu", index + 1, i + 1);
        if (!read_item(&node.reader, "windows", i, &window) ||
            !read_window(file, &window.reader, name)) {
            return false;
        }
    }
    return true;
}

static bool read_user(struct sgct *file, const struct reader *root, json_t *rig) {
    static const char *const used[] = {"pos", "orientation", "eyeseparation", NULL};
    const json_t *users = NULL;
    struct item user = {0};
    struct vec3 position = {0};
    struct quat orientation = QUAT_IDENTITY;
    double separation = default_eye_separation;
    if (!read_array(root, "users", SIZE_MAX, &users) ||
        (json_array_size(users) > 0 && !read_item(root, "users", 0, &user)) ||
        !sgct_read_vector(&user.reader, "pos", &position) ||
        !sgct_read_orientation(&user.reader, &orientation) ||
        !read_between(&user.reader, "eyeseparation", 0, INFINITY, &separation)) {
        return false;
    }
    sgct_note_other_keys(file, &user.reader, user.key, used);
    if (json_array_size(users) > 1) {
        importer_warn(file->importer, "a rig has one head, so of %zu users only the first is kept",
                      json_array_size(users));
    }
    /* SGCT turns the user's place too, about the origin. */
    file->head = quat_rotate(orientation, position);
    rig_set_head(rig, file->head, orientation, separation);
    return true;
}

/* SGCT puts the world in the room by room = R (offset + scale world). So the room's origin, which
 * is our camera, lies at -offset / scale, turned by the inverse of R. */
static bool read_scene(struct sgct *file, const struct reader *root, json_t *camera, json_t *rig) {
    static const char *const used[] = {"offset", "orientation", "scale", NULL};
    struct reader scene;
    struct vec3 offset = {0};
    struct quat orientation = QUAT_IDENTITY;
    double scale = 1;
    if (!read_object(root, "scene", &scene) || !sgct_read_vector(&scene, "offset", &offset) ||
        !sgct_read_orientation(&scene, &orientation) || !read_positive(&scene, "scale", &scale)) {
        return false;
    }
    sgct_note_other_keys(file, &scene, "scene", used);
    json_object_set_new(camera, "eye", vec3_to_json(vec3_scale(offset, -1 / scale)));
    json_object_set_new(camera, "quaternion", quat_to_json(quat_inverse(orientation)));
    json_object_set_new(camera, "projection",
                        json_pack("{so so}", "near", number_to_json(default_near / scale), "far",
                                  number_to_json(default_far / scale)));
    json_object_set_new(rig, "scale", number_to_json(1 / scale));
    return true;
}

static bool read_cluster(struct sgct *file, const struct reader *root) {
    static const char *const used[] = {"$schema", "version", "nodes", "users", "scene", NULL};
    struct importer *importer = file->importer;
    const json_t *nodes = NULL;
    if (!read_require(root, "nodes") || !read_array(root, "nodes", SIZE_MAX, &nodes)) {
        return false;
    }
    sgct_note_other_keys(file, root, "the cluster", used);
    json_t *camera = json_object();
    json_t *rig = importer_add_rig(importer, camera, file->displays);
    if (!read_user(file, root, rig) || !read_scene(file, root, camera, rig)) {
        return false;
    }
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        if (!read_node(file, root, i)) {
            return false;
        }
    }
    importer_warn_of(importer, "viewports of an unknown kind are left out:", file->skipped);
    if (json_object_size(file->displays) == 0) {
        return importer_refuse_as_empty(importer, "the file has no viewport that can be used");
    }
    importer_warn_of(importer, "settings that a rig has no place for:", file->left_out);
    return true;
}

bool sgct_read(struct importer *importer, const json_t *root) {
    importer->result->format = "SGCT";
    struct sgct file = {.importer = importer,
                        .displays = json_object(),
                        .skipped = json_object(),
                        .left_out = json_object()};
    struct reader reader;
    /* Files from before SGCT settled on lower case spell "eyeSeparation". */
    json_t *cluster = with_lower_case_keys(importer, root, (const char *const[]){NULL});
    bool done =
        cluster && reader_init(&reader, cluster, importer->problem) && read_cluster(&file, &reader);
    json_decref(cluster);
    json_decref(file.displays);
    json_decref(file.skipped);
    json_decref(file.left_out);
    return done;
}
