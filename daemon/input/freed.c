#include "daemon/input/freed.h"

/* Where the fields of a message start. Those of three bytes are big-endian. */
enum {
    AT_TYPE = 0,
    AT_CAMERA = 1,
    AT_PAN = 2,
    AT_TILT = 5,
    AT_ROLL = 8,
    AT_X = 11,
    AT_Y = 14,
    AT_Z = 17,
    AT_ZOOM = 20,
    MESSAGE_SIZE = 29,
};

enum {
    TYPE_D1 = 0xD1,
    SUM_OF_BYTES = 0x40,
};

static const double units_a_degree = 32768;
static const double units_a_metre = 64000;

static int32_t unsigned_at(const uint8_t *field) {
    return field[0] << 16 | field[1] << 8 | field[2];
}

static int32_t signed_at(const uint8_t *field) {
    return unsigned_at(field) - (field[0] & 0x80 ? 1 << 24 : 0);
}

static bool check_message(const uint8_t *message, struct problem *problem) {
    if (message[AT_TYPE] != TYPE_D1) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                           "the FreeD message has type %02X, not D1", message[AT_TYPE]);
    }
    unsigned sum = 0;
    for (size_t i = 0; i < MESSAGE_SIZE; i++) {
        sum += message[i];
    }
    return sum % 256 == SUM_OF_BYTES || problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                                                    "the FreeD message has a wrong checksum");
}

/* FreeD has Z up and Y forward, and pans and rolls clockwise. */
static struct tracker_sample read_message(const uint8_t *message) {
    return (struct tracker_sample){
        .position = {signed_at(message + AT_X) / units_a_metre,
                     signed_at(message + AT_Z) / units_a_metre,
                     -signed_at(message + AT_Y) / units_a_metre},
        .angles = {-signed_at(message + AT_PAN) / units_a_degree,
                   signed_at(message + AT_TILT) / units_a_degree,
                   -signed_at(message + AT_ROLL) / units_a_degree},
        .zoom = unsigned_at(message + AT_ZOOM),
    };
}

bool freed_parse(const uint8_t *bytes, size_t length, int id, struct tracker_sample *sample,
                 bool *found, struct problem *problem) {
    *found = false;
    if (length == 0 || length % MESSAGE_SIZE != 0) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                           "the packet has a length of %zu bytes; a FreeD D1 message has %d",
                           length, MESSAGE_SIZE);
    }
    for (const uint8_t *message = bytes; message < bytes + length; message += MESSAGE_SIZE) {
        if (!check_message(message, problem)) {
            return false;
        }
        if (id == FREED_ANY_CAMERA || id == message[AT_CAMERA]) {
            *sample = read_message(message);
            *found = true;
        }
    }
    return true;
}
