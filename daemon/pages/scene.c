#include "daemon/pages/scene.h"

#include <errno.h>
#include <fcntl.h>
#include <gnutls/crypto.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/base/memory.h"
#include "daemon/pages/scene_gltf.h"
#include "daemon/pages/scene_photo.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"
#include "protocol/json/glb.h"

enum {
    SHA256_SIZE = 32,
    VERSION_BYTES = 8,
};

struct scene {
    char *folder;     /* with its last slash, or empty */
    char *name;       /* from the folder of --scene */
    const char *file; /* the last step of that */
    struct map files;
    uint8_t digest[VERSION_BYTES]; /* over the name and all the files */
    char version[2 * VERSION_BYTES + 1];
    unsigned references;
    struct scene_sources *sources; /* only while it is being read */
};

static void add_stamp(const char *path, void *value, void *context) {
    (void)value;
    struct stat status = {0};
    stat(path, &status);
    const uint64_t facts[] = {status.st_ino, (uint64_t)status.st_size,
                              (uint64_t)status.st_ctim.tv_sec, (uint64_t)status.st_ctim.tv_nsec};
    uint64_t stamp = 1;
    for (size_t i = 0; i < ARRAY_LENGTH(facts); i++) {
        stamp = (stamp ^ facts[i]) * 0x100000001b3; /* the prime of the FNV hash */
    }
    *(uint64_t *)context += stamp;
}

uint64_t scene_sources_stamp(const struct scene_sources *sources) {
    uint64_t stamp = 0;
    map_each(&sources->paths, add_stamp, &stamp);
    return stamp;
}

static bool read_regular_file(int descriptor, struct buffer *bytes, struct problem *problem) {
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "it is not a file");
    }
    if (!memory_reserve(bytes, (size_t)status.st_size + 1)) {
        return problem_set(problem, PROBLEM_UNAVAILABLE, NULL,
                           "the daemon has too little memory for its %lld MiB",
                           (long long)status.st_size >> 20);
    }
    for (;;) {
        ssize_t count =
            read(descriptor, bytes->data + bytes->length, (size_t)status.st_size - bytes->length);
        if (count < 0) {
            return problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "%s", strerror(errno));
        }
        if (count == 0) {
            return true;
        }
        bytes->length += (size_t)count;
    }
}

static bool read_file(const char *path, struct buffer *bytes, struct problem *problem) {
    /* Without O_NONBLOCK, opening a pipe would wait for its writer. */
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        return problem_set(problem, PROBLEM_NOT_FOUND, NULL, "%s", strerror(errno));
    }
    bool done = read_regular_file(descriptor, bytes, problem);
    close(descriptor);
    return done;
}

static void fold_into_digest(struct scene *scene, const char *bytes, size_t length) {
    uint8_t digest[SHA256_SIZE] = {0};
    gnutls_hash_fast(GNUTLS_DIG_SHA256, bytes, length, digest);
    for (size_t i = 0; i < VERSION_BYTES; i++) {
        scene->digest[i] = (uint8_t)(scene->digest[i] * 31 + digest[i]);
    }
}

/* Never by its name: a side file called x.html must not become a page of the daemon's origin. */
static const char *content_type_of(const struct buffer *bytes) {
    const char *type = scene_photo_type(bytes);
    return type ? type : "application/octet-stream";
}

/* The scene itself may be a link to anywhere, since the user has named it. */
static bool stays_in_folder(const struct scene *scene, const char *path, struct problem *problem) {
    char *folder = realpath(*scene->folder ? scene->folder : ".", NULL);
    char *file = realpath(path, NULL);
    size_t length = folder && strcmp(folder, "/") != 0 ? strlen(folder) : 0;
    /* A file that is missing is reported when it is read. */
    bool stays = !file || (folder && strncmp(file, folder, length) == 0 && file[length] == '/');
    free(folder);
    free(file);
    return stays || problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                                "it is a link to a file outside the scene's folder");
}

static struct scene_file *add_file(struct scene *scene, const char *name, struct problem *problem) {
    struct scene_file *file = map_get(&scene->files, name);
    if (file) {
        return file;
    }
    file = must_alloc(sizeof(*file));
    map_put(&scene->files, name, file);
    char *path = must_format("%s%s", scene->folder, name);
    map_put(&scene->sources->paths, path, scene->sources);
    add_stamp(path, NULL, &scene->sources->stamp);
    bool found = (name == scene->file || stays_in_folder(scene, path, problem)) &&
                 read_file(path, &file->bytes, problem);
    free(path);
    if (!found) {
        return NULL;
    }
    file->content_type = content_type_of(&file->bytes);
    fold_into_digest(scene, file->bytes.data, file->bytes.length);
    return file;
}

/* `user` is one of the scene's buffers or images. */
static bool add_side_file(struct scene *scene, const json_t *user, struct problem *problem) {
    const char *uri = json_string_value(json_object_get(user, "uri"));
    if (!uri || strncmp(uri, "data:", strlen("data:")) == 0) {
        return true;
    }
    char *name = scene_gltf_side_path(uri, problem);
    if (!name) {
        return false;
    }
    const struct scene_file *file = add_file(scene, name, problem);
    free(name);
    double expected = json_number_value(json_object_get(user, "byteLength"));
    if (file && (double)file->bytes.length >= expected) {
        return true;
    }
    if (file) {
        problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "it is cut off at %zu of %.0f bytes",
                    file->bytes.length, expected);
    }
    return problem_within(problem, "%s", uri);
}

static bool add_side_files(struct scene *scene, const json_t *users, struct problem *problem) {
    for (size_t i = 0; i < json_array_size(users); i++) {
        if (!add_side_file(scene, json_array_get(users, i), problem)) {
            return false;
        }
    }
    return true;
}

static bool load(struct scene *scene, struct problem *problem) {
    struct scene_file *file = add_file(scene, scene->file, problem);
    if (!file) {
        return false;
    }
    if (scene_photo_type(&file->bytes)) {
        return scene_photo_check(&file->bytes, problem);
    }
    file->content_type =
        glb_detect(file->bytes.data, file->bytes.length) ? "model/gltf-binary" : "model/gltf+json";
    json_t *gltf = scene_gltf_parse(&file->bytes, problem);
    bool complete = gltf && add_side_files(scene, json_object_get(gltf, "buffers"), problem) &&
                    add_side_files(scene, json_object_get(gltf, "images"), problem);
    json_decref(gltf);
    return complete;
}

struct scene *scene_create(const char *folder, const char *name, struct scene_sources *sources,
                           struct problem *problem) {
    struct scene *scene = scene_retain(must_alloc(sizeof(*scene)));
    scene->name = must_copy_text(name);
    const char *slash = strrchr(scene->name, '/');
    scene->file = slash ? slash + 1 : scene->name;
    scene->folder = must_format("%s%.*s", folder, (int)(scene->file - scene->name), name);
    map_finish(&sources->paths, NULL);
    *sources = (struct scene_sources){0};
    scene->sources = sources;
    bool is_whole = load(scene, problem);
    scene->sources = NULL;
    if (!is_whole) {
        scene_release(scene);
        return NULL;
    }
    fold_into_digest(scene, name, strlen(name));
    for (size_t i = 0; i < VERSION_BYTES; i++) {
        snprintf(scene->version + 2 * i, 3, "%02x", scene->digest[i]);
    }
    return scene;
}

static void destroy_file(void *value) {
    struct scene_file *file = value;
    buffer_finish(&file->bytes);
    free(file);
}

struct scene *scene_retain(struct scene *scene) {
    scene->references++;
    return scene;
}

void scene_release(struct scene *scene) {
    if (!scene || --scene->references > 0) {
        return;
    }
    map_finish(&scene->files, destroy_file);
    free(scene->folder);
    free(scene->name);
    free(scene);
}

const char *scene_name(const struct scene *scene) {
    return scene ? scene->name : "";
}

const char *scene_version(const struct scene *scene) {
    return scene ? scene->version : "";
}

const struct scene_file *scene_find(const struct scene *scene, const char *name) {
    return map_get(&scene->files, name);
}

static void emit_name(const char *name, void *file, void *out) {
    (void)file;
    emit_string(out, NULL, name);
}

void scene_emit(const struct scene *scene, struct buffer *out) {
    emit_string(out, "file", scene ? scene->file : NULL);
    emit_array_begin(out, "files");
    if (scene) {
        map_each(&scene->files, emit_name, out);
    }
    emit_array_end(out);
    emit_string(out, "version", scene ? scene->version : NULL);
}
