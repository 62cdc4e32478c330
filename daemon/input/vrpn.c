/* A client of VRPN 7, over TCP alone.
 *
 * Each side first sends a cookie with its version. Every message after that has a header of six
 * big-endian words, and a payload that is padded to a multiple of 8 bytes. The server names each
 * sender and each type before it uses them, and their ids hold only for that connection. */
#include <stdio.h>

#include "daemon/input/bytes.h"
#include "daemon/input/driver.h"
#include "protocol/base/alloc.h"

enum {
    COOKIE_SIZE = 24,
    HEADER_SIZE = 24,
    AT_SENDER = 12,
    AT_TYPE = 16,
    ALIGNMENT = 8,
    LARGEST_MESSAGE = 1 << 16,
    DEVICE_SIZE = 100,
    TYPE_NAMES_SENDER = -1,
    TYPE_NAMES_TYPE = -2,
};

static const char cookie[COOKIE_SIZE] = "vrpn: ver. 07.38  0";
static const char any_version[] = "vrpn: ver. ";
static const char our_version[] = "vrpn: ver. 07.";

/* The three may be one device. */
enum device {
    DEVICE_TRACKER,
    DEVICE_BUTTONS,
    DEVICE_ANALOG,
    DEVICES
};

enum {
    REPORT_TYPES = 4
};

/* What a name stands for on this connection. */
struct binding {
    bool is_known;
    int32_t id;
};

struct vrpn {
    char devices[DEVICES][DEVICE_SIZE];
    int sensor;

    struct vrpn_session {
        bool has_cookie;
        struct binding senders[DEVICES];
        struct binding types[REPORT_TYPES];
        struct controls controls;
        char offered[200]; /* the server's devices, as many as fit */
        char note[400];
    } session;
};

struct payload {
    const uint8_t *bytes;
    size_t length;
};

static bool malformed(struct problem *problem, const char *what) {
    return problem_set(problem, PROBLEM_BAD_REQUEST, NULL, "the VRPN server sent a malformed %s",
                       what);
}

static bool read_doubles(const uint8_t *bytes, int count, double *values) {
    for (int i = 0; i < count; i++) {
        values[i] = double_in_order(bytes + i * sizeof(double), BIG_ENDIAN);
        if (!isfinite(values[i])) {
            return false;
        }
    }
    return true;
}

/* A sensor's number, four bytes of filler, a position and a quaternion. */
static bool read_pose(struct vrpn *vrpn, struct payload payload, struct input_packet *packet,
                      struct problem *problem) {
    double v[7];
    if (payload.length != 8 + sizeof v) {
        return malformed(problem, "pose");
    }
    if (big_endian_int(payload.bytes) != vrpn->sensor) {
        packet->note = "the device reports, but not this sensor";
        return true;
    }
    if (!read_doubles(payload.bytes + 8, ARRAY_LENGTH(v), v)) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL, "the pose holds NaN or infinity");
    }
    /* A tracker of positions alone may send a quaternion of zeros, which a report takes as none. */
    packet->report = (struct tracker_report){
        .has_pose = true,
        .position = {v[0], v[1], v[2]},
        .quaternion = {v[3], v[4], v[5], v[6]},
    };
    return true;
}

static void set_button(struct controls *controls, int32_t number, bool is_down) {
    if (number < MAX_BUTTONS) {
        uint32_t bit = 1U << number;
        controls->buttons = is_down ? controls->buttons | bit : controls->buttons & ~bit;
        if (number >= controls->button_count) {
            controls->button_count = number + 1;
        }
    }
}

static bool report_controls(const struct vrpn *vrpn, struct input_packet *packet) {
    packet->report.has_controls = true;
    packet->report.controls = vrpn->session.controls;
    return true;
}

/* A button's number and its state. */
static bool read_button(struct vrpn *vrpn, struct payload payload, struct input_packet *packet,
                        struct problem *problem) {
    if (payload.length != 8 || big_endian_int(payload.bytes) < 0) {
        return malformed(problem, "change of a button");
    }
    set_button(&vrpn->session.controls, big_endian_int(payload.bytes),
               big_endian_int(payload.bytes + 4) != 0);
    return report_controls(vrpn, packet);
}

/* A count, and so many states. The server sends it to each new client. */
static bool read_buttons(struct vrpn *vrpn, struct payload payload, struct input_packet *packet,
                         struct problem *problem) {
    int count = (int)(payload.length / 4) - 1;
    if (count < 0 || big_endian_int(payload.bytes) != count) {
        return malformed(problem, "list of buttons");
    }
    for (int i = 0; i < count; i++) {
        set_button(&vrpn->session.controls, i,
                   big_endian_int(payload.bytes + (i + 1) * sizeof(int32_t)) != 0);
    }
    return report_controls(vrpn, packet);
}

/* A count, and so many values, all as doubles. */
static bool read_analog(struct vrpn *vrpn, struct payload payload, struct input_packet *packet,
                        struct problem *problem) {
    int count = (int)(payload.length / 8) - 1;
    struct controls controls = vrpn->session.controls;
    controls.analog_count = count < MAX_ANALOG ? count : MAX_ANALOG;
    if (count < 0 || double_in_order(payload.bytes, BIG_ENDIAN) != count ||
        !read_doubles(payload.bytes + 8, controls.analog_count, controls.analog)) {
        return malformed(problem, "list of analog values");
    }
    vrpn->session.controls = controls;
    return report_controls(vrpn, packet);
}

static const struct {
    const char *name;
    enum device device;
    bool (*read)(struct vrpn *vrpn, struct payload payload, struct input_packet *packet,
                 struct problem *problem);
} report_types[REPORT_TYPES] = {
    {"vrpn_Tracker Pos_Quat", DEVICE_TRACKER, read_pose},
    {"vrpn_Button Change", DEVICE_BUTTONS, read_button},
    {"vrpn_Button States", DEVICE_BUTTONS, read_buttons},
    {"vrpn_Analog Channel", DEVICE_ANALOG, read_analog},
};

static bool is_bound(const struct binding *binding, int32_t id) {
    return binding->is_known && binding->id == id;
}

static void bind_name(struct binding *binding, const char *wanted, const char *name, int32_t id) {
    if (*wanted && strcmp(name, wanted) == 0) {
        *binding = (struct binding){true, id};
    } else if (is_bound(binding, id)) {
        binding->is_known = false;
    }
}

/* A user who has a device's name wrong is told the right ones. */
static void name_sender(struct vrpn *vrpn, const char *name, int32_t id,
                        struct input_packet *packet) {
    struct vrpn_session *session = &vrpn->session;
    for (enum device device = 0; device < DEVICES; device++) {
        bind_name(&session->senders[device], vrpn->devices[device], name, id);
    }
    size_t used = strlen(session->offered);
    if (strcmp(name, "VRPN Control") != 0) {
        snprintf(session->offered + used, sizeof session->offered - used, "%s%s", used ? ", " : "",
                 name);
    }
    if (session->senders[DEVICE_TRACKER].is_known) {
        packet->note = "the server has this device, but sends no pose of it";
        return;
    }
    snprintf(session->note, sizeof session->note, "the server has no device \"%s\"; it has %s",
             vrpn->devices[DEVICE_TRACKER], *session->offered ? session->offered : "none");
    for (char *letter = session->note; *letter; letter++) {
        if ((unsigned char)*letter < ' ') {
            *letter = '?';
        }
    }
    packet->note = session->note;
}

/* The payload is a length and then the name, with its terminator. */
static bool read_description(struct vrpn *vrpn, int32_t type, int32_t id, struct payload payload,
                             struct input_packet *packet, struct problem *problem) {
    if (payload.length <= 4 || !memchr(payload.bytes + 4, '\0', payload.length - 4)) {
        return malformed(problem, "name");
    }
    const char *name = (const char *)payload.bytes + 4;
    if (type == TYPE_NAMES_SENDER) {
        name_sender(vrpn, name, id, packet);
        return true;
    }
    for (size_t i = 0; i < REPORT_TYPES; i++) {
        bind_name(&vrpn->session.types[i], report_types[i].name, name, id);
    }
    return true;
}

static bool parse(void *state, const uint8_t *bytes, size_t length, struct input_packet *packet,
                  struct problem *problem) {
    (void)length;
    struct vrpn *vrpn = state;
    struct vrpn_session *session = &vrpn->session;
    if (!session->has_cookie) {
        session->has_cookie = true;
        return true;
    }
    int32_t sender = big_endian_int(bytes + AT_SENDER);
    int32_t type = big_endian_int(bytes + AT_TYPE);
    struct payload payload = {bytes + HEADER_SIZE, big_endian_int(bytes) - HEADER_SIZE};
    if (type == TYPE_NAMES_SENDER || type == TYPE_NAMES_TYPE) {
        return read_description(vrpn, type, sender, payload, packet, problem);
    }
    for (size_t i = 0; i < REPORT_TYPES; i++) {
        if (is_bound(&session->types[i], type) &&
            is_bound(&session->senders[report_types[i].device], sender)) {
            return report_types[i].read(vrpn, payload, packet, problem);
        }
    }
    return true;
}

static bool starts_like(const uint8_t *bytes, size_t length, const char *start) {
    return memcmp(bytes, start, length < strlen(start) ? length : strlen(start)) == 0;
}

static bool measure(const void *state, const uint8_t *bytes, size_t length, size_t *size,
                    struct problem *problem) {
    const struct vrpn *vrpn = state;
    if (!vrpn->session.has_cookie) {
        *size = COOKIE_SIZE;
        return starts_like(bytes, length, our_version) ||
               problem_set(problem, PROBLEM_BAD_REQUEST, NULL, "%s",
                           starts_like(bytes, length, any_version)
                               ? "the server speaks another version of VRPN than 7"
                               : "what answers there is not a VRPN server");
    }
    if (length < HEADER_SIZE) {
        return true;
    }
    int32_t claimed = big_endian_int(bytes);
    if (claimed < HEADER_SIZE || claimed > LARGEST_MESSAGE) {
        return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                           "the VRPN server sent a message that claims a length of %d bytes",
                           claimed);
    }
    *size = ((size_t)claimed + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return true;
}

static void restart(void *state) {
    struct vrpn *vrpn = state;
    vrpn->session = (struct vrpn_session){0};
}

static bool parse_device(const char *name, char *value, void *device, struct problem *problem) {
    if (!*value || strlen(value) >= DEVICE_SIZE || strchr(value, '@')) {
        return option_refuse(problem, name, "a device's name without @HOST, such as Tracker0",
                             value);
    }
    memcpy(device, value, strlen(value) + 1);
    return true;
}

static bool check(void *state, const struct device_url *url, struct problem *problem) {
    struct vrpn *vrpn = state;
    if (!*vrpn->devices[DEVICE_TRACKER]) {
        return problem_set(problem, PROBLEM_MISSING_FIELD, "device",
                           "vrpn needs the tracker's name on the server, as in ?device=Tracker0");
    }
    for (enum device device = DEVICE_BUTTONS; device < DEVICES; device++) {
        if (*vrpn->devices[device] && !*url->thing) {
            return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                               "buttons and analog need a target like /rigs/NAME/tracked/wand");
        }
        if (!*vrpn->devices[device] && *url->thing) {
            memcpy(vrpn->devices[device], vrpn->devices[DEVICE_TRACKER], DEVICE_SIZE);
        }
    }
    return true;
}

static const struct url_option options[] = {
    {"device", parse_device, offsetof(struct vrpn, devices[DEVICE_TRACKER])},
    {"sensor", option_index, offsetof(struct vrpn, sensor)},
    {"buttons", parse_device, offsetof(struct vrpn, devices[DEVICE_BUTTONS])},
    {"analog", parse_device, offsetof(struct vrpn, devices[DEVICE_ANALOG])},
    {0},
};

const struct input_driver vrpn_driver = {
    .is_tracker = true,
    .initial_state = &(const struct vrpn){.sensor = 0},
    .state_size = sizeof(struct vrpn),
    .options = options,
    .check = check,
    .parse = parse,
    .stream = &(const struct input_stream){cookie, sizeof cookie, restart, measure},
};
