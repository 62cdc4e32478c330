#include "daemon/pairing/pairing.h"

#include <stdlib.h>

#include "daemon/api/peer.h"
#include "protocol/base/alloc.h"

enum {
    MAX_WAITING = 256,
    MAX_WRONG_GUESSES = 20,
};

static const double silence_seconds = 10;
static const double guessing_seconds = 60;

static void shut_out(struct services *services, const struct paired_screen *screen) {
    uint64_t mark = screen_token_mark(screen);
    list_for_each (link, &services->peers) {
        struct peer *peer = CONTAINER_OF(link, struct peer, link);
        if (peer->token_mark == mark && peer->role == ROLE_VIEW) {
            peer->role = ROLE_NOBODY;
        }
    }
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct pairing *pairing = CONTAINER_OF(observer, struct pairing, observer);
    for (size_t i = 0; i < commit->count; i++) {
        const struct change *change = &commit->changes[i];
        if (!change->before || change->before->kind != DOCUMENT_SCREEN) {
            continue;
        }
        const struct paired_screen *before = (const struct paired_screen *)change->before;
        const struct paired_screen *after = (const struct paired_screen *)change->after;
        if (!after || strcmp(before->digest, after->digest) != 0) {
            shut_out(pairing->services, before);
        }
    }
}

struct pairing *pairing_create(struct services *services) {
    struct pairing *pairing = must_alloc(sizeof *pairing);
    pairing->services = services;
    pairing->observer.committed = on_commit;
    world_observe(services->runtime->world, &pairing->observer);
    return pairing;
}

void pairing_destroy(struct pairing *pairing) {
    if (pairing) {
        list_remove(&pairing->observer.link);
        map_finish(&pairing->waiting, free);
        free(pairing);
    }
}

void pairing_sweep(struct pairing *pairing, double now) {
    const struct world *world = pairing->services->runtime->world;
    size_t count = pairing->waiting.count;
    void **screens = map_values(&pairing->waiting);
    for (size_t i = 0; i < count; i++) {
        const struct waiting_screen *screen = screens[i];
        const char *code = screen->identity.code;
        if (now - screen->last_heard > silence_seconds ||
            world_find(world, DOCUMENT_SCREEN, code)) {
            free(map_remove(&pairing->waiting, code));
        }
    }
    free(screens);
}

struct waiting_screen *pairing_hear(struct pairing *pairing, const struct identity *identity,
                                    double now, struct problem *problem) {
    struct waiting_screen *screen = map_get(&pairing->waiting, identity->code);
    if (world_find(pairing->services->runtime->world, DOCUMENT_SCREEN, identity->code) ||
        (screen && strcmp(screen->identity.digest, identity->digest) != 0)) {
        problem_set(problem, PROBLEM_CONFLICT, "secret",
                    "secret gives a code that another screen has; make up another");
        return NULL;
    }
    if (!screen) {
        pairing_sweep(pairing, now);
        if (pairing->waiting.count == MAX_WAITING) {
            problem_set(problem, PROBLEM_UNAVAILABLE, NULL,
                        "%d screens are waiting already, which is the limit", MAX_WAITING);
            return NULL;
        }
        screen = must_alloc(sizeof *screen);
        screen->identity = *identity;
        screen->first_heard = now;
        map_put(&pairing->waiting, identity->code, screen);
    }
    screen->last_heard = now;
    return screen;
}

struct waiting_screen *pairing_find(struct pairing *pairing, const char *code, double now,
                                    struct problem *problem) {
    if (now - pairing->guesses_since > guessing_seconds) {
        pairing->guesses_since = now;
        pairing->wrong_guesses = 0;
    }
    if (pairing->wrong_guesses >= MAX_WRONG_GUESSES) {
        problem_set(problem, PROBLEM_LIMIT, NULL,
                    "%d wrong codes were tried in a minute; try again in %.0f s", MAX_WRONG_GUESSES,
                    pairing->guesses_since + guessing_seconds - now + 0.5);
        return NULL;
    }
    pairing_sweep(pairing, now);
    struct waiting_screen *screen = map_get(&pairing->waiting, code);
    if (!screen) {
        pairing->wrong_guesses++;
        problem_set(problem, PROBLEM_NOT_FOUND, NULL,
                    "no screen shows the code %s; open /pair on it first", code);
    }
    return screen;
}
