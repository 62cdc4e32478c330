#include "daemon/model/turns.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"

/* A visitor who does nothing for this long has walked away. */
static const double patience = 5;
/* One who has had the camera for long already gets this much notice of a newcomer. */
static const double notice = 3;

static void renew(struct turns *turns, double seconds, double now) {
    turns->expires = now + fmin(patience, seconds);
    if (turns->waiting_count > 0) {
        turns->expires = fmin(turns->expires, turns->ends);
    }
}

void turns_touch(struct turns **turns, const char *name, double seconds, double now) {
    if (!*turns) {
        *turns = must_alloc(sizeof **turns);
        snprintf((*turns)->holder, VISITOR_NAME_SIZE, "%s", name);
        (*turns)->since = now;
    }
    renew(*turns, seconds, now);
}

static void pass_on(struct turns *turns, double seconds) {
    memcpy(turns->holder, turns->waiting[0], VISITOR_NAME_SIZE);
    memmove(turns->waiting, turns->waiting + 1, --turns->waiting_count * VISITOR_NAME_SIZE);
    turns->since = turns->expires;
    turns->ends = turns->waiting_count > 0 ? turns->since + seconds : 0;
    renew(turns, seconds, turns->since);
}

void turns_advance(struct turns **turns, double seconds, double now) {
    while (*turns && now >= (*turns)->expires) {
        if ((*turns)->waiting_count > 0) {
            pass_on(*turns, seconds);
        } else {
            free(*turns);
            *turns = NULL;
        }
    }
}

size_t turns_join(struct turns *turns, const char *name, double seconds, double now) {
    for (size_t i = 0; i < turns->waiting_count; i++) {
        if (strcmp(turns->waiting[i], name) == 0) {
            return i + 1;
        }
    }
    if (turns->waiting_count == TURNS_MAX_WAITING) {
        return 0;
    }
    if (turns->waiting_count == 0) {
        turns->ends = fmax(turns->since + seconds, now + fmin(notice, seconds));
        turns->expires = fmin(turns->expires, turns->ends);
    }
    snprintf(turns->waiting[turns->waiting_count++], VISITOR_NAME_SIZE, "%s", name);
    return turns->waiting_count;
}

/* The queue only grows during a turn, so its length stands for it. */
bool turns_equal(const struct turns *a, const struct turns *b) {
    if (!a || !b) {
        return a == b;
    }
    return a->since == b->since && a->expires == b->expires && a->waiting_count == b->waiting_count;
}
