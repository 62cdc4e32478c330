#include "daemon/pages/scene.h"

#include <errno.h>
#include <fcntl.h>
#include <gnutls/crypto.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/pages/scene_gltf.h"
#include "protocol/base/alloc.h"
#include "protocol/base/map.h"
#include "protocol/json/emit.h"
#include "protocol/json/glb.h"

enum {
    SHA256_SIZE = 32,
    VERSION_BYTES = 8,
    READ_STEP = 1 << 16,
};

struct scene {
    char *folder; /* with its last slash, or empty */
    char *name;
    struct map files;
    uint8_t digest[VERSION_BYTES]; /* over all the files */
};

static bool read_regular_file(int descriptor, struct buffer *bytes, struct problem *problem) {
    struct stat status;
    if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "it is not a file");
    }
    buffer_reserve(bytes, (size_t)status.st_size + READ_STEP);
    for (;;) {
        ssize_t count = read(descriptor, buffer_reserve(bytes, READ_STEP), READ_STEP);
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

static void fold_into_digest(struct scene *scene, const struct buffer *bytes) {
    uint8_t digest[SHA256_SIZE] = {0};
    gnutls_hash_fast(GNUTLS_DIG_SHA256, bytes->data, bytes->length, digest);
    for (size_t i = 0; i < VERSION_BYTES; i++) {
        scene->digest[i] = (uint8_t)(scene->digest[i] * 31 + digest[i]);
    }
}

/* Never by its name: a side file called x.html must not become a page of the daemon's origin. */
static const char *content_type_of(const struct buffer *bytes) {
    if (bytes->length >= 4 && memcmp(bytes->data, "\x89PNG", 4) == 0) {
        return "image/png";
    }
    if (bytes->length >= 3 && memcmp(bytes->data, "\xff\xd8\xff", 3) == 0) {
        return "image/jpeg";
    }
    return "application/octet-stream";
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
    bool found = (name == scene->name || stays_in_folder(scene, path, problem)) &&
                 read_file(path, &file->bytes, problem);
    free(path);
    if (!found) {
        return NULL;
    }
    file->content_type = content_type_of(&file->bytes);
    fold_into_digest(scene, &file->bytes);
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
    struct scene_file *file = add_file(scene, scene->name, problem);
    if (!file) {
        return false;
    }
    file->content_type =
        glb_detect(file->bytes.data, file->bytes.length) ? "model/gltf-binary" : "model/gltf+json";
    json_t *gltf = scene_gltf_parse(&file->bytes, problem);
    bool complete = gltf && add_side_files(scene, json_object_get(gltf, "buffers"), problem) &&
                    add_side_files(scene, json_object_get(gltf, "images"), problem);
    json_decref(gltf);
    return complete;
}

struct scene *scene_create(const char *path, struct problem *problem) {
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    struct scene *scene = must_alloc(sizeof(*scene));
    scene->folder = must_format("%.*s", (int)(name - path), path);
    scene->name = must_copy_text(name);
    if (!load(scene, problem)) {
        problem_within(problem, "cannot use the scene %s", path);
        scene_destroy(scene);
        return NULL;
    }
    return scene;
}

static void destroy_file(void *value) {
    struct scene_file *file = value;
    buffer_finish(&file->bytes);
    free(file);
}

void scene_destroy(struct scene *scene) {
    if (!scene) {
        return;
    }
    map_finish(&scene->files, destroy_file);
    free(scene->folder);
    free(scene->name);
    free(scene);
}

const struct scene_file *scene_find(const struct scene *scene, const char *name) {
    return map_get(&scene->files, name);
}

static void emit_name(const char *name, void *file, void *out) {
    (void)file;
    emit_string(out, NULL, name);
}

void scene_emit(const struct scene *scene, struct buffer *out) {
    struct buffer version = {0};
    for (size_t i = 0; scene && i < VERSION_BYTES; i++) {
        buffer_printf(&version, "%02x", scene->digest[i]);
    }
    emit_object_begin(out, NULL);
    emit_string(out, "file", scene ? scene->name : NULL);
    emit_array_begin(out, "files");
    if (scene) {
        map_each(&scene->files, emit_name, out);
    }
    emit_array_end(out);
    emit_string(out, "version", scene ? buffer_text(&version) : NULL);
    emit_object_end(out);
    buffer_finish(&version);
}
