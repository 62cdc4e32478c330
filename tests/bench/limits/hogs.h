/* Clients that misbehave, each until it is killed. They leave the camera `main` alone. */
#pragma once

struct hog {
    const char *name;
    void (*run)(int port);
};

/* Ended by one with no name. They need a camera `hog` and a rig `wall` on it. */
extern const struct hog hogs[];
/* These only read, from a large store in which the camera `hog` moves. */
extern const struct hog viewers[];
