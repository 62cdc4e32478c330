#include "daemon/input/freed.h"

#include "daemon/input/driver.h"
#include "protocol/geometry/conventions.h"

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
    AT_CHECKSUM = 28,
};

enum {
    TYPE_D1 = 0xD1,
    SUM_OF_BYTES = 0x40,
    FIELD_VALUES = 1 << 24,
    ANY_CAMERA = -1,
};

static const double units_a_degree = 32768;
static const double units_a_metre = 64000;

struct freed {
    int id;
    bool ignores_checksum;
    struct freed_zoom zoom;
};

/* Straight lines between the points, and level beyond the first and the last. `from` may fall. */
static double interpolate(const double *from, const double *to, size_t count, double value) {
    double sign = from[0] <= from[count - 1] ? 1 : -1;
    if (sign * value <= sign * from[0]) {
        return to[0];
    }
    for (size_t i = 1; i < count; i++) {
        if (sign * value < sign * from[i]) {
            return to[i - 1] +
                   (value - from[i - 1]) / (from[i] - from[i - 1]) * (to[i] - to[i - 1]);
        }
    }
    return to[count - 1];
}

static uint8_t sum_of(const uint8_t *message) {
    uint8_t sum = 0;
    for (size_t i = 0; i < FREED_MESSAGE_SIZE; i++) {
        sum += message[i];
    }
    return sum;
}

static int32_t unsigned_at(const uint8_t *field) {
    return field[0] << 16 | field[1] << 8 | field[2];
}

static int32_t signed_at(const uint8_t *field) {
    return unsigned_at(field) - (field[0] & 0x80 ? FIELD_VALUES : 0);
}

static void put_field(uint8_t *field, double value) {
    uint32_t bits = (uint32_t)lrint(value);
    field[0] = bits >> 16;
    field[1] = bits >> 8;
    field[2] = bits;
}

bool freed_encode(int id, const struct tracker_report *pose, const struct freed_zoom *zoom,
                  uint8_t message[FREED_MESSAGE_SIZE], struct problem *problem) {
    struct vec3 at = vec3_scale(vec3_to_axes(pose->position, AXES_Z_UP), units_a_metre);
    if (!vec3_is_finite(at) || vec3_extent(at) > FIELD_VALUES / 2.0 - 1) {
        return problem_set(problem, PROBLEM_LIMIT, NULL,
                           "the camera is beyond FreeD's range of 131.07 m along each axis; bring "
                           "it in with offset= or scale=");
    }
    memset(message, 0, FREED_MESSAGE_SIZE);
    message[AT_TYPE] = TYPE_D1;
    message[AT_CAMERA] = id;
    put_field(message + AT_PAN, -pose->angles.yaw * units_a_degree);
    put_field(message + AT_TILT, pose->angles.pitch * units_a_degree);
    put_field(message + AT_ROLL, -pose->angles.roll * units_a_degree);
    put_field(message + AT_X, at.x);
    put_field(message + AT_Y, at.y);
    put_field(message + AT_Z, at.z);
    if (zoom->count > 0) {
        double raw = interpolate(zoom->fovy, zoom->raw, zoom->count, pose->fovy);
        if (raw < 0 || raw > FIELD_VALUES - 1) {
            return problem_set(problem, PROBLEM_LIMIT, NULL,
                               "zoom= gives a raw value beyond FreeD's range of 0 to %d",
                               FIELD_VALUES - 1);
        }
        put_field(message + AT_ZOOM, raw);
    }
    message[AT_CHECKSUM] = SUM_OF_BYTES - sum_of(message);
    return true;
}

static bool check_message(const struct freed *freed, const uint8_t *message,
                          struct problem *problem) {
    if (message[AT_TYPE] != TYPE_D1) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                           "the FreeD message has type %02X, not D1", message[AT_TYPE]);
    }
    return freed->ignores_checksum || sum_of(message) == SUM_OF_BYTES ||
           problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                       "the FreeD message has a wrong checksum; if the device always sends 0 "
                       "there, add checksum=off");
}

/* FreeD has Z up and Y forward, and pans and rolls clockwise. */
static void read_message(const struct freed_zoom *zoom, const uint8_t *message,
                         struct tracker_report *report) {
    report->has_pose = true;
    report->position =
        vec3(signed_at(message + AT_X) / units_a_metre, signed_at(message + AT_Y) / units_a_metre,
             signed_at(message + AT_Z) / units_a_metre);
    report->angles = (struct angles){-signed_at(message + AT_PAN) / units_a_degree,
                                     signed_at(message + AT_TILT) / units_a_degree,
                                     -signed_at(message + AT_ROLL) / units_a_degree};
    if (zoom->count > 0) {
        report->fovy =
            interpolate(zoom->raw, zoom->fovy, zoom->count, unsigned_at(message + AT_ZOOM));
    }
}

/* Takes the last message of the input's camera. One bad message makes the whole datagram bad. */
static bool parse(void *state, const uint8_t *bytes, size_t length, struct input_packet *packet,
                  struct problem *problem) {
    const struct freed *freed = state;
    if (length == 0 || length % FREED_MESSAGE_SIZE != 0) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                           "the packet has a length of %zu bytes; a FreeD D1 message has %d",
                           length, FREED_MESSAGE_SIZE);
    }
    const uint8_t *last = NULL;
    for (const uint8_t *message = bytes; message < bytes + length; message += FREED_MESSAGE_SIZE) {
        if (!check_message(freed, message, problem)) {
            return false;
        }
        if (freed->id == ANY_CAMERA || freed->id == message[AT_CAMERA]) {
            last = message;
        }
    }
    if (last) {
        read_message(&freed->zoom, last, &packet->report);
    } else {
        packet->note = "packets arrive, but none with this camera id";
    }
    return true;
}

bool freed_parse_id(const char *name, char *value, void *id, struct problem *problem) {
    return (option_index(name, value, id, problem) && *(int *)id <= UINT8_MAX) ||
           option_refuse(problem, name, "a whole number from 0 to 255", value);
}

bool freed_parse_zoom(const char *name, char *value, void *table, struct problem *problem) {
    struct freed_zoom *zoom = table;
    for (char *item; (item = strsep(&value, ","));) {
        double pair[2];
        if (!option_numbers(item, ':', 2, pair) || pair[1] <= 0 || pair[1] >= 180) {
            return option_refuse(problem, name, "RAW:FOVY pairs with a fovy between 0 and 180",
                                 item);
        }
        if (zoom->count > 0 && pair[0] <= zoom->raw[zoom->count - 1]) {
            return option_refuse(problem, name, "in the order of rising raw values", item);
        }
        if (zoom->count == FREED_MAX_ZOOM_POINTS) {
            return problem_set(problem, PROBLEM_LIMIT, name, "zoom takes at most %d pairs",
                               FREED_MAX_ZOOM_POINTS);
        }
        zoom->raw[zoom->count] = pair[0];
        zoom->fovy[zoom->count++] = pair[1];
    }
    return true;
}

static bool parse_checksum(const char *name, char *value, void *ignores, struct problem *problem) {
    int choice = 0;
    bool parsed =
        choice_parse((const char *const[]){"on", "off", NULL}, value, name, &choice, problem);
    *(bool *)ignores = choice == 1;
    return parsed;
}

static bool check(void *state, const struct device_url *url, struct problem *problem) {
    const struct freed *freed = state;
    return freed->zoom.count == 0 || url->kind == DOCUMENT_CAMERA ||
           problem_set(problem, PROBLEM_INVALID_VALUE, "zoom",
                       "zoom needs a camera as its target: what a rig tracks has no lens");
}

static const struct url_option options[] = {
    {"id", freed_parse_id, offsetof(struct freed, id)},
    {"zoom", freed_parse_zoom, offsetof(struct freed, zoom)},
    {"checksum", parse_checksum, offsetof(struct freed, ignores_checksum)},
    {0},
};

const struct input_driver freed_driver = {
    .is_tracker = true,
    .has_z_up = true,
    .initial_state = &(const struct freed){.id = ANY_CAMERA},
    .state_size = sizeof(struct freed),
    .options = options,
    .check = check,
    .parse = parse,
};
