#include "daemon/pages/scene_folder.h"

#include <dirent.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

#include "daemon/model/scene_choice.h"
#include "protocol/base/alloc.h"

enum {
    MAX_SCENES = 1000,
    /* Downloaded scenes each come in a folder of their own. */
    MAX_DEPTH = 2,
};

static const char *const models[] = {".glb", ".gltf", NULL};
/* Only at the top, since those further down are textures. Most of these cannot be shown, and are
 * listed so that whoever put them there learns why. */
static const char *const others[] = {".jpg",  ".jpeg", ".png", ".webp", ".avif", ".heic", ".tif",
                                     ".tiff", ".hdr",  ".exr", ".mp4",  ".mov",  ".webm", ".fbx",
                                     ".obj",  ".stl",  ".ply", ".usdz", ".zip",  NULL};

struct entry {
    char *name;
    struct scene_sources sources; /* empty until it has been read */
    uint64_t seen;                /* their stamp at the last scan */
    char *problem;
    bool is_read, is_settled, is_present;
};

struct scene_folder {
    char *path;   /* with its last slash, or empty */
    char *single; /* the name of the one file, or NULL */
    struct map entries;
    struct entry *shown; /* NULL if that is gone */
    uint64_t shown_stamp;
    bool has_scanned, has_shown;
};

struct scene_folder *scene_folder_create(const char *path) {
    struct scene_folder *folder = must_alloc(sizeof *folder);
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
        folder->path = must_format("%s/", path);
        return folder;
    }
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    folder->path = must_format("%.*s", (int)(name - path), path);
    folder->single = must_copy_text(name);
    return folder;
}

static void destroy_entry(void *value) {
    struct entry *entry = value;
    map_finish(&entry->sources.paths, NULL);
    free(entry->problem);
    free(entry->name);
    free(entry);
}

void scene_folder_destroy(struct scene_folder *folder) {
    if (folder) {
        map_finish(&folder->entries, destroy_entry);
        free(folder->single);
        free(folder->path);
        free(folder);
    }
}

bool scene_folder_is_folder(const struct scene_folder *folder) {
    return !folder->single;
}

static bool has_ending(const char *name, const char *const *endings) {
    const char *dot = strrchr(name, '.');
    while (dot && *endings && strcasecmp(dot, *endings) != 0) {
        endings++;
    }
    return dot && *endings;
}

static void mark_present(struct scene_folder *folder, const char *name) {
    struct entry *entry = map_get(&folder->entries, name);
    if (!entry && folder->entries.count < MAX_SCENES && strlen(name) < SCENE_TEXT_SIZE) {
        entry = must_alloc(sizeof *entry);
        entry->name = must_copy_text(name);
        map_put(&folder->entries, name, entry);
        char *path = must_format("%s%s", folder->path, name);
        map_put(&entry->sources.paths, path, entry);
        free(path);
    }
    if (entry) {
        entry->is_present = true;
    }
}

/* `below` is empty or ends in a slash. */
// NOLINTNEXTLINE(misc-no-recursion): MAX_DEPTH bounds it
static void find_scenes(struct scene_folder *folder, const char *below, int depth) {
    char *path = must_format("%s%s", folder->path, below);
    DIR *directory = opendir(path);
    free(path);
    for (const struct dirent *item; directory && (item = readdir(directory));) {
        if (item->d_name[0] == '.') {
            continue;
        }
        bool is_scene =
            has_ending(item->d_name, models) || (depth == 0 && has_ending(item->d_name, others));
        char *name = must_format("%s%s%s", below, item->d_name, is_scene ? "" : "/");
        if (is_scene) {
            mark_present(folder, name);
        } else if (depth < MAX_DEPTH && item->d_type != DT_REG) {
            find_scenes(folder, name, depth + 1);
        }
        free(name);
    }
    if (directory) {
        closedir(directory);
    }
}

/* Forgets the scenes that are gone, and sees which of the others lie still. */
static void take_stock(struct scene_folder *folder) {
    if (folder->single) {
        mark_present(folder, folder->single);
    } else {
        find_scenes(folder, "", 0);
    }
    struct entry **entries = (struct entry **)map_values(&folder->entries);
    for (size_t i = 0, count = folder->entries.count; i < count; i++) {
        struct entry *entry = entries[i];
        if (!entry->is_present) {
            folder->shown = entry == folder->shown ? NULL : folder->shown;
            destroy_entry(map_remove(&folder->entries, entry->name));
            continue;
        }
        uint64_t stamp = scene_sources_stamp(&entry->sources);
        entry->is_settled = stamp == entry->seen || !folder->has_scanned;
        entry->seen = stamp;
        entry->is_present = false;
    }
    free(entries);
    folder->has_scanned = true;
}

static struct scene *read_entry(const struct scene_folder *folder, struct entry *entry) {
    struct problem problem;
    struct scene *scene = scene_create(folder->path, entry->name, &entry->sources, &problem);
    free(entry->problem);
    entry->problem = scene ? NULL : must_copy_text(problem.detail);
    entry->seen = entry->sources.stamp;
    entry->is_read = true;
    return scene;
}

static bool has_changed(const struct entry *entry) {
    return !entry->is_read || entry->seen != entry->sources.stamp;
}

static bool is_texture(const struct scene_folder *folder, struct entry *const *entries,
                       const struct entry *entry) {
    char *path = must_format("%s%s", folder->path, entry->name);
    bool is_used = false;
    for (size_t i = 0; !is_used && i < folder->entries.count; i++) {
        is_used = entries[i] != entry && map_get(&entries[i]->sources.paths, path);
    }
    free(path);
    return is_used;
}

/* NULL if the entry, which may be NULL, is shown as it is or cannot be shown now. */
static struct scene *show(struct scene_folder *folder, struct entry *entry) {
    if (!entry || !entry->is_settled || (entry->problem && !has_changed(entry)) ||
        (entry == folder->shown && entry->seen == folder->shown_stamp && !has_changed(entry))) {
        return NULL;
    }
    struct scene *scene = read_entry(folder, entry);
    if (scene) {
        folder->shown = entry;
        folder->shown_stamp = entry->seen;
        folder->has_shown = true;
    }
    return scene;
}

struct scene *scene_folder_scan(struct scene_folder *folder, const char *wanted) {
    take_stock(folder);
    struct scene *scene = show(folder, map_get(&folder->entries, wanted));
    if (!scene) {
        scene = show(folder, folder->shown);
    }
    if (!scene && folder->single) {
        scene = show(folder, map_get(&folder->entries, folder->single));
    }
    struct entry **entries = (struct entry **)map_values(&folder->entries);
    for (size_t i = 0; i < folder->entries.count; i++) {
        if (entries[i]->is_settled && has_changed(entries[i])) {
            scene_release(read_entry(folder, entries[i]));
        }
    }
    for (size_t i = 0; !folder->has_shown && i < folder->entries.count; i++) {
        scene = is_texture(folder, entries, entries[i]) ? NULL : show(folder, entries[i]);
    }
    free(entries);
    return scene;
}

json_t *scene_folder_list(const struct scene_folder *folder) {
    json_t *list = must_exist(json_array());
    struct entry **entries = (struct entry **)map_values(&folder->entries);
    for (size_t i = 0; i < folder->entries.count; i++) {
        const struct entry *entry = entries[i];
        if (!entry->is_read ||
            (!has_ending(entry->name, models) && is_texture(folder, entries, entry))) {
            continue;
        }
        /* A name need not be UTF-8; emitting sees to that. */
        json_t *item = must_exist(json_object());
        json_object_set_new(item, "file", json_string_nocheck(entry->name));
        if (entry->problem) {
            json_object_set_new(item, "problem", json_string_nocheck(entry->problem));
        }
        json_array_append_new(list, item);
    }
    free(entries);
    return list;
}
