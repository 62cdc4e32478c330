/* FreeD D1, which camera trackers and PTZ heads send. A datagram holds one message or several. */
#include "daemon/input/tracker.h"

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

/* Takes the last message of the input's camera. One bad message makes the whole datagram bad. */
static bool parse(const struct input_url *url, const uint8_t *bytes, size_t length,
                  struct input_write *write, struct problem *problem) {
    if (length == 0 || length % MESSAGE_SIZE != 0) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                           "the packet has a length of %zu bytes; a FreeD D1 message has %d",
                           length, MESSAGE_SIZE);
    }
    const uint8_t *last = NULL;
    for (const uint8_t *message = bytes; message < bytes + length; message += MESSAGE_SIZE) {
        if (!check_message(message, problem)) {
            return false;
        }
        if (url->id == INPUT_ANY_ID || url->id == message[AT_CAMERA]) {
            last = message;
        }
    }
    if (!last) {
        return true;
    }
    struct tracker_sample sample = read_message(last);
    return tracker_write(url, &sample, write, problem);
}

static bool parse_id(struct input_url *url, char *value, struct problem *problem) {
    double id = 0;
    if (!option_numbers(value, ',', 1, &id) || id < 0 || id > UINT8_MAX || id != floor(id)) {
        return option_refuse(problem, "id", "a whole number from 0 to 255", value);
    }
    url->id = (int)id;
    return true;
}

static bool parse_zoom(struct input_url *url, char *value, struct problem *problem) {
    struct tracker_mapping *mapping = &url->mapping;
    for (char *item; (item = strsep(&value, ","));) {
        double pair[2];
        size_t count = mapping->zoom_count;
        if (!option_numbers(item, ':', 2, pair) || pair[1] <= 0 || pair[1] >= 180) {
            return option_refuse(problem, "zoom", "RAW:FOVY pairs with a fovy between 0 and 180",
                                 item);
        }
        if (count > 0 && pair[0] <= mapping->zoom[count - 1].raw) {
            return option_refuse(problem, "zoom", "in the order of rising raw values", item);
        }
        if (count == MAX_ZOOM_POINTS) {
            return problem_set(problem, PROBLEM_LIMIT, "zoom", "zoom takes at most %d pairs",
                               MAX_ZOOM_POINTS);
        }
        mapping->zoom[mapping->zoom_count++] = (struct zoom_point){pair[0], pair[1]};
    }
    return url->kind == DOCUMENT_CAMERA ||
           problem_set(problem, PROBLEM_INVALID_VALUE, "zoom",
                       "zoom needs a camera as its target: a rig's head has no lens");
}

const struct input_driver freed_driver = {
    .is_tracker = true,
    .options = (const struct input_option[]){{"id", parse_id}, {"zoom", parse_zoom}, {0}},
    .parse = parse,
    .only_others = "packets arrive, but none yet with this camera id",
};
