/* Meshes and maps onto displays. Each is checked as the daemon will, and joins the import's blobs.
 */
#pragma once

#include "clients/cli/import/importer.h"
#include "clients/cli/import/meshes/mesh_file.h"

/* A display that is being made, with the name that messages give it. */
struct target_display {
    struct importer *importer;
    const char *name;
    json_t *body;
};

/* Takes over `value`. */
void display_set_warp(json_t *display, const char *key, json_t *value);

/* Reads a file that the configuration names as the display's `role`. One that is missing earns a
 * warning, and leaves `bytes` without data; so does an empty path, silently. */
bool warp_file_read(const struct target_display *display, const char *role, const char *path,
                    struct buffer *bytes);

/* Says which display and file a problem is about. Returns false. */
bool warp_file_blame(const struct target_display *display, const char *path);

/* Reads a named mesh, which stays empty if it is missing. Finish it either way. */
bool warp_mesh_read(const struct target_display *display, const char *path,
                    const struct mesh_hints *hints, struct mesh_file *file);

/* Gives the display the file's mesh, and its view if it has one. */
bool warp_mesh_attach(const struct target_display *display, const char *path,
                      const struct mesh_file *file);

enum map_role {
    MAP_ALPHA,
    MAP_BLACK,
    MAP_BLACK_SIGNAL /* holds the signal to add, not the light */
};

bool warp_map_attach(const struct target_display *display, enum map_role role, const char *path);

/* A file that is nothing but a mesh, a view or a map, onto the display of the options. */
bool lone_file_read(struct importer *importer, const char *bytes, size_t length);
