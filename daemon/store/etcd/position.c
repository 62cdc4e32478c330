#include "daemon/store/etcd/position.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct journal_key_text format(struct journal_key key, const char *suffix) {
    struct journal_key_text out;
    snprintf(out.text, sizeof out.text, JOURNAL_PREFIX "%016" PRIx64 ".%012" PRIx64 ".%06x.%06x%s",
             (uint64_t)key.term, key.sequence, (unsigned)key.pieces, (unsigned)key.piece, suffix);
    return out;
}

struct journal_key_text journal_key_format(struct journal_key key) {
    return format(key, "");
}

struct journal_key_text journal_key_after(struct journal_key key) {
    return format(key, " ");
}

bool journal_key_parse(const char *text, struct journal_key *key) {
    if (strncmp(text, JOURNAL_PREFIX, strlen(JOURNAL_PREFIX)) != 0) {
        return false;
    }
    uint64_t numbers[4];
    const char *next = text + strlen(JOURNAL_PREFIX);
    for (size_t i = 0; i < 4; i++) {
        char *end;
        numbers[i] = strtoull(next, &end, 16);
        next = end + (*end == '.');
    }
    *key = (struct journal_key){(int64_t)numbers[0], numbers[1], numbers[2], numbers[3]};
    return key->piece < key->pieces && strcmp(text, journal_key_format(*key).text) == 0;
}
