#include "protocol/geometry/curved.h"

#include "protocol/geometry/scalar.h"

/* From x toward y. */
static struct vec2 turned(struct vec2 point, double degrees) {
    double sine;
    double cosine;
    sincos_degrees(degrees, &sine, &cosine);
    return (struct vec2){point.x * cosine - point.y * sine, point.x * sine + point.y * cosine};
}

struct vec2 fisheye_from_middle(const struct fisheye *fisheye, struct vec2 point) {
    double x = fisheye->crop.left + point.x * (1 - fisheye->crop.left - fisheye->crop.right);
    double y = fisheye->crop.top + point.y * (1 - fisheye->crop.top - fisheye->crop.bottom);
    return (struct vec2){2 * x - 1, 2 * y - 1};
}

/* The angle from the apex grows evenly with the distance from the middle. */
struct vec3 fisheye_direction(const struct fisheye *fisheye, struct vec2 point) {
    struct vec2 place = turned(fisheye_from_middle(fisheye, point), -fisheye->spin);
    double radius = hypot(place.x, place.y);
    double sine;
    double cosine;
    sincos_degrees(fmin(radius, 1) * fisheye->fov / 2, &sine, &cosine);
    double spread = radius > 0 ? sine / radius : 0;
    struct vec3 dome = vec3_sub(vec3(place.x * spread, place.y * spread, cosine), fisheye->offset);
    struct vec2 ahead_and_up = turned((struct vec2){dome.y, dome.z}, -fisheye->tilt);
    return vec3_normalize(vec3(dome.x, ahead_and_up.y, -ahead_and_up.x));
}

struct vec2 fisheye_point(const struct fisheye *fisheye, struct vec3 direction) {
    struct vec2 front_and_apex = turned((struct vec2){-direction.z, direction.y}, fisheye->tilt);
    struct vec3 ray = vec3_normalize(vec3(direction.x, front_and_apex.x, front_and_apex.y));

    /* Where the ray from the offset meets the unit sphere. */
    struct vec3 offset = fisheye->offset;
    double along = vec3_dot(ray, offset);
    struct vec3 dome =
        vec3_step(offset, ray, sqrt(along * along + 1 - vec3_dot(offset, offset)) - along);

    double sine = hypot(dome.x, dome.y);
    double radius = atan2_degrees(sine, dome.z) / (fisheye->fov / 2);
    struct vec2 place = {0, radius};
    if (sine > 0) {
        place = (struct vec2){dome.x / sine * radius, dome.y / sine * radius};
    }
    place = turned(place, fisheye->spin);
    return (struct vec2){
        ((place.x + 1) / 2 - fisheye->crop.left) / (1 - fisheye->crop.left - fisheye->crop.right),
        ((place.y + 1) / 2 - fisheye->crop.top) / (1 - fisheye->crop.top - fisheye->crop.bottom),
    };
}

struct vec3 panorama_direction(const struct field_of_view *panorama, bool is_cylinder,
                               struct vec2 point) {
    double height;
    double reach = 1;
    if (is_cylinder) {
        double top = tan_degrees(panorama->up);
        height = top + point.y * (tan_degrees(panorama->down) - top);
    } else {
        sincos_degrees(panorama->up + point.y * (panorama->down - panorama->up), &height, &reach);
    }
    double azimuth = panorama->left + point.x * (panorama->right - panorama->left);
    struct vec2 ahead_and_right = turned((struct vec2){reach, 0}, azimuth);
    return vec3_normalize(vec3(ahead_and_right.y, height, -ahead_and_right.x));
}

struct vec2 panorama_point(const struct field_of_view *panorama, bool is_cylinder,
                           struct vec3 direction) {
    double middle = (panorama->left + panorama->right) / 2;
    double aside = wrap_degrees(atan2_degrees(direction.x, -direction.z) - middle);
    double x = 0.5 + aside / (panorama->right - panorama->left);
    double reach = hypot(direction.x, direction.z);
    if (is_cylinder) {
        double top = tan_degrees(panorama->up);
        return (struct vec2){x, (direction.y / reach - top) / (tan_degrees(panorama->down) - top)};
    }
    double elevation = atan2_degrees(direction.y, reach);
    return (struct vec2){x, (elevation - panorama->up) / (panorama->down - panorama->up)};
}
