/* An operator's claim on a camera. `struct lock lock = {0}` is none. */
#pragma once

#include <stdbool.h>

enum {
    LOCK_HOLDER_SIZE = 129, /* both with the terminator */
    LOCK_KEY_SIZE = 33,
};

struct lock {
    double expires; /* 0 for no lock */
    char holder[LOCK_HOLDER_SIZE];
    char key[LOCK_KEY_SIZE];
};

static inline bool lock_is_held(const struct lock *lock, double now) {
    return lock->expires != 0 && now < lock->expires;
}

/* Takes the same time however much of `key`, which may be NULL, is right. */
bool lock_has_key(const struct lock *lock, const char *key);

/* Gives the lock a new random key. False, with errno, if the system has no randomness to give. */
bool lock_draw_key(struct lock *lock);
