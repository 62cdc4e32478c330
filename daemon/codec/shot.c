#include "daemon/codec/shot.h"

#include "daemon/codec/pose.h"
#include "daemon/codec/projection.h"
#include "protocol/json/emit.h"

/* Any field of view in radians is below this, and few in degrees are. */
static const double suspicious_fov = 3.2;

const char *const shot_fields[] = {POSE_FIELD_NAMES, "projection", NULL};

bool shot_is_given(const struct reader *body) {
    json_t *object = (json_t *)body->object;
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        if (choice_index(shot_fields, json_object_iter_key(at)) >= 0) {
            return true;
        }
    }
    return false;
}

bool shot_read(const struct reader *body, enum world_axes axes, const struct globe *globe,
               const struct shot *current, struct shot *shot) {
    struct shot result = *shot;
    if (!pose_read(body, axes, globe, current ? &current->pose : NULL, &result.pose) ||
        !projection_read(body, current ? &current->projection : NULL, result.pose.distance,
                         &result.projection)) {
        return false;
    }
    /* Only an oblique matrix depends on the pose. */
    if (result.projection.type == PROJECTION_OBLIQUE && !shot_is_valid(&result)) {
        return read_refuse(body, PROBLEM_INVALID_VALUE, "distance",
                           "is so large that the oblique matrix would overflow");
    }
    *shot = result;
    return true;
}

void shot_emit(struct buffer *out, const struct shot *shot, enum world_axes axes,
               const struct globe *globe) {
    pose_emit(out, &shot->pose, axes, globe);
    projection_emit(out, &shot->projection);
}

static const char *lens_warning(const struct projection *projection) {
    if (projection->size_by == SIZE_BY_FOVY && projection->fovy < suspicious_fov) {
        return "projection.fovy is very narrow: it is in degrees, not radians";
    }
    if (projection->size_by == SIZE_BY_FOVX && projection->fovx < suspicious_fov) {
        return "projection.fovx is very narrow: it is in degrees, not radians";
    }
    return NULL;
}

void shot_emit_warnings(struct buffer *out, const struct shot *shot) {
    bool looks_along_up = pose_looks_along_up(&shot->pose);
    const char *about_lens = lens_warning(&shot->projection);
    if (!looks_along_up && !about_lens) {
        return;
    }
    emit_array_begin(out, "warnings");
    if (looks_along_up) {
        emit_string(out, NULL,
                    "the camera looks along up, so up cannot say which way the picture is turned; "
                    "give another up, or use angles");
    }
    if (about_lens) {
        emit_string(out, NULL, about_lens);
    }
    emit_array_end(out);
}

void shot_emit_record(struct buffer *out, const struct shot *shot) {
    pose_emit_record(out, &shot->pose);
    projection_emit(out, &shot->projection);
}

bool shot_read_record(const struct reader *record, enum record_form form, struct shot *shot) {
    *shot = shot_default();
    if (form == RECORD_BACKUP) {
        return shot_read(record, AXES_Y_UP, &(struct globe){0}, NULL, shot);
    }
    return pose_read_trusted(record, &shot->pose) &&
           projection_read(record, NULL, shot->pose.distance, &shot->projection);
}
