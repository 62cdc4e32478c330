#include "clients/cli/import/mpcdi_files.h"

#include "clients/cli/import/text.h"
#include "protocol/geometry/scalar.h"

/* The steepest that a point may lie from the axis of a fitted screen, in degrees. */
static const double widest_fit = 80;
/* The share by which a fitted screen is widened, as points off its plane shift when the head does.
 */
static const double fit_margin = 0.05;

const char *mpcdi_fileset_unit(const struct xml *fileset) {
    return xml_text(xml_child(fileset, "geometryWarpFile"), "geometricUnit");
}

static struct vec3 point_of(const struct mesh *mesh, size_t index) {
    const float *source = mesh->vertices[index].source;
    return vec3(source[0], source[1], source[2]);
}

/* An upright screen that faces the origin, at the points' mean depth, and covers all of them. */
static bool fit_screen(const struct target_display *display, const struct mesh *mesh) {
    struct vec3 ahead = {0};
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        ahead = vec3_add(ahead, vec3_normalize(point_of(mesh, i)));
    }
    struct quat turn = quat_from_angles((struct angles){
        atan2_degrees(-ahead.x, -ahead.z), atan2_degrees(ahead.y, hypot(ahead.x, ahead.z)), 0});
    struct window span = {INFINITY, -INFINITY, INFINITY, -INFINITY};
    double depth = 0;
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        struct vec3 p = quat_rotate(quat_inverse(turn), point_of(mesh, i));
        if (!(fmax(fabs(p.x), fabs(p.y)) < -p.z * tan_degrees(widest_fit))) {
            return importer_refuse(display->importer,
                                   "%s: no flat view from the origin holds all the points of its "
                                   "warp; their origin must be the eye",
                                   display->name);
        }
        span = (struct window){fmin(span.left, p.x / -p.z), fmax(span.right, p.x / -p.z),
                               fmin(span.bottom, p.y / -p.z), fmax(span.top, p.y / -p.z)};
        depth -= p.z / (double)mesh->vertex_count;
    }
    double x = fit_margin * (span.right - span.left);
    double y = fit_margin * (span.top - span.bottom);
    struct screen screen = {
        vec3_scale(quat_rotate(turn, vec3(span.left - x, span.bottom - y, -1)), depth),
        vec3_scale(quat_rotate(turn, vec3(span.right + x, span.bottom - y, -1)), depth),
        vec3_scale(quat_rotate(turn, vec3(span.left - x, span.top + y, -1)), depth),
    };
    return display_set_screen(display->body, &screen);
}

static enum interpolation interpolation_of(const struct xml *warp) {
    const char *name = xml_text(warp, "interpolation");
    if (strcasecmp(name, "keystone") == 0) {
        return INTERPOLATE_KEYSTONE;
    }
    return strcasecmp(name, "smooth") == 0 ? INTERPOLATE_SMOOTH : INTERPOLATE_LINEAR;
}

/* `metres_per_unit` is 0 for a 2D warp. */
static bool attach_warp(const struct target_display *display, const struct xml *warp,
                        double metres_per_unit) {
    const char *path = xml_text(warp, "path");
    const char *origin = xml_text(warp, "originOf3DData");
    struct mesh_hints hints = {.pfm = display->importer->options.pfm,
                               .interpolation = interpolation_of(warp),
                               .metres_per_unit = metres_per_unit};
    struct mesh_file file;
    bool done = warp_mesh_read(display, path, &hints, &file);
    file.has_view = false;
    done = done && warp_mesh_attach(display, path, &file);
    if (done && file.mesh.space == MESH_SCREEN && !json_object_get(display->body, "type")) {
        done = fit_screen(display, &file.mesh);
        if (*origin && strcasecmp(origin, "idealEyePoint") != 0) {
            importer_warn(display->importer,
                          "%s: the origin of its points is \"%.40s\", not the eye; set the rig's "
                          "head.position",
                          display->name, origin);
        }
    }
    mesh_file_finish(&file);
    return done;
}

static bool attach_alpha(const struct target_display *display, const struct xml *map) {
    const char *text = xml_text(map, "gammaEmbedded");
    double gamma = 0;
    if (!warp_map_attach(display, MAP_ALPHA, xml_text(map, "path"))) {
        return false;
    }
    if (!*text || !json_object_get(json_object_get(display->body, "warp"), "alpha_map")) {
        return true;
    }
    if (!span_number(span_of(text), &gamma) || !(gamma >= 0.1 && gamma <= 10)) {
        return importer_refuse(display->importer,
                               "line %lu: gammaEmbedded must be from 0.1 to 10, not \"%.40s\"",
                               map->line, text);
    }
    display_set_warp(display->body, "alpha_gamma", json_real(gamma));
    return true;
}

bool mpcdi_fileset_attach(const struct target_display *display, const struct xml *fileset,
                          const char *profile, double metres_per_unit) {
    const struct xml *warp = xml_child(fileset, "geometryWarpFile");
    /* There the view is the projector's own, and only its lens needs a warp. */
    if (strcasecmp(profile, "sl") == 0) {
        if (*xml_text(warp, "path")) {
            importer_warn(display->importer,
                          "%s: the shape of the lit object is not carried over; the renderer must "
                          "draw it",
                          display->name);
        }
        warp = xml_child(fileset, "distortionMap");
    }
    return attach_warp(display, warp, strcasecmp(profile, "a3") == 0 ? metres_per_unit : 0) &&
           attach_alpha(display, xml_child(fileset, "alphaMap")) &&
           warp_map_attach(display, MAP_BLACK, xml_text(xml_child(fileset, "betaMap"), "path"));
}
