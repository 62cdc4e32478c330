#include "daemon/process/state_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "protocol/base/alloc.h"

/* Returns 0, or the errno that says why the last of them could not be made. */
static int make_folders(const char *path) {
    char *partial = must_copy_text(path);
    for (char *slash = partial; *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(partial, 0700);
        *slash = '/';
    }
    free(partial);
    return mkdir(path, 0700) == 0 || errno == EEXIST ? 0 : errno;
}

bool state_folder_init(struct state_folder *folder, const char *path, struct problem *problem) {
    int error = make_folders(path);
    int fd = error ? -1 : open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0 && access(path, W_OK) == 0 && flock(fd, LOCK_EX | LOCK_NB) == 0) {
        *folder = (struct state_folder){path, fd};
        return true;
    }
    error = error ? error : errno;
    if (fd >= 0) {
        close(fd);
    }
    if (error == EWOULDBLOCK) {
        return problem_set(problem, PROBLEM_IN_USE, NULL,
                           "the state folder %s is in use by another camrigd", path);
    }
    return problem_set(problem, PROBLEM_STORAGE, NULL, "cannot use the state folder %s: %s", path,
                       strerror(error));
}

bool state_folder_reclaim(struct state_folder *folder, struct problem *problem) {
    struct stat held;
    struct stat named;
    if (fstat(folder->fd, &held) == 0 && stat(folder->path, &named) == 0 &&
        held.st_dev == named.st_dev && held.st_ino == named.st_ino) {
        return true;
    }
    int old_fd = folder->fd;
    if (!state_folder_init(folder, folder->path, problem)) {
        problem->kind = PROBLEM_STORAGE;
        return false;
    }
    close(old_fd);
    return true;
}

void state_folder_finish(struct state_folder *folder) {
    if (folder->path) {
        unlinkat(folder->fd, "url", 0);
        close(folder->fd);
    }
}

bool state_folder_write(const struct state_folder *folder, const char *name, const char *text,
                        bool durable, struct problem *problem) {
    char *draft = must_format("%s.new", name);
    int fd = openat(folder->fd, draft, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    bool written = fd >= 0 && dprintf(fd, "%s", text) >= 0 && (!durable || fsync(fd) == 0) &&
                   renameat(folder->fd, draft, folder->fd, name) == 0 &&
                   (!durable || fsync(folder->fd) == 0);
    if (!written) {
        problem_set(problem, PROBLEM_STORAGE, NULL, "cannot write %s/%s: %s", folder->path, name,
                    strerror(errno));
        unlinkat(folder->fd, draft, 0);
    }
    if (fd >= 0) {
        close(fd);
    }
    free(draft);
    return written;
}
