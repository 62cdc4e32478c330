/* The way from one shot to another. The camera turns the short way about the point between eye and
 * center that moves least, and that point moves straight. The distance and the picture's size
 * change by equal factors in equal steps. */
#pragma once

#include "daemon/model/limits.h"
#include "daemon/model/motion/leg.h"
#include "daemon/model/motion/lens.h"

struct tween {
    struct shot from, to;
    /* On a globe the rest is about these, which are the same poses in a flat world. That is a frame
     * at the center if the camera swings about it, and else the leg's. */
    struct pose flat_from, flat_to;
    enum {
        TWEEN_FLAT,
        TWEEN_ABOUT_CENTER,
        TWEEN_ALONG_LEG
    } course;
    struct local_frame frame;
    struct leg leg;

    struct lens first_lens, last_lens;
    double pivot; /* 0 at the eye, 1 at the center */

    /* A camera that has the same roll at both ends turns by yaw and pitch, and so keeps it. Any
     * other turns about one fixed axis. */
    bool by_angles;
    struct angles start, turn;
    /* Both ends have an `up` of their own in common. The angles are then measured from that. */
    bool has_own_up;
    struct quat up_frame;
};

/* The turn avoids the yaws that `limits` exclude. */
struct tween tween_between(const struct shot *from, const struct shot *to,
                           const struct limits *limits);

/* `progress` is 0 at one end and 1 at the other, and may lie beyond them. */
struct moment tween_at(const struct tween *tween, double progress);

enum anchor tween_anchor(const struct tween *tween);
