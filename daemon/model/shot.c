#include "daemon/model/shot.h"

struct shot shot_default(void) {
    return (struct shot){pose_default(), projection_default()};
}

bool shot_equal(const struct shot *a, const struct shot *b) {
    return pose_equal(&a->pose, &b->pose) && projection_equal(&a->projection, &b->projection);
}

bool shot_is_valid(const struct shot *shot) {
    struct frustum frustum = projection_frustum(&shot->projection, shot->pose.distance, 0);
    return pose_is_valid(&shot->pose) && frustum_is_valid(&frustum);
}

struct view shot_view(const struct shot *shot, double aspect) {
    struct frustum frustum = projection_frustum(&shot->projection, shot->pose.distance, aspect);
    if (aspect != 0 && !frustum_is_valid(&frustum)) {
        frustum = projection_frustum(&shot->projection, shot->pose.distance, 0);
    }
    return (struct view){shot->pose.eye, pose_basis(&shot->pose), frustum};
}
