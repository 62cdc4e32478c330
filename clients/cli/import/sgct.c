/* SGCT's axes and its metres are ours. */
#include "clients/cli/import/sgct.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "clients/cli/import/sgct_geometry.h"
#include "protocol/base/alloc.h"

/* SGCT's own defaults, in metres. */
static const double default_near = 0.1;
static const double default_far = 100;
static const double default_eye_separation = 0.06;

struct sgct {
    struct importer *importer;
    json_t *displays;
    json_t *skipped;  /* "n1w1v1 (FisheyeProjection)" */
    json_t *left_out; /* the keys that nothing reads */
};

/* Losses that change what the audience sees, so each is told where it occurs. */
static const struct {
    const char *key;
    const char *loss;
} notable_keys[] = {
    {"mesh", "its warp mesh"},
    {"scalablemesh", "its warp mesh"},
    {"mpcdi", "its MPCDI file (import that by itself)"},
    {"blendmask", "its blend mask"},
    {"blacklevelmask", "its black level mask"},
    {"overlay", "its overlay"},
    {"stereo", "its stereo mode (a node asks for an eye with ?stereo=left or right)"},
    {"eye", "its choice of eye (a node asks for one with ?stereo=left or right)"},
    {"user", "its choice of user (a rig has one head)"},
    {"blitwindowid", "its copy of another window"},
    {"trackers", "its VRPN tracking (see camrigd --input)"},
    {"tracking", "its VRPN tracking (see camrigd --input)"},
    {"matrix", "its matrix"},
};

static bool is_switched_off(const json_t *value) {
    static const char *const words[] = {"", "none", "no_stereo", "center", NULL};
    return json_is_string(value) && choice_index(words, json_string_value(value)) >= 0;
}

static void note_other_keys(struct sgct *file, const struct reader *reader, const char *where,
                            const char *const *used) {
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)reader->object, key, value) {
        size_t i = 0;
        while (i < ARRAY_LENGTH(notable_keys) && strcmp(notable_keys[i].key, key) != 0) {
            i++;
        }
        bool is_notable = i < ARRAY_LENGTH(notable_keys);
        if (is_notable && !is_switched_off(value)) {
            importer_warn(file->importer, "%s: %s is not carried over", where,
                          notable_keys[i].loss);
        } else if (!is_notable && choice_index(used, key) < 0) {
            json_object_set_new(file->left_out, key, json_true());
        }
    }
}

static bool read_viewport(struct sgct *file, const struct reader *viewport, const char *name,
                          const double window_pixels[2]) {
    static const char *const plane_keys[] = {"type", "lowerleft", "upperleft", "upperright", NULL};
    static const char *const fov_keys[] = {"type",        "fov",    "distance",
                                           "orientation", "offset", NULL};
    struct reader projection = {0};
    const char *type = "no projection";
    double share[2] = {1, 1};
    if (!sgct_read_pair(viewport, "size", share) ||
        (!read_is_null(viewport, "projection") &&
         !(read_object(viewport, "projection", &projection) &&
           read_string(&projection, "type", &type)))) {
        return false;
    }
    bool is_plane = strcasecmp(type, "ProjectionPlane") == 0;
    bool is_mapped = strcasecmp(type, "TextureMappedProjection") == 0;
    if (!is_plane && !is_mapped && strcasecmp(type, "PlanarProjection") != 0) {
        json_t *entry = must_exist(json_sprintf("%s (%s)", name, type));
        json_object_set_new(file->skipped, json_string_value(entry), json_true());
        json_decref(entry);
        return true;
    }
    struct sgct_screen screen;
    if (!(is_plane ? sgct_read_plane : sgct_read_planar)(&projection, &screen)) {
        return false;
    }
    json_t *display =
        json_pack("{ss so so so}", "type", "screen", "lower_left", vec3_to_json(screen.lower_left),
                  "lower_right", vec3_to_json(screen.lower_right), "upper_left",
                  vec3_to_json(screen.upper_left));
    display_set_pixels(display, window_pixels[0] * share[0], window_pixels[1] * share[1]);
    json_object_set_new(file->displays, name, display);
    if (is_mapped) {
        importer_warn(file->importer, "%s: its texture mapping is not carried over", name);
    }
    note_other_keys(file, viewport, name, (const char *const[]){"projection", "size", NULL});
    note_other_keys(file, &projection, name, is_plane ? plane_keys : fov_keys);
    return true;
}

static bool read_window(struct sgct *file, const struct reader *window, const char *window_name) {
    const json_t *viewports = NULL;
    const char *label = "";
    double pixels[2] = {0, 0};
    if (!read_string(window, "name", &label) || !sgct_read_pair(window, "size", pixels) ||
        !sgct_read_pair(window, "res", pixels) ||
        !read_array(window, "viewports", SIZE_MAX, &viewports)) {
        return false;
    }
    note_other_keys(file, window, window_name,
                    (const char *const[]){"name", "size", "res", "viewports", NULL});
    if (json_array_size(viewports) == 0) {
        importer_warn(file->importer, "%s: the window has no viewport", window_name);
    }
    for (size_t i = 0; i < json_array_size(viewports); i++) {
        struct item viewport;
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "%.42sv%zu", window_name, i + 1);
        if (!read_item(window, "viewports", i, &viewport) ||
            !read_viewport(file, &viewport.reader, name, pixels)) {
            return false;
        }
        json_t *display = json_object_get(file->displays, name);
        if (display) {
            set_label(display, label);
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
    note_other_keys(file, &node.reader, node.key, (const char *const[]){"windows", NULL});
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
    note_other_keys(file, &user.reader, user.key, used);
    if (json_array_size(users) > 1) {
        importer_warn(file->importer, "a rig has one head, so of %zu users only the first is kept",
                      json_array_size(users));
    }
    json_object_set_new(rig, "head",
                        json_pack("{so so}", "position", vec3_to_json(position), "quaternion",
                                  quat_to_json(orientation)));
    json_object_set_new(rig, "eye_separation", json_real(separation));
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
    note_other_keys(file, &scene, "scene", used);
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
    note_other_keys(file, root, "the cluster", used);
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        if (!read_node(file, root, i)) {
            return false;
        }
    }
    const char *first_skipped = json_object_iter_key(json_object_iter(file->skipped));
    if (json_object_size(file->displays) == 0 && first_skipped) {
        return importer_refuse(
            importer,
            "no viewport is flat, and a matrix cannot express one like %.80s; for a fisheye or a "
            "panorama, draw the six faces of `camrigctl rig cube`",
            first_skipped);
    }
    if (json_object_size(file->displays) == 0) {
        return importer_refuse(importer, "the file has no viewport");
    }
    json_t *camera = json_object();
    json_t *rig = json_pack("{ss sO}", "camera", importer->name, "displays", file->displays);
    importer_add(importer, "cameras", importer->name, camera);
    importer_add(importer, "rigs", importer->name, rig);
    bool done = read_user(file, root, rig) && read_scene(file, root, camera, rig);
    importer_warn_of(importer, "viewports that are not flat are left out:", file->skipped);
    importer_warn_of(importer, "settings that a rig has no place for:", file->left_out);
    return done;
}

/* Files from before SGCT settled on lower case spell "eyeSeparation". */
static json_t *with_lower_case_keys(struct importer *importer, json_t *value, bool *is_clear) {
    if (!json_is_object(value) && !json_is_array(value)) {
        return json_incref(value);
    }
    json_t *copy = json_is_object(value) ? json_object() : json_array();
    size_t index;
    const char *key;
    json_t *member;
    json_array_foreach (value, index, member) {
        json_array_append_new(copy, with_lower_case_keys(importer, member, is_clear));
    }
    json_object_foreach (value, key, member) {
        char *lower = must_copy_text(key);
        for (char *c = lower; *c; c++) {
            *c = (char)tolower((unsigned char)*c);
        }
        if (json_object_get(copy, lower)) {
            *is_clear = importer_refuse(importer, "the key \"%.80s\" is given twice", lower);
        }
        json_object_set_new(copy, lower, with_lower_case_keys(importer, member, is_clear));
        free(lower);
    }
    return copy;
}

bool sgct_read(struct importer *importer, const json_t *root) {
    importer->result->format = "SGCT";
    struct sgct file = {importer, json_object(), json_object(), json_object()};
    struct reader reader;
    bool is_clear = true;
    json_t *cluster = with_lower_case_keys(importer, (json_t *)root, &is_clear);
    bool done = is_clear && reader_init(&reader, cluster, importer->problem) &&
                read_cluster(&file, &reader);
    json_decref(cluster);
    json_decref(file.displays);
    json_decref(file.skipped);
    json_decref(file.left_out);
    return done;
}
