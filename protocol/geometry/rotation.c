#include "protocol/geometry/rotation.h"

#include "protocol/geometry/scalar.h"

/* The sine of an angle too small to give a direction of its own. */
static const double parallel_sine = 1e-9;

struct basis basis_from_angles(struct angles angles) {
    double sy, cy, sp, cp, sr, cr;
    sincos_degrees(angles.yaw, &sy, &cy);
    sincos_degrees(angles.pitch, &sp, &cp);
    sincos_degrees(angles.roll, &sr, &cr);
    struct vec3 level_right = vec3(cy, 0, -sy);
    struct vec3 level_up = vec3(sy * sp, cp, cy * sp);
    return (struct basis){
        .right = vec3_step(vec3_scale(level_right, cr), level_up, sr),
        .up = vec3_step(vec3_scale(level_up, cr), level_right, -sr),
        .back = vec3(sy * cp, -sp, cy * cp),
    };
}

struct vec3 basis_to_world(const struct basis *basis, struct vec3 v) {
    struct vec3 sum = vec3_scale(basis->right, v.x);
    return vec3_step(vec3_step(sum, basis->up, v.y), basis->back, v.z);
}

struct vec3 basis_to_local(const struct basis *basis, struct vec3 v) {
    return vec3(vec3_dot(basis->right, v), vec3_dot(basis->up, v), vec3_dot(basis->back, v));
}

/* The error of an angle that comes from unit vectors does not shrink with the angle, so this
 * rounds by an absolute amount, unlike tidy(). */
static double angle_of(double y, double x) {
    double degrees = atan2_degrees(y, x);
    double rounded = rint(degrees * 1e6) / 1e6;
    return wrap_degrees(fabs(degrees - rounded) < 1e-12 ? rounded : degrees);
}

struct angles angles_from_back(struct vec3 back, double pole_yaw) {
    struct vec3 unit = vec3_normalize(back);
    double horizontal = sqrt(unit.x * unit.x + unit.z * unit.z);
    if (horizontal < parallel_sine) {
        return (struct angles){pole_yaw, unit.y > 0 ? -90 : 90, 0};
    }
    return (struct angles){angle_of(unit.x, unit.z), angle_of(-unit.y, horizontal), 0};
}

double roll_toward(struct angles angles, struct vec3 up) {
    struct basis level = basis_from_angles((struct angles){angles.yaw, angles.pitch, 0});
    struct vec3 seen = basis_to_local(&level, vec3_normalize(up));
    if (seen.x * seen.x + seen.y * seen.y < parallel_sine * parallel_sine) {
        return 0;
    }
    return angle_of(-seen.x, seen.y);
}

struct angles angles_from_back_and_up(struct vec3 back, struct vec3 up, double pole_yaw) {
    struct angles angles = angles_from_back(back, pole_yaw);
    if (fabs(angles.pitch) != 90) {
        angles.roll = roll_toward(angles, up);
    } else if (!directions_are_parallel(up, vec3(0, 1, 0))) {
        double sign = angles.pitch / 90;
        angles.yaw = angle_of(sign * up.x, sign * up.z);
    }
    return angles;
}

struct angles angles_from_basis(const struct basis *basis) {
    return angles_from_back_and_up(basis->back, basis->up, 0);
}

bool directions_are_parallel(struct vec3 a, struct vec3 b) {
    return vec3_length(vec3_cross(vec3_normalize(a), vec3_normalize(b))) < parallel_sine;
}
