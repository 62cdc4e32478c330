#include "daemon/api/handlers/report.h"

#include <stdarg.h>
#include <stdio.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/api/hub.h"
#include "daemon/codec/display.h"
#include "daemon/codec/geometry.h"
#include "daemon/model/rig/seams.h"
#include "daemon/warp/unwarped.h"
#include "protocol/base/alloc.h"
#include "protocol/geometry/scalar.h"
#include "protocol/json/emit.h"

/* The data sheets of real panels are off by about half of this. */
static const double tolerated_stretch = 0.01;

static const char *const seam_units[] = {
    [SPACE_PICTURE] = "picture",
    [SPACE_ROOM] = "m",
    [SPACE_SPHERE] = "degrees",
};

const char *const report_fields[] = {"rev", "time", "displays", "seams", "warnings", NULL};

__attribute__((format(printf, 2, 3))) static void warn(struct buffer *out, const char *format,
                                                       ...) {
    char sentence[320];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    emit_string(out, NULL, sentence);
}

void report_emit_outcome(struct buffer *out, const char *display, enum view_outcome outcome) {
    if (outcome == VIEW_EYE_HELD) {
        warn(out,
             "the head is at or behind the screen %s, so it is held just in front; if the head is "
             "right, the corners are mirrored",
             display);
    } else if (outcome == VIEW_OUT_OF_RANGE) {
        warn(out,
             "the camera's projection and the rig's scale leave %s no usable frustum, so another "
             "stands in",
             display);
    }
}

void report_emit_head_warnings(struct buffer *out, const struct rig *rig) {
    bool warned = false;
    for (size_t i = 0; i < rig->displays->count; i++) {
        const struct named_display *named = &rig->displays->items[i];
        if (named->display.type != DISPLAY_SCREEN ||
            screen_clearance(&named->display, rig->head.position) >= SCREEN_NEAREST_EYE) {
            continue;
        }
        if (!warned) {
            emit_array_begin(out, "warnings");
            warned = true;
        }
        report_emit_outcome(out, named->name, VIEW_EYE_HELD);
    }
    if (warned) {
        emit_array_end(out);
    }
}

/* All the rays of a parallel view run along its axis, so its angles are 0. */
static double angle_to(const struct frustum *frustum, double side) {
    return frustum->orthographic ? 0 : tidy(atan2_degrees(side, frustum->near));
}

static void emit_flat_field(struct buffer *out, const struct frustum *frustum) {
    emit_number(out, "left", angle_to(frustum, frustum->left));
    emit_number(out, "right", angle_to(frustum, frustum->right));
    emit_number(out, "down", angle_to(frustum, frustum->bottom));
    emit_number(out, "up", angle_to(frustum, frustum->top));
    emit_number(out, "fovx", frustum_fovx(frustum));
    emit_number(out, "fovy", frustum_fovy(frustum));
    emit_number(out, "aspect", tidy(frustum_aspect(frustum)));
}

/* A fisheye's angles are from its apex, and up is toward the top of its picture. */
static void emit_curved_field(struct buffer *out, const struct display *display) {
    struct field_of_view field = display->channel.field;
    if (display->type == DISPLAY_FISHEYE) {
        const struct fisheye *fisheye = &display->channel.fisheye;
        struct vec2 first = fisheye_from_middle(fisheye, (struct vec2){0, 0});
        struct vec2 last = fisheye_from_middle(fisheye, (struct vec2){1, 1});
        double half = fisheye->fov / 2;
        field = (struct field_of_view){half * clamp(first.x, -1, 1), half * clamp(last.x, -1, 1),
                                       -half * clamp(last.y, -1, 1), -half * clamp(first.y, -1, 1)};
    }
    emit_number(out, "left", tidy(field.left));
    emit_number(out, "right", tidy(field.right));
    emit_number(out, "down", tidy(field.down));
    emit_number(out, "up", tidy(field.up));
    emit_number(out, "fovx", tidy(field.right - field.left));
    emit_number(out, "fovy", tidy(field.up - field.down));
    emit_number(out, "aspect", tidy(curved_aspect(display)));
}

static void emit_display(struct buffer *out, const struct named_display *named,
                         const struct view *view, bool blend, enum world_axes axes) {
    emit_object_begin(out, named->name);
    emit_string(out, "type", display_type_name(named->display.type));
    emit_vec3(out, "eye", view->eye, axes);
    struct angles angles = angles_from_basis(&view->basis);
    emit_number(out, "yaw", angles.yaw);
    emit_number(out, "pitch", angles.pitch);
    emit_number(out, "roll", angles.roll);
    if (display_is_curved(&named->display)) {
        emit_curved_field(out, &named->display);
    } else {
        emit_flat_field(out, &view->frustum);
    }
    if (named->display.type == DISPLAY_SCREEN) {
        const struct window *window = &named->display.window;
        emit_numbers(out, "size", (double[]){tidy(window->right), tidy(window->top)}, 2);
    }
    emit_pixels(out, named->pixels);
    if (display_is_warped(named, blend)) {
        emit_bool(out, "warped", true);
    }
    emit_object_end(out);
}

static void emit_seams(struct buffer *out, const struct display_set *set) {
    const struct seams *seams = seams_of(set);
    emit_array_begin(out, "seams");
    for (size_t i = 0; i < seams->count; i++) {
        const struct seam *seam = &seams->items[i];
        emit_object_begin(out, NULL);
        emit_array_begin(out, "displays");
        emit_string(out, NULL, set->items[seam->first].name);
        emit_string(out, NULL, set->items[seam->second].name);
        emit_array_end(out);
        emit_number(out, "gap", seam->gap);
        emit_string(out, "unit", seam_units[set->items[seam->first].display.space]);
        emit_object_end(out);
    }
    emit_array_end(out);
}

static bool leaves_the_picture(const struct window *part) {
    return fmin(part->left, part->bottom) < -GEOMETRY_TOLERANCE ||
           fmax(part->right, part->top) > 1 + GEOMETRY_TOLERANCE;
}

/* Such a view comes from a placeholder, or from numbers in the wrong unit. A tile may be as narrow
 * as its camera's lens. */
static void warn_of_absurd_view(struct buffer *out, const struct named_display *named,
                                const struct frustum *frustum) {
    double across = frustum_fovx(frustum);
    double down = frustum_fovy(frustum);
    if (named->display.type != DISPLAY_TILE &&
        (fmin(across, down) < 0.1 || fmax(across, down) > 179)) {
        warn(out,
             "the view of %s is %.4g by %.4g degrees, which no real display has; check its numbers "
             "and their unit",
             named->name, across, down);
    }
}

static void warn_of_display(struct buffer *out, const struct named_display *named,
                            const struct mount *mount) {
    struct view view;
    enum view_outcome outcome = display_view(&named->display, mount, 0, &view);
    report_emit_outcome(out, named->name, outcome);
    if (outcome == VIEW_EXACT) {
        warn_of_absurd_view(out, named, &view.frustum);
    }
    const struct warp *warp = display_warp(named);
    /* Corners, a grid or a mesh give the picture a shape of their own. */
    if (named->pixels[0] > 0 && !warp->has_corners && !warp->grid.points && !warp->mesh) {
        double pixel_aspect = (double)named->pixels[0] / named->pixels[1];
        double shape = display_is_curved(&named->display) ? curved_aspect(&named->display)
                                                          : frustum_aspect(&view.frustum);
        shape = warp->quarter_turns % 2 ? 1 / shape : shape;
        if (fabs(pixel_aspect / shape - 1) > tolerated_stretch) {
            warn(out,
                 "%s has %dx%d pixels, an aspect of %.4g, but its view has an aspect of %.4g: "
                 "with square pixels the picture is stretched",
                 named->name, named->pixels[0], named->pixels[1], pixel_aspect, shape);
        }
    }
    if (named->display.type == DISPLAY_TILE && leaves_the_picture(&named->display.window)) {
        warn(out, "the tile %s reaches beyond the camera's picture", named->name);
    }
}

/* Nodes come and go with no change of revision, so a reply that names one has no ETag. */
static void warn_of_nodes(struct call *call, const struct rig *rig) {
    call_follow(call, DOCUMENT_RIG, HUB_NODES_KEY);
    list_for_each (link, &call->services->peers) {
        const struct peer *peer = CONTAINER_OF(link, struct peer, link);
        const char *displays[MAX_DISPLAYS];
        size_t count = unwarped_find(call->services, peer, rig, displays);
        if (count > 0) {
            warn(call->out,
                 "the node %s%s%s draws %s%s without its warp: update its client, or have it "
                 "follow the warp",
                 peer->name ? peer->name : "", peer->name ? " at " : "at ", peer->address,
                 displays[0], count > 1 ? " and others" : "");
            call->rev = 0;
        }
    }
}

static void emit_warnings(struct call *call, const struct rig *rig, const struct mount *mount) {
    struct buffer *out = call->out;
    bool only_tiles = true;
    emit_array_begin(out, "warnings");
    for (size_t i = 0; i < rig->displays->count; i++) {
        warn_of_display(out, &rig->displays->items[i], mount);
        if (rig->blend && display_warp(&rig->displays->items[i])->alpha_map) {
            warn(out, "%s has an alpha map, which dims it on top of the rig's blend",
                 rig->displays->items[i].name);
        }
        only_tiles = only_tiles && rig->displays->items[i].display.type == DISPLAY_TILE;
    }
    if (!only_tiles && mount->camera.frustum.orthographic) {
        warn(out, "the camera %s has a parallel projection, which only tiles can show",
             rig->camera);
    }
    if (rig->displays->count == 0) {
        warn(out, "the rig has no displays");
    }
    if (rig_has_warps(rig)) {
        warn_of_nodes(call, rig);
    }
    emit_array_end(out);
}

bool rigs_report(struct call *call) {
    const struct rig *rig = call_subject(call);
    const struct camera *camera = rig ? call_find(call, DOCUMENT_CAMERA, rig->camera) : NULL;
    if (!camera) {
        return false;
    }
    struct mount mount = rig_mount(rig, camera);
    struct view_stamp stamp = rig_stamp(rig, camera);
    struct buffer *out = call->out;
    call->rev = stamp.rev;

    emit_object_begin(out, NULL);
    emit_integer(out, "rev", stamp.rev);
    emit_number(out, "time", stamp.time);
    emit_object_begin(out, "displays");
    for (size_t i = 0; i < rig->displays->count; i++) {
        const struct named_display *named = &rig->displays->items[i];
        struct view view;
        display_view(&named->display, &mount, 0, &view);
        emit_display(out, named, &view, rig->blend, call->options->conventions.axes);
    }
    emit_object_end(out);
    emit_seams(out, rig->displays);
    emit_warnings(call, rig, &mount);
    emit_object_end(out);
    return true;
}
