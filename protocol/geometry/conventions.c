#include "protocol/geometry/conventions.h"

bool axes_are_left_handed(enum world_axes axes) {
    return axes == AXES_Y_UP_LEFT || axes == AXES_Z_UP_LEFT;
}

struct vec3 vec3_to_axes(struct vec3 ours, enum world_axes axes) {
    switch (axes) {
    case AXES_Z_UP:
        return vec3(ours.x, -ours.z, ours.y);
    case AXES_Y_UP_LEFT:
        return vec3(ours.x, ours.y, -ours.z);
    case AXES_Z_UP_LEFT:
        return vec3(-ours.z, ours.x, ours.y);
    default:
        return ours;
    }
}

struct vec3 vec3_from_axes(struct vec3 theirs, enum world_axes axes) {
    switch (axes) {
    case AXES_Z_UP:
        return vec3(theirs.x, theirs.z, -theirs.y);
    case AXES_Y_UP_LEFT:
        return vec3(theirs.x, theirs.y, -theirs.z);
    case AXES_Z_UP_LEFT:
        return vec3(theirs.y, theirs.z, -theirs.x);
    default:
        return theirs;
    }
}

static double eye_z_sign(enum world_axes axes) {
    return axes_are_left_handed(axes) ? -1 : 1;
}

struct basis basis_to_axes(const struct basis *ours, enum world_axes axes) {
    return (struct basis){
        .right = vec3_to_axes(ours->right, axes),
        .up = vec3_to_axes(ours->up, axes),
        .back = vec3_scale(vec3_to_axes(ours->back, axes), eye_z_sign(axes)),
    };
}

struct quat quat_to_axes(struct quat ours, enum world_axes axes) {
    if (axes == AXES_Y_UP) {
        return ours;
    }
    struct basis basis = quat_to_basis(ours);
    struct basis theirs = basis_to_axes(&basis, axes);
    return quat_from_basis(&theirs);
}

struct quat quat_from_axes(struct quat theirs, enum world_axes axes) {
    if (axes == AXES_Y_UP) {
        return theirs;
    }
    struct basis basis = quat_to_basis(theirs);
    struct basis ours = {
        .right = vec3_from_axes(basis.right, axes),
        .up = vec3_from_axes(basis.up, axes),
        .back = vec3_scale(vec3_from_axes(basis.back, axes), eye_z_sign(axes)),
    };
    return quat_from_basis(&ours);
}

static double lowest_depth(const struct conventions *conventions) {
    return conventions->clip == CLIP_OPENGL ? -1 : 0;
}

double clip_near_depth(const struct conventions *conventions) {
    return conventions->reversed_depth ? 1 : lowest_depth(conventions);
}

double clip_far_depth(const struct conventions *conventions) {
    return conventions->reversed_depth ? lowest_depth(conventions) : 1;
}
