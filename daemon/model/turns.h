/* Which visitor has a camera, and who comes next. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    VISITOR_NAME_SIZE = 65, /* with the terminator */
    TURNS_MAX_WAITING = 16,
    TURN_DEFAULT_SECONDS = 30,
};

struct turns {
    char holder[VISITOR_NAME_SIZE];
    double since;
    double expires; /* unless the holder moves the camera again */
    double ends;    /* whatever the holder does; 0 while nobody waits */
    size_t waiting_count;
    char waiting[TURNS_MAX_WAITING][VISITOR_NAME_SIZE];
};

/* Each edits `*turns`, which came from malloc() and is NULL while no visitor has the camera.
 * `seconds` is the length of a turn. */

/* The holder, or anybody if there is none, has moved the camera. */
void turns_touch(struct turns **turns, const char *name, double seconds, double now);

/* Passes on each turn that is over. */
void turns_advance(struct turns **turns, double seconds, double now);

/* The visitor's place in the queue, from 1, after joining it if need be. 0 if it is full. */
size_t turns_join(struct turns *turns, const char *name, double seconds, double now);

/* Both may be NULL. */
bool turns_equal(const struct turns *a, const struct turns *b);
