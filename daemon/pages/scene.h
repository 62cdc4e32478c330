/* A glTF or GLB scene with the files that it names, or a 360° photo. All is read into memory, so
 * that no request waits for the disk or can name any other file. */
#pragma once

#include <stdint.h>

#include "protocol/base/buffer.h"
#include "protocol/base/map.h"
#include "protocol/base/problem.h"

struct scene;

struct scene_file {
    const char *content_type;
    struct buffer bytes;
};

/* The files that reading a scene has asked for, found or not, and how they stood before that. */
struct scene_sources {
    struct map paths;
    uint64_t stamp;
};

/* How they stand now: it differs from `stamp` once one has changed. */
uint64_t scene_sources_stamp(const struct scene_sources *sources);

/* Reads `name`, a path from `folder`, which is empty or ends in a slash. Returns NULL and a problem
 * if the pages could not show it. Either way it fills in `sources` anew. */
struct scene *scene_create(const char *folder, const char *name, struct scene_sources *sources,
                           struct problem *problem);
/* A download holds a reference, since the scene may be replaced meanwhile. Takes NULL. */
struct scene *scene_retain(struct scene *scene);
void scene_release(struct scene *scene);

/* These two take NULL, for the built-in scene, and give "" for it. */
const char *scene_name(const struct scene *scene);
const char *scene_version(const struct scene *scene);

/* `name` is a path from the scene's own folder. NULL unless it is one of the scene's files. */
const struct scene_file *scene_find(const struct scene *scene, const char *name);

/* Adds file, files and version to an open object. `scene` may be NULL. */
void scene_emit(const struct scene *scene, struct buffer *out);
