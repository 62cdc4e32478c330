/* The glTF or GLB scene that the pages show, with the files that it names. All is read into memory
 * at the start, so that no request waits for the disk or can name any other file. */
#pragma once

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

struct scene;

struct scene_file {
    const char *content_type;
    struct buffer bytes;
};

/* Returns NULL and a problem, which names the file at fault, if the pages could not show it. */
struct scene *scene_create(const char *path, struct problem *problem);
void scene_destroy(struct scene *scene);

/* `name` is a path from the scene's folder. NULL unless it is the scene or one of its files. */
const struct scene_file *scene_find(const struct scene *scene, const char *name);

/* Emits {file, files, version}. `scene` may be NULL, for the built-in one. */
void scene_emit(const struct scene *scene, struct buffer *out);
