/* A display's warp document, with the mesh and the maps that it names. */
#pragma once

#include "clients/c/include/camrig.h"
#include "clients/c/value.h"
#include "protocol/base/buffer.h"

struct warp;

/* Starts a warp from its document, and shares with `before` (or NULL) the blobs that stayed the
 * same. A NULL `document` gives one that is not `warped`. Returns NULL for a malformed one. */
struct warp *warp_create(const struct value *document, const struct warp *before, uint64_t serial);

/* The hash of a blob that it still lacks, or NULL once it is whole. */
const char *warp_missing_blob(const struct warp *warp);

/* Takes the bytes of that blob. Returns false if they are not what it needs. */
bool warp_add_blob(struct warp *warp, struct buffer *bytes);

const struct camrig_warp *warp_public(const struct warp *warp);

/* Any thread may hold a whole warp. Both take NULL. */
struct warp *warp_retain(struct warp *warp);
void warp_release(struct warp *warp);
