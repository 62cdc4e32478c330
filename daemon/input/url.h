/* What `--input PROTOCOL://HOST:PORT/TARGET?OPTIONS` says. */
#pragma once

#include "daemon/input/senders.h"
#include "daemon/model/document.h"

enum input_protocol {
    INPUT_OSC,
    INPUT_FREED,
    INPUT_OPENTRACK
};

/* In that order, and ended by NULL. */
extern const char *const input_protocol_names[];

enum {
    MAX_ZOOM_POINTS = 64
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
    enum input_protocol protocol;
    struct sockaddr_storage address;
    const char *after_address; /* the rest of the text that was parsed */
    struct senders allowed;
    char client[NAME_SIZE];

    /* For trackers only. */
    enum document_kind kind;
    char name[NAME_SIZE];
    struct tracker_mapping mapping;
    int freed_id;
};

bool input_url_parse(const char *text, struct input_url *url, struct problem *problem);
