#include <stddef.h>

#include "protocol/geometry/pose_edit.h"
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

static bool keeps_eye(unsigned given) {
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
    struct pose pose = keeps_eye(given) ? pose_at_eye(eye, angles, distance)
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
