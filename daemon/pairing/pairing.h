/* The screens that wait to be paired. Anyone may be one, so they are kept only in the memory of the
 * daemon that runs the model, and never stored. Each calls once a second, which also makes it known
 * to a new leader. */
#pragma once

#include "daemon/api/services.h"
#include "daemon/pairing/identity.h"
#include "protocol/base/map.h"

struct waiting_screen {
    struct identity identity;
    int pixels[2];
    double first_heard, last_heard;
    double flashes_until;
};

struct pairing {
    struct services *services;
    struct world_observer observer;
    struct map waiting; /* by code */
    double guesses_since;
    int wrong_guesses;
};

/* It also shuts out the connections of a screen that is forgotten. */
struct pairing *pairing_create(struct services *services);
void pairing_destroy(struct pairing *pairing);

/* Notes that the screen is there. NULL and a problem if it cannot wait. */
struct waiting_screen *pairing_hear(struct pairing *pairing, const struct identity *identity,
                                    double now, struct problem *problem);

/* NULL and a problem if no screen shows that code, or too many wrong ones were tried. */
struct waiting_screen *pairing_find(struct pairing *pairing, const char *code, double now,
                                    struct problem *problem);

/* Drops those that have fallen silent, or have been paired. */
void pairing_sweep(struct pairing *pairing, double now);
