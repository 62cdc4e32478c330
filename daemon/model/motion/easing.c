#include "daemon/model/motion/easing.h"

#include <math.h>
#include <stddef.h>

const char *const easing_names[] = {"linear", "ease-in", "ease-out", "ease-in-out", NULL};

struct easing easing_named(enum easing_name name) {
    static const struct easing curves[] = {
        [EASING_LINEAR] = {0, 0, 1, 1},
        [EASING_IN] = {0.42, 0, 1, 1},
        [EASING_OUT] = {0, 0, 0.58, 1},
        [EASING_IN_OUT] = {0.42, 0, 0.58, 1},
    };
    return curves[name];
}

/* One coordinate of the curve from 0 to 1 with the control values a and b. */
static double bezier(double a, double b, double t) {
    double rest = 1 - t;
    return 3 * rest * t * (rest * a + t * b) + t * t * t;
}

static double bezier_slope(double a, double b, double t) {
    double rest = 1 - t;
    return 3 * (rest * rest * a + 2 * rest * t * (b - a) + t * t * (1 - b));
}

/* Newton's method, which falls back on halving where the curve is flat. */
static double parameter_at(const struct easing *easing, double x) {
    double low = 0;
    double high = 1;
    double t = x;
    for (int round = 0; round < 64; round++) {
        double error = bezier(easing->x1, easing->x2, t) - x;
        if (fabs(error) < 1e-14) {
            break;
        }
        *(error < 0 ? &low : &high) = t;
        double next = t - error / fmax(bezier_slope(easing->x1, easing->x2, t), 1e-12);
        t = next > low && next < high ? next : (low + high) / 2;
    }
    return t;
}

double easing_progress(const struct easing *easing, double time) {
    if (time <= 0 || time >= 1) {
        return time <= 0 ? 0 : 1;
    }
    if (easing->x1 == easing->y1 && easing->x2 == easing->y2) {
        return time;
    }
    return bezier(easing->y1, easing->y2, parameter_at(easing, time));
}
