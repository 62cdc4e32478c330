/* The views of a rig, for `views` and for lockstep frames. */
#pragma once

#include "daemon/api/call.h"
#include "daemon/model/rig/rig.h"
#include "protocol/base/buffer.h"

struct chosen_view {
    const struct rig *rig;
    struct view_stamp stamp;
    struct view view;
};

/* The view of the display that the call's path names, under its options. */
bool views_choose(struct call *call, struct chosen_view *chosen);

/* NULL with a 404. */
const struct named_display *views_find_display(const struct rig *rig, const char *name,
                                               struct problem *problem);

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
