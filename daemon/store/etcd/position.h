/* Places in the journal in etcd. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define JOURNAL_PREFIX "/camrig/journal/"
#define JOURNAL_END "/camrig/journal0"

enum {
    JOURNAL_KEY_SIZE = 80,
    /* What a key costs etcd and a reader, besides its value. */
    JOURNAL_KEY_WEIGHT = 256,
};

/* A piece's key is the prefix, then TERM.SEQUENCE.PIECES.PIECE in fixed widths, so that keys sort
 * in the order of their entries. A term of 0 is no key. */
struct journal_key {
    int64_t term;
    uint64_t sequence;
    size_t pieces;
    size_t piece;
};

struct journal_key_text {
    char text[JOURNAL_KEY_SIZE];
};

struct journal_key_text journal_key_format(struct journal_key key);
/* Sorts just after the key, and before any other that does. */
struct journal_key_text journal_key_after(struct journal_key key);
bool journal_key_parse(const char *text, struct journal_key *key);

/* The journal's end after some save. Whoever has the state at `rev` need read only what follows. */
struct journal_position {
    struct journal_key key; /* of that save's last piece */
    uint64_t rev;
    size_t bytes;       /* of the journal so far */
    size_t whole_bytes; /* of its whole entry */
};
