/* Which fields of a write count. A client may send back all that it read with one thing changed, so
 * the fields that it left alone must give way to that one. */
#include "protocol/geometry/pose_edit.h"

#include "protocol/geometry/scalar.h"

enum {
    BOTH_ENDS = POSE_EYE | POSE_CENTER,
    WHOLE_POSE = BOTH_ENDS | POSE_UP,
    WHOLE_DOCUMENT = WHOLE_POSE | POSE_DISTANCE | POSE_YAW | POSE_PITCH | POSE_ROLL,
};

static bool same_angle(double a, double b, double tolerance) {
    return fabs(wrap_degrees(wrap_degrees(a) - b)) <= to_degrees(tolerance);
}

/* The tolerance allows for a client that rounds to six decimals or to single precision. */
static bool same_point(struct vec3 a, struct vec3 b, double tolerance) {
    return vec3_extent(vec3_sub(a, b)) <= tolerance * fmax(1, vec3_extent(b) / 10);
}

static bool field_matches(const struct pose_edit *edit, unsigned field, const struct pose *pose,
                          double tolerance) {
    switch (field) {
    case POSE_EYE:
        return same_point(edit->eye, pose->eye, tolerance);
    case POSE_CENTER:
        return same_point(edit->center, pose->center, tolerance);
    case POSE_POSITION:
        return same_point(edit->position, pose->eye, tolerance);
    case POSE_UP:
        return same_point(edit->up, pose->up, tolerance);
    case POSE_DISTANCE:
        return fabs(edit->distance - pose->distance) <= tolerance * fmax(1, pose->distance / 10);
    case POSE_YAW:
        return same_angle(edit->yaw, pose->angles.yaw, tolerance);
    case POSE_PITCH:
        return same_angle(edit->pitch, pose->angles.pitch, tolerance);
    case POSE_ROLL:
        return same_angle(edit->roll, pose->angles.roll, tolerance);
    case POSE_AZIMUTH:
        return same_angle(edit->azimuth, pose->angles.yaw, tolerance);
    case POSE_ELEVATION:
        return same_angle(-edit->elevation, pose->angles.pitch, tolerance);
    case POSE_TWIST:
        return same_angle(edit->twist, pose->angles.roll, tolerance);
    case POSE_QUATERNION:
        /* Never exact: it may have been to other axes and back. */
        return quat_angle_between(edit->quaternion, pose_quaternion(pose)) <=
               2 * to_degrees(tolerance) + 1e-12;
    default:
        /* No document shows `normal` or `view`, so they cannot have come along. */
        return false;
    }
}

static unsigned changed_fields(const struct pose_edit *edit, const struct pose *current,
                               double tolerance) {
    unsigned changed = 0;
    for (unsigned field = 1; field <= edit->given; field <<= 1) {
        if (edit->given & field && !field_matches(edit, field, current, tolerance)) {
            changed |= field;
        }
    }
    return changed;
}

static unsigned fewest_in_conflict(const struct pose *base, const struct pose_edit *edit,
                                   unsigned given) {
    struct pose unused;
    for (unsigned field = POSE_FIELDS_END; field; field >>= 1) {
        if (given & field && !pose_solve(base, edit, given & ~field, &unused)) {
            given &= ~field;
        }
    }
    return given;
}

/* The fields that count once the others have given way. */
static unsigned prevailing_fields(const struct pose_edit *edit, const struct pose *current,
                                  unsigned changed) {
    unsigned clearly_changed = changed_fields(edit, current, GEOMETRY_TOLERANCE);
    unsigned prevailing = clearly_changed ? clearly_changed : changed;
    /* A lone eye or center says which end stays, and contradicts no angle. */
    unsigned ends = edit->given & (BOTH_ENDS | POSE_POSITION);
    return ends == POSE_EYE || ends == POSE_CENTER ? prevailing | ends : prevailing;
}

unsigned pose_apply(struct pose *pose, const struct pose_edit *edit, const struct pose *current) {
    unsigned given = edit->given;
    bool starts_at_current =
        current && ((given & WHOLE_POSE) == WHOLE_POSE || pose_equal(pose, current));
    struct pose base = starts_at_current ? *current : *pose;
    unsigned changed = current ? changed_fields(edit, current, 0) : given;
    if (starts_at_current && !changed) {
        *pose = base;
        return 0;
    }

    /* One edit in a whole document is made as such even if it is too small to disagree. */
    bool is_one_edit =
        current && (given & WHOLE_DOCUMENT) == WHOLE_DOCUMENT && (changed & (changed - 1)) == 0;
    struct pose result;
    if (!is_one_edit && pose_solve(&base, edit, given, &result)) {
        *pose = result;
        return 0;
    }
    if (current) {
        given = prevailing_fields(edit, current, changed);
        if (!starts_at_current && pose_solve(&base, edit, edit->given & ~given, &result)) {
            base = result;
        }
        if (pose_solve(&base, edit, given, &result)) {
            *pose = result;
            return 0;
        }
    }
    return fewest_in_conflict(&base, edit, given);
}
