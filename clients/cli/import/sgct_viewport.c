#include "clients/cli/import/sgct_viewport.h"

#include "clients/cli/import/sgct_curved.h"
#include "clients/cli/import/sgct_geometry.h"
#include "protocol/base/alloc.h"

/* A viewport may be larger than its window, but one this many times as large is in pixels. */
static const double largest_share = 8;

/* Losses that change what the audience sees, so each is told where it occurs. */
static const struct {
    const char *key;
    const char *loss;
} notable_keys[] = {
    {"scalablemesh", "its Scalable mesh"},
    {"overlay", "its overlay"},
    {"stereo", "its stereo mode (a node asks for an eye with ?stereo=left or right)"},
    {"user", "its choice of user (a rig has one head)"},
    {"blitwindowid", "its copy of another window"},
    {"trackers", "its VRPN tracking (see camrigd --input)"},
    {"tracking", "its VRPN tracking (see camrigd --input)"},
    {"matrix", "its matrix"},
    {"rigorientation", "the orientation of its cube"},
};

static bool is_switched_off(const json_t *value) {
    const char *text = json_string_value(value);
    return text && (!*text || strcasecmp(text, "none") == 0 || strcasecmp(text, "no_stereo") == 0);
}

void sgct_note_other_keys(struct sgct *file, const struct reader *reader, const char *where,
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

static bool read_plane(const struct target_display *display, const struct reader *projection,
                       double aspect) {
    (void)aspect;
    struct screen screen;
    return sgct_read_plane(projection, &screen) && display_set_screen(display->body, &screen);
}

static bool read_planar(const struct target_display *display, const struct reader *projection,
                        double aspect) {
    (void)aspect;
    struct screen screen;
    return sgct_read_planar(projection, &screen) && display_set_screen(display->body, &screen);
}

static bool read_spout_flat(const struct target_display *display, const struct reader *projection,
                            double aspect) {
    struct reader planar;
    return read_require(projection, "planarprojection") &&
           read_object(projection, "planarprojection", &planar) &&
           read_planar(display, &planar, aspect);
}

/* Spout hands on a fisheye or a panorama if `mapping` asks for one, and else a cube's six faces. A
 * panorama holds all that those do. */
static bool read_cube(const struct target_display *display, const struct reader *projection,
                      double aspect) {
    const char *mapping = "cubemap";
    if (!read_string(projection, "mapping", &mapping)) {
        return false;
    }
    if (strcasecmp(mapping, "fisheye") == 0) {
        return sgct_read_fisheye(display, projection, aspect);
    }
    if (strcasecmp(mapping, "equirectangular") != 0) {
        importer_warn(display->importer,
                      "%s: its cube map is now a panorama; `camrigctl rig cube` makes six faces",
                      display->name);
    }
    return sgct_read_equirectangular(display, projection, aspect);
}

static const struct projection_type {
    const char *name;
    sgct_curved_reader *read;
    const char *keys[8];
} projection_types[] = {
    {"ProjectionPlane", read_plane, {"type", "lowerleft", "upperleft", "upperright"}},
    {"PlanarProjection", read_planar, {"type", "fov", "distance", "orientation", "offset"}},
    {"TextureMappedProjection", read_planar, {"type", "fov", "distance", "orientation", "offset"}},
    {"SpoutFlatProjection", read_spout_flat, {"type", "planarprojection"}},
    {"FisheyeProjection",
     sgct_read_fisheye,
     {"type", "fov", "tilt", "crop", "offset", "keepaspectratio"}},
    {"EquirectangularProjection", sgct_read_equirectangular, {"type"}},
    {"CylindricalProjection", sgct_read_cylinder, {"type", "rotation", "heightoffset"}},
    {"SphericalMirrorProjection", sgct_read_mirror, {"type", "tilt", "geometry"}},
    {"SpoutOutputProjection", read_cube, {"type", "mapping"}},
    {"CubemapProjection", read_cube, {"type"}},
};

static bool read_nothing(const struct target_display *display, const struct reader *projection,
                         double aspect) {
    (void)display, (void)projection, (void)aspect;
    return true;
}

static const struct projection_type unknown_type = {"", read_nothing, {"type"}};

static const struct projection_type *find_type(const char *name) {
    for (size_t i = 0; i < ARRAY_LENGTH(projection_types); i++) {
        if (strcasecmp(name, projection_types[i].name) == 0) {
            return &projection_types[i];
        }
    }
    return &unknown_type;
}

/* The viewport's share of its window. */
static bool read_share(const struct target_display *display, const struct sgct_window *window,
                       const struct reader *viewport, double share[2]) {
    if (!sgct_read_pair(viewport, "size", share)) {
        return false;
    }
    if (fmax(share[0], share[1]) > largest_share) {
        importer_warn(display->importer,
                      "%s: its size, %g by %g, should be in fractions of the window; it is taken "
                      "as pixels",
                      display->name, share[0], share[1]);
        for (int i = 0; i < 2; i++) {
            share[i] = window->size[i] > 0 ? share[i] / window->size[i] : 1;
        }
    }
    return true;
}

static bool read_eye(const struct reader *viewport, json_t *display) {
    const char *eye = "center";
    if (!read_string(viewport, "eye", &eye)) {
        return false;
    }
    bool is_left = strcasecmp(eye, "left") == 0;
    if (is_left || strcasecmp(eye, "right") == 0) {
        json_object_set_new(display, "stereo", json_string(is_left ? "left" : "right"));
        return true;
    }
    return !*eye || strcasecmp(eye, "center") == 0 || strcasecmp(eye, "mono") == 0 ||
           read_refuse(viewport, PROBLEM_INVALID_VALUE, "eye",
                       "must be left, right or center, not \"%.40s\"", eye);
}

/* Outside a TextureMappedProjection a PFM holds the two eyes' warps side by side. */
static unsigned pfm_layout(const struct target_display *display, const char *type) {
    const char *eye = json_string_value(json_object_get(display->body, "stereo"));
    if (display->importer->options.pfm) {
        return display->importer->options.pfm;
    }
    if (strcmp(type, "TextureMappedProjection") == 0) {
        return PFM_Y_UP;
    }
    return PFM_FORWARD | PFM_CENTRES | PFM_Y_UP |
           (eye && strcmp(eye, "right") == 0 ? PFM_RIGHT_HALF : PFM_LEFT_HALF);
}

static bool read_maps(const struct target_display *display, const struct reader *viewport) {
    const char *blend = "";
    const char *black = "";
    return read_string(viewport, "blendmask", &blend) &&
           read_string(viewport, "blacklevelmask", &black) &&
           warp_map_attach(display, MAP_ALPHA, blend) &&
           warp_map_attach(display, MAP_BLACK_SIGNAL, black);
}

static double aspect_of(const double pixels[2], const double share[2]) {
    double aspect = (pixels[0] * share[0]) / (pixels[1] * share[1]);
    return aspect > 0 && isfinite(aspect) ? aspect : 0;
}

static bool read_display(const struct target_display *display, const struct sgct_window *window,
                         const struct reader *viewport, const struct projection_type *type,
                         const struct reader *projection) {
    const char *path = "";
    double share[2] = {1, 1};
    if (!read_share(display, window, viewport, share) || !read_eye(viewport, display->body) ||
        !read_string(viewport, "mesh", &path)) {
        return false;
    }
    struct mesh_file mesh;
    struct mesh_hints hints = {.aspect = aspect_of(window->size, share),
                               .pfm = pfm_layout(display, type->name)};
    bool done = warp_mesh_read(display, path, &hints, &mesh);
    bool is_mirror = type->read == sgct_read_mirror;
    const double *pixels =
        mesh.mesh.vertex_count > 0 || is_mirror ? window->size : window->resolution;
    double aspect = is_mirror ? hints.aspect : aspect_of(window->resolution, share);
    /* A Bourke mesh reads from a fisheye that fills the picture. A view in the mesh overrides the
     * projection, which is often a placeholder then. */
    done = done &&
           (mesh.has_view || type->read(display, projection, mesh.aspect > 0 ? 0 : aspect)) &&
           warp_mesh_attach(display, path, &mesh) && read_maps(display, viewport);
    display_set_pixels(display->body, pixels[0] * share[0], pixels[1] * share[1]);
    mesh_file_finish(&mesh);
    return done;
}

bool sgct_read_viewport(struct sgct *file, const struct sgct_window *window,
                        const struct reader *viewport, const char *name) {
    static const char *const used[] = {"projection", "size",           "eye", "mesh",
                                       "blendmask",  "blacklevelmask", NULL};
    struct reader projection = {0};
    const char *type_name = "no projection";
    if (!read_is_null(viewport, "projection") &&
        !(read_object(viewport, "projection", &projection) &&
          read_string(&projection, "type", &type_name))) {
        return false;
    }
    const struct projection_type *type = find_type(type_name);
    struct target_display display = {file->importer, name, json_object()};
    json_object_set_new(file->displays, name, display.body);
    /* A viewport with no projection may still have a mesh that holds its view. */
    if (!read_display(&display, window, viewport, type, &projection)) {
        return false;
    }
    const char *made = json_string_value(json_object_get(display.body, "type"));
    if (!made) {
        json_t *entry = must_exist(json_sprintf("%s (%s)", name, type_name));
        json_object_set_new(file->skipped, json_string_value(entry), json_true());
        json_decref(entry);
        json_object_del(file->displays, name);
        return true;
    }
    if (strcmp(made, "screen") != 0 && !json_object_get(display.body, "position")) {
        json_object_set_new(display.body, "position", vec3_to_json(file->head));
    }
    if (window->is_mirrored) {
        display_set_warp(display.body, "mirror", json_true());
    }
    display_set_label(display.body, window->label);
    sgct_note_other_keys(file, viewport, name, used);
    sgct_note_other_keys(file, &projection, name, type->keys);
    return true;
}
