/* One display of a rig, and what it shows. Its lengths are metres in rig space, which is the eye
 * space of the camera that the rig rides on. */
#pragma once

#include "protocol/geometry/curved.h"
#include "protocol/geometry/view.h"

/* Within these bounds every display has a regular frustum, wherever the head is. */
#define DISPLAY_LARGEST_LENGTH 1e6
#define DISPLAY_SMALLEST_SIZE 1e-6 /* in metres, degrees or fractions of the picture */
#define DISPLAY_WIDEST_ANGLE 89.999

/* How near to a screen's plane an eye may come. */
#define SCREEN_NEAREST_EYE 0.001

enum display_type {
    DISPLAY_TILE,
    DISPLAY_SCREEN,
    DISPLAY_ANGLES,
    DISPLAY_FISHEYE,
    DISPLAY_EQUIRECTANGULAR,
    DISPLAY_CYLINDER
};

/* Outside the enum, so that a switch must name every type and nothing else. */
enum {
    DISPLAY_TYPES = DISPLAY_CYLINDER + 1
};

/* Where a display's picture lies. Only displays of one space have seams with each other. */
enum display_space {
    SPACE_PICTURE, /* in the camera's picture, measured in fractions of it */
    SPACE_ROOM,    /* on a surface in rig space, measured in metres */
    SPACE_SPHERE   /* in directions from the display's own eye, measured in degrees */
};

/* A part of the camera's picture, in fractions from its top left corner. */
struct tile {
    double x, y, width, height;
};

/* A rectangle in the room, with its corners named as the viewer sees them. */
struct screen {
    struct vec3 lower_left, lower_right, upper_left;
};

/* A fixed view from a fixed place: a projector, the face of a cube, or a curved picture. */
struct channel {
    struct vec3 position;
    struct angles angles;
    union {
        struct field_of_view field;
        struct fisheye fisheye;
    };
};

/* A rectangle at right angles to the axis of view. */
struct window {
    double left, right, bottom, top;
};

struct display {
    enum display_type type;
    union {
        struct tile tile;
        struct screen screen;
        struct channel channel;
    };

    /* Derived by display_prepare(), so that a view costs no trigonometry. */
    enum display_space space;
    struct basis basis;
    /* A tile's lies in the picture, which runs from 0 to 1 from the bottom left; a screen's in its
     * own plane, from its lower left corner; a channel's at depth 1. That of a curved picture
     * spans 90 degrees, and stands in for it. */
    struct window window;
};

/* What the displays of a rig share at one moment. */
struct mount {
    struct view camera;
    double distance; /* to the camera's center, where the two eyes of a tile converge */
    /* How far the camera's eye has backed out of the rig to flatten its own picture. Only tiles
     * show that picture, so only they go along. */
    double dolly_distance;
    double scale; /* world units a metre */
    struct vec3 head;
    struct vec3 head_right; /* the unit vector from the left eye to the right one */
};

/* Where a point of rig space is in the world. */
struct vec3 mount_to_world(const struct mount *mount, struct vec3 point);

enum view_outcome {
    VIEW_EXACT,
    VIEW_EYE_HELD,    /* the eye was at or behind the screen, and is held just in front */
    VIEW_OUT_OF_RANGE /* doubles cannot hold the true frustum, so a regular one stands in */
};

/* Call it once the given members are set and within bounds, before any function below. */
void display_prepare(struct display *display);

/* Whether no single flat view can hold its picture. The next three are only for those. */
bool display_is_curved(const struct display *display);

/* Between a point of the picture and a direction in the display's eye space. */
struct vec3 curved_direction(const struct display *display, struct vec2 point);
struct vec2 curved_point(const struct display *display, struct vec3 direction);

/* The width over the height at which its middle is not stretched. */
double curved_aspect(const struct display *display);

/* The angle at the lower left corner, in degrees: 90 for a rectangle. */
double screen_corner_angle(const struct screen *screen);

/* How far a point lies in front of a screen's plane. */
double screen_clearance(const struct display *display, struct vec3 point);

/* The view for an eye that is `eye_offset` metres right of the middle between the two. It is always
 * finite and regular. */
enum view_outcome display_view(const struct display *display, const struct mount *mount,
                               double eye_offset, struct view *view);
