#pragma once

#include "daemon/codec/codec.h"
#include "daemon/model/scene_choice.h"

/* The look of a file: the default one if `choice` is NULL or says nothing of it. */
struct look scene_choice_look(const struct scene_choice *choice, const char *file);

/* A new version of `current`, which may be NULL, with `file` chosen and the body's background,
 * exposure and clip applied to the look of the file `subject`. NULL follows a problem. */
struct scene_choice *scene_choice_edit(const struct scene_choice *current, const char *file,
                                       const char *subject, const struct reader *body);

/* Adds what differs from the default to an open object. */
void look_emit(struct buffer *out, const struct look *look);
