#include "daemon/api/handlers/report.h"

#include <stdarg.h>
#include <stdio.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/codec/display.h"
#include "daemon/codec/geometry.h"
#include "daemon/model/rig/seams.h"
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

static void emit_display(struct buffer *out, const struct named_display *named,
                         const struct view *view, enum world_axes axes) {
    const struct frustum *frustum = &view->frustum;
    emit_object_begin(out, named->name);
    emit_string(out, "type", display_type_name(named->display.type));
    emit_vec3(out, "eye", view->eye, axes);
    struct angles angles = angles_from_basis(&view->basis);
    emit_number(out, "yaw", angles.yaw);
    emit_number(out, "pitch", angles.pitch);
    emit_number(out, "roll", angles.roll);
    emit_number(out, "left", angle_to(frustum, frustum->left));
    emit_number(out, "right", angle_to(frustum, frustum->right));
    emit_number(out, "down", angle_to(frustum, frustum->bottom));
    emit_number(out, "up", angle_to(frustum, frustum->top));
    emit_number(out, "fovx", frustum_fovx(frustum));
    emit_number(out, "fovy", frustum_fovy(frustum));
    emit_number(out, "aspect", tidy(frustum_aspect(frustum)));
    if (named->display.type == DISPLAY_SCREEN) {
        const struct window *window = &named->display.window;
        emit_numbers(out, "size", (double[]){tidy(window->right), tidy(window->top)}, 2);
    }
    emit_pixels(out, named->pixels);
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

static void warn_of_display(struct buffer *out, const struct named_display *named,
                            const struct mount *mount) {
    struct view view;
    report_emit_outcome(out, named->name, display_view(&named->display, mount, 0, &view));
    if (named->pixels[0] > 0) {
        double pixel_aspect = (double)named->pixels[0] / named->pixels[1];
        double shape = frustum_aspect(&view.frustum);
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

static void emit_warnings(struct buffer *out, const struct rig *rig, const struct mount *mount) {
    bool only_tiles = true;
    emit_array_begin(out, "warnings");
    for (size_t i = 0; i < rig->displays->count; i++) {
        warn_of_display(out, &rig->displays->items[i], mount);
        only_tiles = only_tiles && rig->displays->items[i].display.type == DISPLAY_TILE;
    }
    if (!only_tiles && mount->camera.frustum.orthographic) {
        warn(out, "the camera %s has a parallel projection, which only tiles can show",
             rig->camera);
    }
    if (rig->displays->count == 0) {
        warn(out, "the rig has no displays");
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
        emit_display(out, named, &view, call->options->conventions.axes);
    }
    emit_object_end(out);
    emit_seams(out, rig->displays);
    emit_warnings(out, rig, &mount);
    emit_object_end(out);
    return true;
}
