#include "clients/cli/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "protocol/base/alloc.h"
#include "protocol/json/parse.h"

enum {
    MAX_FILE_BYTES = 1 << 30,
    CHUNK_BYTES = 64 << 10
};

bool file_read(const char *path, struct buffer *bytes, struct problem *problem) {
    FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
    while (file && !feof(file) && !ferror(file) && bytes->length <= MAX_FILE_BYTES) {
        bytes->length += fread(buffer_reserve(bytes, CHUNK_BYTES), 1, CHUNK_BYTES, file);
    }
    const char *trouble = !file || ferror(file)            ? strerror(errno)
                          : bytes->length > MAX_FILE_BYTES ? "it is over the limit of 1 GiB"
                                                           : NULL;
    if (file && file != stdin) {
        fclose(file);
    }
    return !trouble ||
           problem_set(problem, PROBLEM_STORAGE, NULL, "cannot read %s: %s", path, trouble);
}

json_t *file_read_object(const char *path, struct problem *problem) {
    struct buffer bytes = {0};
    if (!file_read(path, &bytes, problem)) {
        buffer_finish(&bytes);
        return NULL;
    }
    json_t *value = parse_json(bytes.data, bytes.length, problem);
    bool is_empty = bytes.length == 0;
    buffer_finish(&bytes);
    if (json_is_object(value)) {
        return value;
    }
    problem_set(problem, PROBLEM_BAD_JSON, NULL, "%s: %s", path,
                is_empty ? "the file is empty"
                : value  ? "the JSON must be an object"
                         : problem->detail);
    json_decref(value);
    return NULL;
}

/* Closes the descriptor. A pipe or a terminal has nothing to sync, and says so with EINVAL. */
static bool write_all(int fd, const struct buffer *bytes) {
    bool written = fd >= 0;
    for (size_t done = 0; written && done < bytes->length;) {
        ssize_t count = write(fd, bytes->data + done, bytes->length - done);
        written = count > 0;
        done += (size_t)count;
    }
    written = written && (fsync(fd) == 0 || errno == EINVAL);
    return fd >= 0 && close(fd) == 0 && written;
}

/* `previous` is the file that is there, whose mode the new one gets, or NULL. */
static bool write_and_rename(const char *path, const struct stat *previous,
                             const struct buffer *bytes) {
    char *draft = must_format("%s.%d.part", path, getpid());
    int fd = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                  previous ? previous->st_mode & 0777 : 0666);
    bool written = write_all(fd, bytes) && rename(draft, path) == 0;
    int error = errno;
    if (!written && fd >= 0) {
        unlink(draft);
    }
    free(draft);
    errno = error;
    return written;
}

bool file_replace(const char *path, const struct buffer *bytes, struct problem *problem) {
    struct stat status;
    bool exists = stat(path, &status) == 0;
    /* Through a link, it is the file behind it that is meant. */
    char *real = realpath(path, NULL);
    bool written = exists && !S_ISREG(status.st_mode)
                       ? write_all(open(path, O_WRONLY | O_CLOEXEC), bytes)
                       : write_and_rename(real ? real : path, exists ? &status : NULL, bytes);
    free(real);
    return written || problem_set(problem, PROBLEM_STORAGE, NULL, "cannot write %s: %s", path,
                                  strerror(errno));
}
