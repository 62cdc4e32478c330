/* Unreal counts in centimetres, with x ahead, y to the right and z up. */
#include "clients/cli/import/ndisplay.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

enum {
    MAX_PARENTS = 256
};

static const double metres_per_unit = 0.01;

/* The objects whose keys are names that the user chose. */
static const char *const named[] = {"xforms", "cameras", "screens", "nodes", "viewports", NULL};

struct ndisplay {
    struct importer *importer;
    struct reader xforms, cameras, screens;
    json_t *displays;
    json_t *shown;      /* the screens that a viewport shows */
    json_t *skipped;    /* viewports */
    const char *camera; /* of the first viewport that names one */
};

struct placement {
    struct vec3 position;
    struct quat turn;
};

/* Unreal's names match in any letter case. NULL if there is none. */
static const char *find_key(const struct reader *group, const char *name) {
    if (read_member(group, name)) {
        return name;
    }
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)group->object, key, value) {
        if (strcasecmp(key, name) == 0) {
            return key;
        }
    }
    return NULL;
}

static bool read_triple(const struct reader *reader, const char *key, const char *const names[3],
                        double values[3]) {
    struct reader inner;
    return read_object(reader, key, &inner) && read_number(&inner, names[0], &values[0]) &&
           read_number(&inner, names[1], &values[1]) && read_number(&inner, names[2], &values[2]);
}

static bool open_parent(struct ndisplay *file, const char *name, struct reader *component) {
    const struct reader *groups[] = {&file->xforms, &file->screens, &file->cameras};
    for (size_t i = 0; i < ARRAY_LENGTH(groups); i++) {
        const char *key = find_key(groups[i], name);
        if (key) {
            return read_object(groups[i], key, component);
        }
    }
    return read_refuse(component, PROBLEM_INVALID_VALUE, "parentid",
                       "names \"%.80s\", which is not in the scene", name);
}

/* In rig space, through all the component's parents. */
static bool read_placement(struct ndisplay *file, struct reader component,
                           struct placement *placement) {
    *placement = (struct placement){.turn = QUAT_IDENTITY};
    for (int depth = 0; depth < MAX_PARENTS; depth++) {
        double at[3] = {0};
        double by[3] = {0};
        const char *parent = "";
        if (!read_triple(&component, "location", (const char *const[]){"x", "y", "z"}, at) ||
            !read_triple(&component, "rotation", (const char *const[]){"yaw", "pitch", "roll"},
                         by) ||
            !read_string(&component, "parentid", &parent)) {
            return false;
        }
        /* Its yaw and roll are clockwise. */
        struct quat turn = quat_from_angles((struct angles){-by[0], by[1], -by[2]});
        placement->position = vec3_step(quat_rotate(turn, placement->position),
                                        vec3(at[1], at[2], -at[0]), metres_per_unit);
        placement->turn = quat_multiply(turn, placement->turn);
        if (!*parent) {
            return true;
        }
        if (!open_parent(file, parent, &component)) {
            return false;
        }
    }
    return read_refuse(&component, PROBLEM_INVALID_VALUE, NULL, "is in a cycle of parents");
}

/* A screen is centred on its place, and seen along its x axis. The display is the import's. */
static json_t *add_screen(struct ndisplay *file, const char *key) {
    struct reader screen;
    struct reader size;
    struct placement place;
    double width = 0;
    double height = 0;
    if (!read_object(&file->screens, key, &screen) || !read_require(&screen, "size") ||
        !read_object(&screen, "size", &size) || !read_require(&size, "width") ||
        !read_require(&size, "height") || !read_positive(&size, "width", &width) ||
        !read_positive(&size, "height", &height) || !read_placement(file, screen, &place)) {
        return NULL;
    }
    struct vec3 across = quat_rotate(place.turn, vec3(width * metres_per_unit, 0, 0));
    struct vec3 upward = quat_rotate(place.turn, vec3(0, height * metres_per_unit, 0));
    struct vec3 corner = vec3_step(place.position, vec3_add(across, upward), -0.5);
    char name[NAME_SIZE];
    unused_name(name, key, file->displays);
    json_t *display = json_object();
    json_object_set_new(file->displays, name, display);
    json_object_set_new(file->shown, key, json_true());
    display_set_screen(
        display, &(struct screen){corner, vec3_add(corner, across), vec3_add(corner, upward)});
    display_set_label(display, strcmp(name, key) != 0 ? key : "");
    return display;
}

static bool read_eye(struct ndisplay *file, const struct reader *viewport, json_t *display) {
    const char *name = "";
    const char *eye = "";
    struct reader camera = {0};
    if (!read_string(viewport, "camera", &name)) {
        return false;
    }
    const char *key = find_key(&file->cameras, name);
    if (key && !(read_object(&file->cameras, key, &camera) &&
                 read_string(&camera, "stereooffset", &eye))) {
        return false;
    }
    bool is_left = strcasecmp(eye, "left") == 0;
    if (is_left || strcasecmp(eye, "right") == 0) {
        json_object_set_new(display, "stereo", json_string(is_left ? "left" : "right"));
    }
    if (!file->camera) {
        file->camera = key;
    }
    return true;
}

static bool read_viewport(struct ndisplay *file, const struct reader *viewport) {
    struct reader policy;
    struct reader parameters;
    struct reader region;
    const char *type = "";
    const char *screen = "";
    double pixels[2] = {0, 0};
    if (!read_object(viewport, "projectionpolicy", &policy) ||
        !read_string(&policy, "type", &type) || !read_object(&policy, "parameters", &parameters) ||
        !read_string(&parameters, "screen", &screen) || !read_object(viewport, "region", &region) ||
        !read_number(&region, "w", &pixels[0]) || !read_number(&region, "h", &pixels[1])) {
        return false;
    }
    const char *key = find_key(&file->screens, screen);
    if (strcasecmp(type, "simple") != 0 || !key) {
        json_t *entry = must_exist(json_sprintf("%s (%s)", viewport->key, type));
        json_object_set_new(file->skipped, json_string_value(entry), json_true());
        json_decref(entry);
        return true;
    }
    json_t *display = add_screen(file, key);
    if (display) {
        display_set_pixels(display, pixels[0], pixels[1]);
    }
    return display && read_eye(file, viewport, display);
}

static bool read_viewports(struct ndisplay *file, const struct reader *root) {
    struct reader cluster;
    struct reader nodes;
    if (!read_object(root, "cluster", &cluster) || !read_object(&cluster, "nodes", &nodes)) {
        return false;
    }
    const char *node_name;
    const char *name;
    json_t *unused;
    json_object_foreach ((json_t *)nodes.object, node_name, unused) {
        struct reader node;
        struct reader viewports;
        if (!read_object(&nodes, node_name, &node) ||
            !read_object(&node, "viewports", &viewports)) {
            return false;
        }
        json_object_foreach ((json_t *)viewports.object, name, unused) {
            struct reader viewport;
            if (!read_object(&viewports, name, &viewport) || !read_viewport(file, &viewport)) {
                return false;
            }
        }
    }
    json_object_foreach ((json_t *)file->screens.object, name, unused) {
        if (!json_object_get(file->shown, name) && !add_screen(file, name)) {
            return false;
        }
    }
    return true;
}

static bool read_head(struct ndisplay *file, json_t *rig) {
    const char *key = file->camera;
    if (!key) {
        key = json_object_iter_key(json_object_iter((json_t *)file->cameras.object));
    }
    struct reader camera;
    struct placement place;
    double separation = 6.4;
    if (!key) {
        return true;
    }
    if (!read_object(&file->cameras, key, &camera) || !read_placement(file, camera, &place) ||
        !read_between(&camera, "interpupillarydistance", 0, 100, &separation)) {
        return false;
    }
    if (json_object_size(file->cameras.object) > 1) {
        importer_warn(file->importer, "a rig has one head, so only the view point %.80s is kept",
                      key);
    }
    rig_set_head(rig, place.position, place.turn, separation * metres_per_unit);
    return true;
}

static bool read_root(struct ndisplay *file, const struct reader *top) {
    struct importer *importer = file->importer;
    struct reader root;
    struct reader scene;
    const char *version = "5";
    if (!read_object(top, "ndisplay", &root) || !read_string(&root, "version", &version)) {
        return false;
    }
    if (strcmp(version, "4.27") != 0 && *version != '5') {
        return importer_refuse(importer,
                               "this nDisplay file is of version %.20s; export it from Unreal 4.27 "
                               "or 5",
                               version);
    }
    if (!read_object(&root, "scene", &scene) || !read_object(&scene, "xforms", &file->xforms) ||
        !read_object(&scene, "cameras", &file->cameras) ||
        !read_object(&scene, "screens", &file->screens) || !read_viewports(file, &root)) {
        return false;
    }
    if (json_object_size(file->displays) == 0) {
        return importer_refuse(importer, "the nDisplay file has no screens; those that are meshes "
                                         "stay in Unreal's project, and are not in it");
    }
    importer_warn_of(importer, "viewports that show no flat screen are left out:", file->skipped);
    json_t *camera = json_pack("{s[iii]}", "position", 0, 0, 0);
    return read_head(file, importer_add_rig(importer, camera, file->displays));
}

bool ndisplay_read(struct importer *importer, const json_t *root) {
    importer->result->format = "nDisplay";
    struct ndisplay file = {.importer = importer,
                            .displays = json_object(),
                            .shown = json_object(),
                            .skipped = json_object()};
    struct reader top;
    json_t *lower = with_lower_case_keys(importer, root, named);
    bool done = lower && reader_init(&top, lower, importer->problem) && read_root(&file, &top);
    json_decref(lower);
    json_decref(file.displays);
    json_decref(file.shown);
    json_decref(file.skipped);
    return done;
}
