#include "daemon/model/motion/turn.h"

#include "protocol/geometry/scalar.h"

/* In degrees. Wide enough for angles that came from a quaternion in single precision. */
static const double same_roll = 1e-3;
static const double at_pole = 1e-9;

/* Half a turn keeps its sign, so that a tilt from 90 to -90 passes the horizon. */
static double unwrapped(double degrees, double reference) {
    double difference = degrees - reference;
    return fabs(difference) <= 180 ? degrees : reference + wrap_degrees(difference);
}

static struct angles all_unwrapped(struct angles angles, struct angles reference) {
    return (struct angles){unwrapped(angles.yaw, reference.yaw),
                           unwrapped(angles.pitch, reference.pitch),
                           unwrapped(angles.roll, reference.roll)};
}

static double separation(struct angles a, struct angles b) {
    return fabs(a.yaw - b.yaw) + fabs(a.pitch - b.pitch) + fabs(a.roll - b.roll);
}

struct angles angles_rolled_at_pole(struct angles angles, double roll) {
    double pitch = wrap_degrees(angles.pitch);
    if (fabs(fabs(pitch) - 90) < at_pole) {
        angles.yaw += pitch > 0 ? roll - angles.roll : angles.roll - roll;
        angles.roll = roll;
    }
    return angles;
}

struct angles angles_near(struct angles angles, struct angles reference) {
    angles = angles_rolled_at_pole(angles, reference.roll);
    struct angles over_the_pole = {angles.yaw + 180, 180 - angles.pitch, angles.roll + 180};
    struct angles plain = all_unwrapped(angles, reference);
    struct angles folded = all_unwrapped(over_the_pole, reference);
    bool folded_is_nearer =
        separation(folded, reference) < separation(plain, reference) - same_roll;
    return folded_is_nearer ? folded : plain;
}

bool angles_share_roll(struct angles a, struct angles b) {
    return fabs(a.roll - b.roll) < same_roll;
}
