#include "daemon/codec/pose.h"

#include "protocol/geometry/globe_edit.h"
#include "protocol/geometry/scalar.h"
#include "protocol/json/emit.h"

static const char *const field_names[] = {POSE_FIELD_NAMES, NULL};

static const char *first_name(unsigned fields) {
    return field_names[__builtin_ctz(fields)];
}

static bool read_direction(const struct reader *body, const char *key, enum world_axes axes,
                           struct vec3 *direction) {
    return read_vec3(body, key, axes, direction) &&
           (vec3_extent(*direction) > 0 ||
            read_refuse(body, PROBLEM_INVALID_VALUE, key, "must not be zero"));
}

static bool read_field(const struct reader *body, unsigned field, enum world_axes axes,
                       struct pose_edit *edit) {
    const char *key = first_name(field);
    switch (field) {
    case POSE_EYE:
        return read_vec3(body, key, axes, &edit->eye);
    case POSE_CENTER:
        return read_vec3(body, key, axes, &edit->center);
    case POSE_POSITION:
        return read_vec3(body, key, axes, &edit->position);
    case POSE_UP:
        return read_direction(body, key, axes, &edit->up);
    case POSE_NORMAL:
        return read_direction(body, key, axes, &edit->normal);
    case POSE_DISTANCE:
        return read_positive(body, key, &edit->distance) &&
               read_between(body, key, GEOMETRY_SMALLEST, GEOMETRY_LARGEST, &edit->distance);
    case POSE_YAW:
        return read_number(body, key, &edit->yaw);
    case POSE_PITCH:
        return read_number(body, key, &edit->pitch);
    case POSE_ROLL:
        return read_number(body, key, &edit->roll);
    case POSE_AZIMUTH:
        return read_number(body, key, &edit->azimuth);
    case POSE_ELEVATION:
        return read_number(body, key, &edit->elevation);
    case POSE_TWIST:
        return read_number(body, key, &edit->twist);
    case POSE_QUATERNION:
        return read_quat(body, key, axes, &edit->quaternion);
    case POSE_LATITUDE:
        return read_between(body, key, -90, 90, &edit->place.latitude);
    case POSE_LONGITUDE:
        return read_between(body, key, -360, 360, &edit->place.longitude);
    case POSE_HEIGHT:
        return read_number(body, key, &edit->place.height);
    default:
        return read_choice(body, key, named_views, &edit->view);
    }
}

/* Walks the members, which are usually one or two, in place of looking up every field. */
static bool read_edit(const struct reader *body, enum world_axes axes, struct pose_edit *edit) {
    json_t *object = (json_t *)body->object;
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        int index = choice_index(field_names, json_object_iter_key(at));
        if (index < 0) {
            continue;
        }
        edit->given |= 1U << index;
        if (!read_field(body, 1U << index, axes, edit)) {
            return false;
        }
    }
    return true;
}

static bool refuse_conflict(const struct reader *body, unsigned fields) {
    struct buffer others = {0};
    for (; fields & (fields - 1); fields &= fields - 1) {
        buffer_printf(&others, "%s%s", others.length ? " and " : "", first_name(fields));
    }
    read_refuse(body, PROBLEM_CONTRADICTION, first_name(fields),
                "disagrees with %s; leave one of them out", buffer_text(&others));
    buffer_finish(&others);
    return false;
}

static bool refuse_pose(const struct reader *body, const struct pose_edit *edit,
                        const struct pose *before, const struct pose *pose) {
    unsigned placing = edit->given & (POSE_EYE | POSE_CENTER | POSE_POSITION | POSE_DISTANCE);
    if (placing & POSE_CENTER && vec3_equal(pose->eye, before->eye)) {
        placing = POSE_CENTER;
    }
    const char *key = first_name(placing ? placing : edit->given);
    if (!point_is_in_bounds(pose->eye) || !point_is_in_bounds(pose->center) ||
        pose->distance > GEOMETRY_LARGEST) {
        return read_refuse(body, PROBLEM_INVALID_VALUE, key,
                           "takes the camera so far that matrices could overflow; the limit is %g",
                           GEOMETRY_LARGEST);
    }
    return read_refuse(body, PROBLEM_INVALID_VALUE, key,
                       "makes eye and center the same point, which leaves no direction to look in");
}

bool pose_read(const struct reader *body, enum world_axes axes, const struct globe *globe,
               const struct pose *current, struct pose *pose) {
    struct pose_edit edit = {0};
    if (!read_edit(body, axes, &edit)) {
        return false;
    }
    if (!edit.given) {
        return true;
    }
    struct pose result = *pose;
    if (edit.given & POSE_PLACE && !globe_is_set(globe)) {
        return read_refuse(body, PROBLEM_INVALID_VALUE, first_name(edit.given & POSE_PLACE),
                           "needs a globe; give \"globe\":\"wgs84\" too");
    }
    if (edit.given & POSE_HEIGHT && !(edit.given & POSE_EYE) &&
        edit.place.height <= -globe->radius / 2) {
        return read_refuse(body, PROBLEM_INVALID_VALUE, "height",
                           "is %g, which is more than half way to the middle of the globe",
                           edit.place.height);
    }
    unsigned conflict = globe_is_set(globe) ? globe_apply(globe, &result, &edit, current)
                                            : pose_apply(&result, &edit, current);
    if (conflict) {
        return refuse_conflict(body, conflict);
    }
    if (!pose_is_valid(&result)) {
        return refuse_pose(body, &edit, current ? current : pose, &result);
    }
    *pose = result;
    return true;
}

bool pose_read_trusted(const struct reader *record, struct pose *pose) {
    struct pose_edit edit = {0};
    if (!read_edit(record, AXES_Y_UP, &edit)) {
        return false;
    }
    struct pose base = pose_default();
    struct pose result;
    pose_solve(&base, &edit, edit.given, &result);
    if (!pose_is_valid(&result)) {
        return refuse_pose(record, &edit, &base, &result);
    }
    *pose = result;
    return true;
}

static void emit_state(struct buffer *out, const struct pose *pose, enum world_axes axes,
                       bool with_up) {
    emit_vec3(out, "eye", pose->eye, axes);
    emit_vec3(out, "center", pose->center, axes);
    if (with_up) {
        emit_vec3(out, "up", pose->up, axes);
    }
    emit_number(out, "distance", pose->distance);
    emit_number(out, "yaw", pose->angles.yaw);
    emit_number(out, "pitch", pose->angles.pitch);
    emit_number(out, "roll", pose->angles.roll);
}

void pose_emit(struct buffer *out, const struct pose *pose, enum world_axes axes,
               const struct globe *globe) {
    struct pose shown = *pose;
    shown.angles = globe_shown_angles(globe, pose);
    emit_state(out, &shown, axes, true);
    emit_quat(out, "quaternion", pose_quaternion(pose), axes);
    if (globe_is_set(globe)) {
        struct place place = globe_shown_place(globe, pose);
        emit_number(out, "latitude", place.latitude);
        emit_number(out, "longitude", place.longitude);
        emit_number(out, "height", place.height);
    }
}

void pose_emit_record(struct buffer *out, const struct pose *pose) {
    emit_state(out, pose, AXES_Y_UP, !pose->up_is_provisional);
}
