#include "daemon/process/membership.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/base/log.h"
#include "daemon/base/warning.h"
#include "protocol/base/alloc.h"

static const char note_name[] = "cluster";

uint64_t membership_begin(const struct state_folder *folder) {
    int fd = openat(folder->fd, note_name, O_RDONLY | O_CLOEXEC);
    if (fd >= 0) {
        char text[24] = "";
        ssize_t length = read(fd, text, sizeof text - 1);
        close(fd);
        return length > 0 ? strtoull(text, NULL, 10) : 0;
    }
    if (faccessat(folder->fd, "camrig.db", F_OK, 0) == 0) {
        warning_raise("membership",
                      "this daemon last ran without --etcd, and now serves the cluster's state; "
                      "its own stays in camrig.db, unused. To bring that along, restore the newest "
                      "file in the state folder's backups");
    }
    return 0;
}

void membership_note(const struct state_folder *folder, uint64_t saved_rev) {
    char *text = must_format("%" PRIu64 "\n", saved_rev);
    struct problem problem;
    if (!state_folder_write(folder, note_name, text, false, &problem)) {
        log_warning("%s", problem.detail);
    }
    free(text);
}

void membership_end(const struct state_folder *folder) {
    if (unlinkat(folder->fd, note_name, 0) == 0) {
        warning_raise("membership",
                      "this daemon last ran with --etcd, and now serves its own state from "
                      "camrig.db; the cluster's stays in etcd, unused. To bring that along, run "
                      "`camrigctl backup` against the cluster and `camrigctl restore` here");
    }
}
