/* The views of a rig, for `views` and for lockstep frames. */
#pragma once

#include "daemon/api/options.h"
#include "daemon/model/rig/rig.h"
#include "protocol/base/buffer.h"

/* Checks a comma-separated list of displays: its form, and unless `rig` is NULL that it has all. */
bool views_check_displays(const struct rig *rig, const char *displays, struct problem *problem);

/* The view of one display, for one eye. */
enum view_outcome views_resolve(const struct rig *rig, const struct named_display *named,
                                const struct mount *mount, const struct options *options,
                                enum stereo_option eye, struct view *view);

/* Emits what GET `views` answers, without any of `options->displays` that the rig lacks. Returns
 * how many displays that left. */
size_t views_emit(struct buffer *out, const char *key, const struct rig *rig,
                  const struct camera *camera, const struct options *options);

/* Copies the first name of a comma-separated list, and moves the list past it; to NULL at its end.
 * A name that is too long comes out empty. */
void take_listed_name(const char **list, char name[NAME_SIZE]);
