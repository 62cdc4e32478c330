/* Pictures that are not flat: between a point of the picture, in fractions from its top left, and a
 * direction in the display's eye space. */
#pragma once

#include "protocol/geometry/vec2.h"
#include "protocol/geometry/vec3.h"

/* Signed degrees from the axis of view, so that `left` and `down` are usually negative. */
struct field_of_view {
    double left, right, down, up;
};

/* An equidistant dome master, with the apex in its middle and the front at its bottom. */
struct fisheye {
    double fov;
    double tilt; /* leans the apex forward */
    double spin; /* turns the master clockwise about its middle */
    struct {
        double left, right, top, bottom;
    } crop;             /* the fractions of the square that the picture lacks */
    struct vec3 offset; /* right, front and apex; taken off the unit direction before the tilt */
};

/* The point of the uncropped master, from its middle, where the rim is 1 away. */
struct vec2 fisheye_from_middle(const struct fisheye *fisheye, struct vec2 point);

/* Of unit length. Beyond the rim it is that of the rim. */
struct vec3 fisheye_direction(const struct fisheye *fisheye, struct vec2 point);

/* It may lie beyond the rim or the crop. */
struct vec2 fisheye_point(const struct fisheye *fisheye, struct vec3 direction);

/* In a panorama the azimuth, which is positive to the right, runs evenly from side to side. From
 * bottom to top an equirectangular picture is even in elevation, and a cylinder in the tangent of
 * that. */
struct vec3 panorama_direction(const struct field_of_view *panorama, bool is_cylinder,
                               struct vec2 point);

/* It may lie outside the picture. */
struct vec2 panorama_point(const struct field_of_view *panorama, bool is_cylinder,
                           struct vec3 direction);
