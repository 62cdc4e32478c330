/* The files in the state folder's `backups`. Each is named NUMBER-DATE-REASON.json, and the number
 * orders them, since the date is only as good as the system's clock. Other files are left alone.
 * These functions wait for the disk, and any thread may call them. */
#pragma once

#include "daemon/store/contents.h"
#include "protocol/base/problem.h"

enum backup_reason {
    BACKUP_ROUTINE, /* the first in a day is named "daily", the others "recent" */
    BACKUP_RESTORE,
    BACKUP_UPGRADE
};

struct backup_file {
    char *path; /* for the caller to free */
    uint64_t rev;
    double age; /* in seconds */
    size_t size;
};

/* Writes one whole or not at all, and then deletes the oldest beyond the bounds. */
bool backup_folder_add(const char *state, enum backup_reason reason,
                       const struct contents *contents, size_t *size, struct problem *problem);

/* False if there is none. */
bool backup_folder_find_newest(const char *state, struct backup_file *file);

/* A clause for a message that names the newest, or says that there is none. The caller frees it. */
char *backup_folder_describe(const char *state);
