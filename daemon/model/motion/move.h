/* A change of a shot, relative to where it is. */
#pragma once

#include "daemon/model/fit.h"

/* The parts apply in this order. */
struct move {
    double orbit[2]; /* azimuth and elevation, about the center */
    double turn[3];  /* yaw, pitch and roll, about the eye */
    bool has_fit;
    struct box fit;
    struct fit_window window;
    double truck[3]; /* right, up and forward */
    double dolly;    /* divides the distance */
    double zoom;     /* magnifies the picture */
    bool upright;    /* the pitch stops at the poles */
};

struct move move_at_rest(void);
bool move_is_at_rest(const struct move *move);

/* The result is within the limits, but may not be valid. */
struct shot move_apply(const struct move *move, const struct shot *shot,
                       const struct limits *limits);

/* The same with the move's parts as rates a second, all at once for a short time. */
struct shot move_sustain(const struct move *rates, double seconds, const struct shot *shot,
                         const struct limits *limits);
