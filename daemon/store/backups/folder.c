#include "daemon/store/backups/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

#include "daemon/base/clock.h"
#include "daemon/base/file.h"
#include "daemon/codec/backup.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    MAX_FOLDER_BYTES = 512 << 20,
    CHUNK_BYTES = 256 << 10,
    DAY_SECONDS = 24 * 3600,
};

enum series {
    SERIES_RECENT,
    SERIES_DAILY,
    SERIES_RESTORE,
    SERIES_UPGRADE,
    SERIES_COUNT
};

static const struct {
    const char *ending;
    int kept;
} series_table[SERIES_COUNT] = {
    [SERIES_RECENT] = {"-recent.json", 3},
    [SERIES_DAILY] = {"-daily.json", 3},
    [SERIES_RESTORE] = {"-before-restore.json", 3},
    [SERIES_UPGRADE] = {"-before-upgrade.json", 1},
};

struct entry {
    char *path;
    unsigned long number;
    enum series series;
    double age;
    size_t size;
};

/* Newest first. */
struct listing {
    struct entry *entries;
    size_t count;
};

static bool parse_name(const char *name, struct entry *entry) {
    char *rest;
    entry->number = strtoul(name, &rest, 10);
    const char *ending = rest == name ? NULL : strptime(rest, "-%FT%H%M%SZ", &(struct tm){0});
    for (entry->series = 0; ending && entry->series < SERIES_COUNT; entry->series++) {
        if (strcmp(ending, series_table[entry->series].ending) == 0) {
            return true;
        }
    }
    return false;
}

static int compare_newest_first(const void *a, const void *b) {
    unsigned long first = ((const struct entry *)a)->number;
    unsigned long second = ((const struct entry *)b)->number;
    return (first < second) - (first > second);
}

static struct listing list_folder(const char *state) {
    char *path = must_format("%s/backups", state);
    struct buffer found = {0};
    DIR *folder = opendir(path);
    for (const struct dirent *file; folder && (file = readdir(folder));) {
        struct entry entry;
        struct stat status;
        if (parse_name(file->d_name, &entry) &&
            fstatat(dirfd(folder), file->d_name, &status, 0) == 0) {
            entry.path = must_format("%s/%s", path, file->d_name);
            /* A file from the future must not put off the next one until then. */
            entry.age = fabs(wall_seconds() - (double)status.st_mtime);
            entry.size = status.st_size;
            buffer_append(&found, &entry, sizeof entry);
        }
    }
    if (folder) {
        closedir(folder);
    }
    free(path);
    struct listing listing = {(struct entry *)found.data, found.length / sizeof(struct entry)};
    if (listing.count > 0) {
        qsort(listing.entries, listing.count, sizeof(struct entry), compare_newest_first);
    }
    return listing;
}

static void listing_finish(struct listing *listing) {
    for (size_t i = 0; i < listing->count; i++) {
        free(listing->entries[i].path);
    }
    free(listing->entries);
}

static void prune(const char *state) {
    struct listing listing = list_folder(state);
    int kept[SERIES_COUNT] = {0};
    size_t bytes = 0;
    for (size_t i = 0; i < listing.count; i++) {
        const struct entry *entry = &listing.entries[i];
        if (i == 0 || (kept[entry->series] < series_table[entry->series].kept &&
                       bytes + entry->size <= MAX_FOLDER_BYTES)) {
            kept[entry->series]++;
            bytes += entry->size;
        } else {
            unlink(entry->path);
        }
    }
    listing_finish(&listing);
}

static enum series choose_series(enum backup_reason reason, const struct listing *listing) {
    if (reason != BACKUP_ROUTINE) {
        return reason == BACKUP_RESTORE ? SERIES_RESTORE : SERIES_UPGRADE;
    }
    for (size_t i = 0; i < listing->count; i++) {
        if (listing->entries[i].series == SERIES_DAILY && listing->entries[i].age < DAY_SECONDS) {
            return SERIES_RECENT;
        }
    }
    return SERIES_DAILY;
}

static char *next_path(const char *state, enum backup_reason reason) {
    struct listing listing = list_folder(state);
    char date[32];
    time_t now = (time_t)wall_seconds();
    strftime(date, sizeof date, "%FT%H%M%SZ", gmtime_r(&now, &(struct tm){0}));
    char *path = must_format("%s/backups/%06lu-%s%s", state,
                             listing.count ? listing.entries[0].number + 1 : 1, date,
                             series_table[choose_series(reason, &listing)].ending);
    listing_finish(&listing);
    return path;
}

/* Writes all but the last byte, by which the emitter knows whether a comma is due. It leaves as
 * much room as the backup takes, so that a backup never fills the disk under the store. */
static bool flush(int fd, struct buffer *text, size_t *size) {
    struct statvfs disk;
    *size += text->length - 1;
    if (fstatvfs(fd, &disk) == 0 && disk.f_blocks > 0 &&
        (uint64_t)disk.f_bavail * disk.f_frsize < *size + text->length) {
        errno = ENOSPC;
        return false;
    }
    while (text->length > 1) {
        ssize_t written = write(fd, text->data, text->length - 1);
        if (written < 0) {
            return false;
        }
        buffer_consume(text, written);
    }
    return true;
}

static bool write_contents(int fd, const struct contents *contents, size_t *size) {
    struct buffer text = {0};
    bool written = true;
    backup_emit_header(&text, contents->format, contents->rev, contents->time);
    for (enum document_kind kind = 0; written && kind < DOCUMENT_KINDS; kind++) {
        const struct document **document = contents->documents[kind];
        if (!document_is_backed_up(kind) || (!*document && !backup_requires_list(kind))) {
            continue;
        }
        emit_array_begin(&text, document_plural(kind));
        for (; written && *document; document++) {
            record_emit(&text, *document, RECORD_BACKUP);
            written = text.length < CHUNK_BYTES || flush(fd, &text, size);
        }
        emit_array_end(&text);
    }
    emit_object_end(&text);
    buffer_append_text(&text, "\n");
    written = written && flush(fd, &text, size);
    buffer_finish(&text);
    return written;
}

bool backup_folder_add(const char *state, enum backup_reason reason,
                       const struct contents *contents, size_t *size, struct problem *problem) {
    char *folder = must_format("%s/backups", state);
    /* The store's thread makes those of an upgrade, perhaps while another is being made. */
    char *draft = must_format("%s/%s.new", folder, reason == BACKUP_UPGRADE ? "upgrade" : "backup");
    char *path = next_path(state, reason);
    int fd = -1;
    *size = 0;
    if (mkdir(folder, 0700) == 0 ? file_sync_name(folder) : errno == EEXIST) {
        fd = open(draft, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    }
    bool written = fd >= 0 && write_contents(fd, contents, size) && fsync(fd) == 0 &&
                   rename(draft, path) == 0 && file_sync_name(path);
    if (written) {
        prune(state);
    } else {
        problem_set(problem, PROBLEM_STORAGE, NULL, "cannot write a backup in %s: %s", folder,
                    strerror(errno));
        unlink(draft);
    }
    if (fd >= 0) {
        close(fd);
    }
    free(path);
    free(draft);
    free(folder);
    return written;
}

static uint64_t read_rev(const char *path) {
    static const char key[] = "\"rev\":";
    char header[100] = "";
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return 0;
    }
    const char *member = read(fd, header, sizeof header - 1) > 0 ? strstr(header, key) : NULL;
    close(fd);
    return member ? strtoull(member + strlen(key), NULL, 10) : 0;
}

bool backup_folder_find_newest(const char *state, struct backup_file *file) {
    struct listing listing = list_folder(state);
    bool exists = listing.count > 0;
    if (exists) {
        const struct entry *newest = &listing.entries[0];
        *file = (struct backup_file){.path = must_copy_text(newest->path),
                                     .rev = read_rev(newest->path),
                                     .age = newest->age,
                                     .size = newest->size};
    }
    listing_finish(&listing);
    return exists;
}

char *backup_folder_describe(const char *state) {
    struct backup_file newest;
    if (!backup_folder_find_newest(state, &newest)) {
        return must_copy_text("there is no automatic backup");
    }
    char *clause = must_format("the newest automatic backup is %s", newest.path);
    free(newest.path);
    return clause;
}
