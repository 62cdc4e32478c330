/* How a transition's progress follows its time: a CSS cubic-bezier(x1, y1, x2, y2). */
#pragma once

/* x1 and x2 lie in 0..1. A y outside that range anticipates or overshoots. */
struct easing {
    double x1, y1, x2, y2;
};

enum easing_name {
    EASING_LINEAR,
    EASING_IN,
    EASING_OUT,
    EASING_IN_OUT
};

/* In that order, and ended by NULL. */
extern const char *const easing_names[];

struct easing easing_named(enum easing_name name);

/* Exactly 0 up to `time` 0, and exactly 1 from `time` 1 on. */
double easing_progress(const struct easing *easing, double time);
