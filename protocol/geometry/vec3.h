/* Points and directions, passed by value. */
#pragma once

#include <math.h>
#include <stdbool.h>

struct vec3 {
    double x, y, z;
};

static inline struct vec3 vec3(double x, double y, double z) {
    return (struct vec3){x, y, z};
}

static inline struct vec3 vec3_add(struct vec3 a, struct vec3 b) {
    return vec3(a.x + b.x, a.y + b.y, a.z + b.z);
}

static inline struct vec3 vec3_sub(struct vec3 a, struct vec3 b) {
    return vec3(a.x - b.x, a.y - b.y, a.z - b.z);
}

static inline struct vec3 vec3_scale(struct vec3 v, double factor) {
    return vec3(v.x * factor, v.y * factor, v.z * factor);
}

/* The point that lies `amount` times `direction` away from `start`. */
static inline struct vec3 vec3_step(struct vec3 start, struct vec3 direction, double amount) {
    return vec3_add(start, vec3_scale(direction, amount));
}

/* Exactly `a` at 0, and wherever the two are equal. */
static inline struct vec3 vec3_lerp(struct vec3 a, struct vec3 b, double t) {
    return vec3_step(a, vec3_sub(b, a), t);
}

static inline double vec3_dot(struct vec3 a, struct vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline struct vec3 vec3_cross(struct vec3 a, struct vec3 b) {
    return vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline double vec3_length(struct vec3 v) {
    return sqrt(vec3_dot(v, v));
}

static inline double vec3_distance(struct vec3 a, struct vec3 b) {
    return vec3_length(vec3_sub(a, b));
}

/* The largest coordinate, without its sign. */
static inline double vec3_extent(struct vec3 v) {
    return fmax(fabs(v.x), fmax(fabs(v.y), fabs(v.z)));
}

/* Unit length, however long or short it was. The zero vector stays zero. */
static inline struct vec3 vec3_normalize(struct vec3 v) {
    double extent = vec3_extent(v);
    if (extent == 0) {
        return v;
    }
    struct vec3 scaled = vec3(v.x / extent, v.y / extent, v.z / extent);
    double length = vec3_length(scaled);
    return vec3(scaled.x / length, scaled.y / length, scaled.z / length);
}

static inline bool vec3_equal(struct vec3 a, struct vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static inline bool vec3_is_finite(struct vec3 v) {
    return isfinite(v.x) && isfinite(v.y) && isfinite(v.z);
}
