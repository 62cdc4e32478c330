#include "clients/cli/import/sgct_geometry.h"

#include "protocol/geometry/scalar.h"

static const double default_distance = 10;

/* The first `count` of x, y, z and w, all of which must be there. */
static bool read_coordinates(const struct reader *reader, const char *key, size_t count,
                             double *values) {
    static const char *const names[] = {"x", "y", "z", "w"};
    struct reader inner;
    if (!read_object(reader, key, &inner)) {
        return false;
    }
    for (size_t i = 0; inner.object && i < count; i++) {
        if (!read_require(&inner, names[i]) || !read_number(&inner, names[i], &values[i])) {
            return false;
        }
    }
    return true;
}

bool sgct_read_pair(const struct reader *reader, const char *key, double pair[2]) {
    return read_coordinates(reader, key, 2, pair);
}

bool sgct_read_vector(const struct reader *reader, const char *key, struct vec3 *vector) {
    double v[] = {vector->x, vector->y, vector->z};
    bool done = read_coordinates(reader, key, 3, v);
    *vector = vec3(v[0], v[1], v[2]);
    return done;
}

bool sgct_read_orientation(const struct reader *reader, struct quat *orientation) {
    static const char *const angle_keys[] = {"yaw", "pitch", "roll", NULL};
    struct reader inner;
    if (!read_object(reader, "orientation", &inner)) {
        return false;
    }
    if (read_member(&inner, "x") || read_member(&inner, "w")) {
        double q[4] = {0};
        bool done = read_coordinates(reader, "orientation", 4, q);
        /* All zero is no rotation, to SGCT as to quat_normalize(). */
        *orientation = quat_normalize((struct quat){q[0], q[1], q[2], q[3]});
        return done;
    }
    struct angles angles = {0};
    if (!read_only(&inner, angle_keys) || !read_number(&inner, "yaw", &angles.yaw) ||
        !read_number(&inner, "pitch", &angles.pitch) ||
        !read_number(&inner, "roll", &angles.roll)) {
        return false;
    }
    if (inner.object) {
        *orientation = quat_from_angles((struct angles){-angles.yaw, angles.pitch, -angles.roll});
    }
    return true;
}

static bool read_corner(const struct reader *projection, const char *key, struct vec3 *corner) {
    *corner = vec3(0, 0, 0);
    return read_require(projection, key) && sgct_read_vector(projection, key, corner);
}

bool sgct_read_plane(const struct reader *projection, struct screen *screen) {
    struct vec3 upper_right;
    if (!read_corner(projection, "lowerleft", &screen->lower_left) ||
        !read_corner(projection, "upperleft", &screen->upper_left) ||
        !read_corner(projection, "upperright", &upper_right)) {
        return false;
    }
    struct vec3 across = vec3_sub(upper_right, screen->upper_left);
    struct vec3 upward = vec3_sub(screen->upper_left, screen->lower_left);
    screen->lower_right = vec3_add(screen->lower_left, across);
    return vec3_extent(vec3_cross(across, upward)) > 0 ||
           read_refuse(projection, PROBLEM_INVALID_VALUE, NULL, "has its corners in a line");
}

/* Where the edges of one direction lie on a plane 1 away. The angles are given `whole`, or as the
 * `low` and the `high` side, both positive for an ordinary frustum. */
static bool read_span(const struct reader *fov, const char *whole, const char *low,
                      const char *high, double edges[2]) {
    double total = NAN;
    if (!read_number(fov, whole, &total)) {
        return false;
    }
    double sides[] = {total / 2, total / 2};
    if (!read_number(fov, low, &sides[0]) || !read_number(fov, high, &sides[1])) {
        return false;
    }
    if (isnan(sides[0]) || isnan(sides[1])) {
        return read_refuse(fov, PROBLEM_MISSING_FIELD, NULL, "needs %s, or both %s and %s", whole,
                           low, high);
    }
    if (fabs(sides[0]) >= 90 || fabs(sides[1]) >= 90 || sides[0] + sides[1] <= 0) {
        return read_refuse(
            fov, PROBLEM_INVALID_VALUE, NULL,
            "has %s %g and %s %g; each must be under 90 and their sum above 0, since "
            "SGCT counts both outward",
            low, sides[0], high, sides[1]);
    }
    edges[0] = -tan_degrees(sides[0]);
    edges[1] = tan_degrees(sides[1]);
    return true;
}

/* The plane is built around the origin, not the user. So a user who stands elsewhere sees other
 * angles than the file states, in SGCT and here alike. */
bool sgct_read_planar(const struct reader *projection, struct screen *screen) {
    static const char *const fov_keys[] = {"hfov", "vfov", "left",     "right",
                                           "down", "up",   "distance", NULL};
    struct reader fov;
    double x[2] = {0};
    double y[2] = {0};
    double distance = default_distance;
    struct quat orientation = QUAT_IDENTITY;
    struct vec3 offset = {0};
    if (!read_require(projection, "fov") || !read_object(projection, "fov", &fov) ||
        !read_only(&fov, fov_keys) || !read_span(&fov, "hfov", "left", "right", x) ||
        !read_span(&fov, "vfov", "down", "up", y) || !read_positive(&fov, "distance", &distance) ||
        !read_positive(projection, "distance", &distance) ||
        !sgct_read_orientation(projection, &orientation) ||
        !sgct_read_vector(projection, "offset", &offset)) {
        return false;
    }
    screen->lower_left =
        vec3_step(offset, quat_rotate(orientation, vec3(x[0], y[0], -1)), distance);
    screen->lower_right =
        vec3_step(offset, quat_rotate(orientation, vec3(x[1], y[0], -1)), distance);
    screen->upper_left =
        vec3_step(offset, quat_rotate(orientation, vec3(x[0], y[1], -1)), distance);
    return true;
}
