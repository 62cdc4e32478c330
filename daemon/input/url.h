/* What `--input PROTOCOL://HOST:PORT/TARGET?OPTIONS` says. */
#pragma once

#include "daemon/input/port.h"
#include "daemon/model/document.h"

enum {
    MAX_ZOOM_POINTS = 64,
    INPUT_ANY_ID = -1,
};

struct zoom_point {
    double raw, fovy;
};

/* From a tracker's space to its target's, in the order of these members. */
struct tracker_mapping {
    bool inverted[6]; /* x, y, z, yaw, pitch, roll */
    double scale;
    double heading;
    double offset[3];
    struct zoom_point zoom[MAX_ZOOM_POINTS]; /* by rising raw value */
    size_t zoom_count;
};

struct input_url {
    const char *protocol;
    const struct input_driver *driver;
    struct sockaddr_storage address;
    const char *after_address; /* the rest of the text that was parsed */
    struct senders allowed;
    char client[NAME_SIZE];

    /* For trackers only. */
    enum document_kind kind;
    char name[NAME_SIZE];
    struct tracker_mapping mapping;
    int id; /* which of the things in its stream */
};

bool input_url_parse(const char *text, struct input_url *url, struct problem *problem);

struct input_option {
    const char *name;
    /* `value` is decoded, and may be cut up. */
    bool (*parse)(struct input_url *url, char *value, struct problem *problem);
};

/* Takes `count` finite numbers with `separator` between them, and nothing else. */
bool option_numbers(const char *text, char separator, size_t count, double *numbers);

/* "OPTION must be EXPECTED, not VALUE". Returns false. */
bool option_refuse(struct problem *problem, const char *option, const char *expected,
                   const char *value);
