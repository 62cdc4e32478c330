/* What camrig.db holds. Its `user_version` is FORMAT_VERSION. Version 1 had no checksums and no
 * `total`. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    APPLICATION_ID = 0x43524947, /* "CRIG" */
    FIRST_VERSION_WITH_CHECKSUMS = 2
};

/* A checksum comes before its record, so that reading it reads none of a long record's pages. */
#define SCHEMA                                                                                   \
    "CREATE TABLE counter (rev INTEGER NOT NULL, floor INTEGER NOT NULL,"                        \
    " stopped INTEGER NOT NULL, total INTEGER NOT NULL, checksum INTEGER NOT NULL);"             \
    "INSERT INTO counter VALUES (0, 0, 0, 0, 0);"                                                \
    "CREATE TABLE documents (kind TEXT NOT NULL, name TEXT NOT NULL, checksum INTEGER NOT NULL," \
    " record TEXT NOT NULL, PRIMARY KEY (kind, name));"

struct counter {
    uint64_t rev;
    uint64_t floor; /* the least revision that any document may show */
    bool stopped;   /* in good order */
    uint32_t total; /* the sum of the records' checksums, which shows a lost or outdated one */
};

/* CRC-32. */
uint32_t checksum_of_record(const char *record, size_t length);
uint32_t checksum_of_counter(const struct counter *counter);
