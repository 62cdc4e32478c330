/* The "UDP over network" output of the head tracker opentrack. */
#include <endian.h>
#include <math.h>
#include <string.h>

#include "daemon/input/tracker.h"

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

static double double_at(const uint8_t *bytes) {
    uint64_t bits;
    double value;
    memcpy(&bits, bytes, sizeof bits);
    bits = le64toh(bits);
    memcpy(&value, &bits, sizeof value);
    return value;
}

static bool parse(const struct input_url *url, const uint8_t *bytes, size_t length,
                  struct input_write *write, struct problem *problem) {
    double values[VALUE_COUNT];
    if (length != sizeof values) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                           "the packet has a length of %zu bytes; one from opentrack has %zu",
                           length, sizeof values);
    }
    for (size_t i = 0; i < VALUE_COUNT; i++) {
        values[i] = double_at(bytes + i * sizeof(double));
        if (!isfinite(values[i])) {
            return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                               "the packet holds NaN or infinity");
        }
    }
    /* opentrack does not document its signs. Its x and its yaw seem to run against ours. */
    struct tracker_sample sample = {
        .position = {-values[X] / centimetres_a_metre, values[Y] / centimetres_a_metre,
                     values[Z] / centimetres_a_metre},
        .angles = {-values[YAW], values[PITCH], values[ROLL]},
    };
    return tracker_write(url, &sample, write, problem);
}

const struct input_driver opentrack_driver = {.is_tracker = true, .parse = parse};
