#include "daemon/model/lock.h"

#include <stdio.h>
#include <string.h>
#include <sys/random.h>

bool lock_has_key(const struct lock *lock, const char *key) {
    if (!key || strlen(key) != LOCK_KEY_SIZE - 1) {
        return false;
    }
    unsigned difference = 0;
    for (size_t i = 0; i < LOCK_KEY_SIZE; i++) {
        difference |= (unsigned char)(key[i] ^ lock->key[i]);
    }
    return difference == 0;
}

bool lock_draw_key(struct lock *lock) {
    unsigned char bytes[LOCK_KEY_SIZE / 2];
    if (getrandom(bytes, sizeof bytes, 0) != sizeof bytes) {
        return false;
    }
    for (size_t i = 0; i < sizeof bytes; i++) {
        snprintf(lock->key + 2 * i, 3, "%02x", bytes[i]);
    }
    return true;
}
