#include "daemon/store/sqlite/note.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "daemon/base/log.h"

enum {
    NOTE_BYTES = 128 /* padded to this, so that each covers the last */
};

static void format_note(const struct note *note, char line[NOTE_BYTES]) {
    char fields[NOTE_BYTES - 10];
    int length = snprintf(fields, sizeof fields, "rev %" PRIu64 " %" PRIu64 " time %.17g %.17g",
                          note->saved_rev, note->shown_rev, note->time, note->renewal);
    snprintf(line, NOTE_BYTES, "%-*s %08x", (int)sizeof fields, fields,
             (uint32_t)crc32(0, (const Bytef *)fields, length));
    line[NOTE_BYTES - 1] = '\n';
}

struct note note_read(const char *path) {
    char line[NOTE_BYTES + 1] = "";
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = fd < 0 ? -1 : read(fd, line, NOTE_BYTES);
    bool is_absent = length == 0 || (fd < 0 && errno == ENOENT);
    if (fd >= 0) {
        close(fd);
    }
    struct note note;
    char *next = line + strlen("rev");
    note.saved_rev = strtoull(next, &next, 10);
    note.shown_rev = strtoull(next, &next, 10);
    note.time = strtod(next + strspn(next, " time"), &next);
    note.renewal = strtod(next, NULL);
    char expected[NOTE_BYTES];
    format_note(&note, expected);
    if (memcmp(line, expected, NOTE_BYTES) == 0) {
        return note;
    }
    if (!is_absent) {
        log_warning("%s is damaged, so this start cannot check that the store has its last changes",
                    path);
    }
    return (struct note){0};
}

int note_write(const char *path, const struct note *note, bool durable) {
    char line[NOTE_BYTES];
    format_note(note, line);
    int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (fd < 0) {
        return errno;
    }
    errno = ENOSPC; /* for a short write */
    bool written = write(fd, line, NOTE_BYTES) == NOTE_BYTES && (!durable || fdatasync(fd) == 0);
    int error = written ? 0 : errno;
    close(fd);
    return error;
}
