#include "clients/cli/folder.h"

#include <dirent.h>
#include <libgen.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clients/cli/files.h"
#include "protocol/base/alloc.h"

static const char separators[] = "/\\";

/* Windows takes a name in any letter case, so its configurations often have the wrong one. */
static void append_entry(struct buffer *path, const char *name, size_t length) {
    size_t folder_length = path->length;
    buffer_printf(path, "/%.*s", (int)length, name);
    if (access(buffer_text(path), F_OK) == 0) {
        return;
    }
    char *folder = must_exist(strndup(path->data, folder_length + 1));
    char *wanted = path->data + folder_length + 1;
    DIR *listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        if (strcasecmp(entry->d_name, wanted) == 0) {
            memcpy(wanted, entry->d_name, length);
            break;
        }
    }
    if (listing) {
        closedir(listing);
    }
    free(folder);
}

/* Only a regular file counts: a device or a pipe may never end. */
static bool find_under(const char *folder, const char *relative, struct buffer *path) {
    path->length = 0;
    buffer_append_text(path, folder);
    while (*(relative += strspn(relative, separators))) {
        size_t length = strcspn(relative, separators);
        append_entry(path, relative, length);
        relative += length;
    }
    struct stat status;
    return stat(buffer_text(path), &status) == 0 && S_ISREG(status.st_mode);
}

/* The path as it is, and then ever shorter ends of it, down to the file's own name. */
static bool find(const char *folder, const char *given, struct buffer *path) {
    if (*given == '/' && find_under("", given, path)) {
        return true;
    }
    for (const char *end = given; *(end += strspn(end, separators));
         end += strcspn(end, separators)) {
        if (find_under(folder, end, path)) {
            return true;
        }
    }
    /* SGCT's XML counts from the folder that the program is started in. */
    return find_under(".", given, path);
}

static bool read_from_folder(const struct file_source *source, const char *given,
                             struct buffer *bytes, struct problem *problem) {
    const struct folder *folder = CONTAINER_OF(source, const struct folder, source);
    struct buffer path = {0};
    bool done = find(folder->path, given, &path)
                    ? file_read(buffer_text(&path), bytes, problem)
                    : problem_set(problem, PROBLEM_NOT_FOUND, NULL,
                                  "it is neither there nor beside the configuration");
    buffer_finish(&path);
    return done;
}

void folder_init(struct folder *folder, const char *file) {
    char *copy = must_copy_text(file);
    *folder = (struct folder){{read_from_folder}, must_copy_text(dirname(copy))};
    free(copy);
}

void folder_finish(struct folder *folder) {
    free(folder->path);
}
