/* A camera's round trip through some poses, with the update that each must cause at each topic.
 * The updates are put together from camrigd's answers to GET. They are what its pushes are checked
 * against, and what the other servers relay, so all servers send the same bytes. */
#pragma once

#include "tests/bench/kit/websocket.h"
#include "tests/bench/speed/speed.h"

#define CAMERA_PATH "/v1/cameras/main"

enum {
    SCRIPT_STEPS = 30,
    RIG_SIDE = 8,
    MAX_TOPICS = RIG_SIDE * RIG_SIDE,
};

struct script {
    int topic_count;
    char *topics[MAX_TOPICS];
    char *writes[SCRIPT_STEPS]; /* bodies for PATCH */
    char *updates[SCRIPT_STEPS][MAX_TOPICS];
};

/* The topic is the camera, or else the topics are the displays of a wall that rides on it. */
struct script *script_create(const struct speed *speed, bool with_rig);
void script_destroy(struct script *script);

/* Gives a new camrigd the documents that the topics need. */
void script_prepare(const struct script *script, int port);

/* Whether `got` is `update`, apart from the values of `rev` and `time`. */
bool script_matches(const char *update, struct text got);
