/* A write to a pose, in any mixture of the forms that describe one. */
#pragma once

#include "protocol/geometry/globe.h"

enum pose_field {
    POSE_EYE = 1 << 0,
    POSE_CENTER = 1 << 1,
    POSE_POSITION = 1 << 2,
    POSE_UP = 1 << 3,
    POSE_NORMAL = 1 << 4,
    POSE_DISTANCE = 1 << 5,
    POSE_YAW = 1 << 6,
    POSE_PITCH = 1 << 7,
    POSE_ROLL = 1 << 8,
    POSE_AZIMUTH = 1 << 9,
    POSE_ELEVATION = 1 << 10,
    POSE_TWIST = 1 << 11,
    POSE_QUATERNION = 1 << 12,
    POSE_VIEW = 1 << 13,
    POSE_FIELDS_END = 1 << 14, /* of those that a flat world has */
    POSE_LATITUDE = 1 << 14,
    POSE_LONGITUDE = 1 << 15,
    POSE_HEIGHT = 1 << 16,
    POSE_PLACE = POSE_LATITUDE | POSE_LONGITUDE | POSE_HEIGHT,
};

/* A member counts only if its bit is in `given`. */
struct pose_edit {
    unsigned given;
    struct vec3 eye, center, position, up, normal;
    double distance;
    double yaw, pitch, roll;
    double azimuth, elevation, twist;
    struct quat quaternion; /* of unit length */
    int view;               /* an index into named_views */
    struct place place;     /* of the eye */
};

/* "front", "isometric" and so on, up to a NULL. */
extern const char *const named_views[];

/* Applies the fields in `given`, a part of `edit->given`, to `base`. False if they disagree. */
bool pose_solve(const struct pose *base, const struct pose_edit *edit, unsigned given,
                struct pose *pose);

/* Applies the edit to `pose`. Where its fields disagree, those that equal `current` give way,
 * unless that is NULL. Returns 0, or else the fewest fields that still disagree and leaves `pose`
 * alone. The caller checks the result with pose_is_valid(). */
unsigned pose_apply(struct pose *pose, const struct pose_edit *edit, const struct pose *current);

/* The given fields that `current` does not show, but for those of the place. */
unsigned pose_changed_fields(const struct pose_edit *edit, const struct pose *current);

/* Whether a write of these fields turns about the eye, or else about the center. */
bool pose_keeps_eye(unsigned given);
