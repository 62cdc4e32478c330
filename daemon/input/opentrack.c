/* The "UDP over network" output of the head tracker opentrack. */
#include "daemon/input/bytes.h"
#include "daemon/input/driver.h"

/* The packet is these, as little-endian doubles. */
enum {
    X,
    Y,
    Z,
    YAW,
    PITCH,
    ROLL,
    VALUE_COUNT
};

static const double centimetres_a_metre = 100;

/* With its bytes reversed a double is nearly always minute or vast. */
static bool are_plausible(const uint8_t *bytes, int byte_order) {
    for (size_t i = 0; i < VALUE_COUNT; i++) {
        double size = fabs(double_in_order(bytes + i * sizeof(double), byte_order));
        if (size != 0 && !(size > 1e-30 && size < 1e6)) {
            return false;
        }
    }
    return true;
}

static bool parse(void *state, const uint8_t *bytes, size_t length, struct input_packet *packet,
                  struct problem *problem) {
    (void)state;
    double values[VALUE_COUNT];
    if (length != sizeof values) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                           "the packet has a length of %zu bytes; one from opentrack has %zu",
                           length, sizeof values);
    }
    if (!are_plausible(bytes, LITTLE_ENDIAN) && are_plausible(bytes, BIG_ENDIAN)) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                           "the values are in the wrong byte order: they are big-endian, and "
                           "opentrack's are little-endian");
    }
    for (size_t i = 0; i < VALUE_COUNT; i++) {
        values[i] = double_in_order(bytes + i * sizeof(double), LITTLE_ENDIAN);
        if (!isfinite(values[i])) {
            return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                               "the packet holds NaN or infinity");
        }
    }
    /* Its x and its yaw run against ours, as its own FlightGear and SimConnect outputs show. */
    packet->report = (struct tracker_report){
        .has_pose = true,
        .position = {-values[X] / centimetres_a_metre, values[Y] / centimetres_a_metre,
                     values[Z] / centimetres_a_metre},
        .angles = {-values[YAW], values[PITCH], values[ROLL]},
    };
    return true;
}

const struct input_driver opentrack_driver = {.is_tracker = true, .parse = parse};
