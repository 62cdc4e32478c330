#include "protocol/geometry/pose_edit.h"

#include <stddef.h>

#include "protocol/geometry/scalar.h"

enum {
    SETS_YAW = POSE_YAW | POSE_AZIMUTH | POSE_VIEW,
    SETS_ROLL = POSE_ROLL | POSE_TWIST | POSE_VIEW,
    TURNS_IN_PLACE = POSE_YAW | POSE_PITCH | POSE_ROLL | POSE_QUATERNION,
    TURNS_AROUND = POSE_AZIMUTH | POSE_ELEVATION | POSE_TWIST | POSE_VIEW,
    TURNS = TURNS_IN_PLACE | TURNS_AROUND,
    LOOK_AT = POSE_EYE | POSE_CENTER | POSE_UP,
    SETS_EYE = POSE_EYE | POSE_POSITION,
};

const char *const named_views[] = {"front",  "back",      "right",    "left",      "top",
                                   "bottom", "isometric", "dimetric", "trimetric", NULL};

/* In the same order. The isometric pitch is atan(1 / sqrt 2). */
static const struct angles named_view_angles[] = {
    {0, 0, 0},
    {180, 0, 0},
    {90, 0, 0},
    {-90, 0, 0},
    {0, -90, 0},
    {0, 90, 0},
    {45, -35.264389682754654, 0},
    {45, -30, 0},
    {30, -20, 0},
};

static struct vec3 given_eye(const struct pose_edit *edit, unsigned given) {
    return given & POSE_EYE ? edit->eye : edit->position;
}

static struct vec3 wanted_up(const struct pose *base, const struct pose_edit *edit,
                             unsigned given) {
    return given & POSE_UP ? edit->up : pose_lasting_up(base);
}

static struct pose solve_look_at(const struct pose *base, const struct pose_edit *edit,
                                 unsigned given) {
    struct vec3 eye = given & POSE_EYE ? edit->eye : base->eye;
    struct vec3 center = given & POSE_CENTER ? edit->center : base->center;
    struct pose pose = pose_look_at(eye, center, wanted_up(base, edit, given), base->angles.yaw);
    /* A new `up` only rolls: the other numbers must not pick up rounding. */
    if (vec3_equal(eye, base->eye) && vec3_equal(center, base->center)) {
        pose.distance = base->distance;
        if (fabs(base->angles.pitch) < 90) {
            pose.angles = base->angles;
            pose.angles.roll = roll_toward(base->angles, pose.up);
        }
    }
    return pose;
}

/* Whether the fields give a line of sight, which then takes its roll from `up`. */
static bool gives_direction(unsigned given) {
    return given & POSE_NORMAL || (given & (SETS_EYE | POSE_CENTER)) == (POSE_EYE | POSE_CENTER);
}

static struct angles angles_of_quaternion(const struct pose *base, struct quat quaternion) {
    bool is_present = quat_angle_between(quaternion, pose_quaternion(base)) < 1e-12;
    return is_present ? base->angles : quat_to_angles(quaternion);
}

/* Each form overrides the one before; agrees() finds out whether that contradicted any. */
static struct angles solve_angles(const struct pose *base, const struct pose_edit *edit,
                                  unsigned given) {
    struct angles angles = base->angles;
    if (gives_direction(given)) {
        struct vec3 back = given & POSE_NORMAL ? edit->normal : vec3_sub(edit->eye, edit->center);
        if (!(given & TURNS)) {
            return angles_from_back_and_up(back, wanted_up(base, edit, given), angles.yaw);
        }
        angles = angles_from_back(back, angles.yaw);
        angles.roll = base->angles.roll;
    }
    if (given & POSE_QUATERNION) {
        angles = angles_of_quaternion(base, edit->quaternion);
    }
    if (given & POSE_VIEW) {
        angles = named_view_angles[edit->view];
    }
    angles.yaw = given & POSE_AZIMUTH ? edit->azimuth : angles.yaw;
    angles.pitch = given & POSE_ELEVATION ? -edit->elevation : angles.pitch;
    angles.roll = given & POSE_TWIST ? edit->twist : angles.roll;
    angles.yaw = given & POSE_YAW ? edit->yaw : angles.yaw;
    angles.pitch = given & POSE_PITCH ? edit->pitch : angles.pitch;
    angles.roll = given & POSE_ROLL ? edit->roll : angles.roll;

    if (given & SETS_ROLL) {
        return angles;
    }
    if (given & POSE_QUATERNION && given & SETS_YAW) {
        /* At a pole any yaw suits a quaternion, with the right roll. */
        angles.roll = roll_toward(angles, quat_to_basis(edit->quaternion).up);
    } else if (given & POSE_UP && !(given & POSE_QUATERNION)) {
        angles.roll = roll_toward(angles, edit->up);
    }
    return angles;
}

bool pose_keeps_eye(unsigned given) {
    if (given & (SETS_EYE | POSE_CENTER)) {
        return given & SETS_EYE;
    }
    return !(given & (TURNS_AROUND | POSE_DISTANCE));
}

static struct pose solve_mixed(const struct pose *base, const struct pose_edit *edit,
                               unsigned given) {
    struct vec3 eye = given & SETS_EYE ? given_eye(edit, given) : base->eye;
    struct vec3 center = given & POSE_CENTER ? edit->center : base->center;
    bool gives_both_ends = given & SETS_EYE && given & POSE_CENTER;
    double distance = gives_both_ends ? vec3_distance(eye, center) : base->distance;
    distance = given & POSE_DISTANCE ? edit->distance : distance;

    struct angles angles = solve_angles(base, edit, given);
    struct pose pose = pose_keeps_eye(given) ? pose_at_eye(eye, angles, distance)
                                             : pose_around_center(center, angles, distance);
    bool stays_put = pose.angles.yaw == base->angles.yaw &&
                     pose.angles.pitch == base->angles.pitch && distance == base->distance &&
                     vec3_equal(eye, base->eye) && vec3_equal(center, base->center);
    if (gives_both_ends || stays_put) {
        pose.eye = eye;
        pose.center = center;
    }

    if (given & POSE_UP || (gives_direction(given) && !(given & TURNS))) {
        pose.up = wanted_up(base, edit, given);
        pose.up_is_provisional = false;
    } else if (!(given & TURNS)) {
        pose.up = base->up;
        pose.up_is_provisional = base->up_is_provisional;
    }
    return pose;
}

static bool angles_agree(double a, double b) {
    return fabs(wrap_degrees(wrap_degrees(a) - b)) <= to_degrees(GEOMETRY_TOLERANCE);
}

static bool points_agree(const struct pose *pose, struct vec3 a, struct vec3 b) {
    double rounding = 1e-14 * vec3_extent(a);
    return vec3_distance(a, b) <= GEOMETRY_TOLERANCE * pose->distance + rounding;
}

static bool up_agrees(const struct pose *pose, const struct basis *basis) {
    if (directions_are_parallel(pose->up, basis->back)) {
        return angles_agree(pose->angles.roll, 0);
    }
    struct vec3 seen = basis_to_local(basis, vec3_normalize(pose->up));
    return fabs(seen.x) <= 2 * GEOMETRY_TOLERANCE && seen.y >= -GEOMETRY_TOLERANCE;
}

static bool view_agrees(struct angles view, struct angles angles) {
    return angles_agree(view.yaw, angles.yaw) && angles_agree(view.pitch, angles.pitch) &&
           angles_agree(view.roll, angles.roll);
}

static bool agrees(const struct pose *pose, const struct pose_edit *edit, unsigned given) {
    struct basis basis = pose_basis(pose);
    struct angles angles = pose->angles;
    return points_agree(pose, pose->eye, vec3_step(pose->center, basis.back, pose->distance)) &&
           (!(given & POSE_POSITION) || points_agree(pose, pose->eye, edit->position)) &&
           (!(given & POSE_UP) || up_agrees(pose, &basis)) &&
           (!(given & POSE_NORMAL) ||
            vec3_distance(vec3_normalize(edit->normal), basis.back) <= GEOMETRY_TOLERANCE) &&
           (!(given & POSE_QUATERNION) ||
            angles_agree(quat_angle_between(edit->quaternion, pose_quaternion(pose)) / 2, 0)) &&
           (!(given & POSE_VIEW) || view_agrees(named_view_angles[edit->view], angles)) &&
           (!(given & POSE_AZIMUTH) || angles_agree(edit->azimuth, angles.yaw)) &&
           (!(given & POSE_ELEVATION) || angles_agree(-edit->elevation, angles.pitch)) &&
           (!(given & POSE_TWIST) || angles_agree(edit->twist, angles.roll));
}

bool pose_solve(const struct pose *base, const struct pose_edit *edit, unsigned given,
                struct pose *pose) {
    if (!(given & ~LOOK_AT)) {
        *pose = given ? solve_look_at(base, edit, given) : *base;
        return true;
    }
    *pose = solve_mixed(base, edit, given);
    bool is_single_field = (given & (given - 1)) == 0;
    return is_single_field || agrees(pose, edit, given);
}

/* The rest decides which fields of a write count. A client may send back all that it read with one
 * thing changed, so the fields that it left alone must give way to that one. */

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

unsigned pose_changed_fields(const struct pose_edit *edit, const struct pose *current) {
    return changed_fields(edit, current, 0) & ~POSE_PLACE;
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
