/* What --scene names: a folder of scenes, or one file. Scanning waits for the disk, so it belongs
 * on a thread of the pool; only one thread at a time may use a folder. */
#pragma once

#include <jansson.h>

#include "daemon/pages/scene.h"

struct scene_folder;

struct scene_folder *scene_folder_create(const char *path);
void scene_folder_destroy(struct scene_folder *folder);
/* False if the path named anything but a folder. */
bool scene_folder_is_folder(const struct scene_folder *folder);

/* Reads what is new or has changed, and returns a scene if that is to replace the one that it
 * returned last: `wanted` if it can be shown, else that last one, else the first that can. Files
 * that differ from the scan before may be half copied, and wait for the next. */
struct scene *scene_folder_scan(struct scene_folder *folder, const char *wanted);

/* A new array with the `file` of each scene, and its `problem` if it cannot be shown. */
json_t *scene_folder_list(const struct scene_folder *folder);
