/* A pose on a globe, as callers read and write it. */
#pragma once

#include "protocol/geometry/pose_edit.h"

/* The eye's place and angles, without the noise of the way to the world's axes and back. */
struct place globe_shown_place(const struct globe *globe, const struct pose *pose);
struct angles globe_shown_angles(const struct globe *globe, const struct pose *pose);

/* As pose_apply(). Angles are measured at the eye, or at the center by a write that keeps that. */
unsigned globe_apply(const struct globe *globe, struct pose *pose, const struct pose_edit *edit,
                     const struct pose *current);
