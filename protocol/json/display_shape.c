#include "protocol/json/display_shape.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    MAX_PIXELS = 1000000,
    MAX_SHAPE_FIELDS = 12,
};

/* How far a screen's corner may be from a right angle, in degrees. */
static const double squareness = 0.5;
/* A tile may reach beyond the picture, as for overscan, but not so far that it is in pixels. */
static const double tile_reach = 10;
/* The same for the padding of a fisheye, and the least that a crop must leave of it. */
static const double widest_padding = 4;
static const double smallest_crop = 0.001;
static const double farthest_offset = 0.99;
static const double steepest_cylinder = 85;

enum field_form {
    FIELD_NUMBER,
    FIELD_POINT,
    FIELD_RECT
};

/* A member that belongs to one type of display, and where its numbers lie in struct display. */
struct field {
    const char *name;
    enum field_form form;
    size_t offset;
    bool is_required;
    double usual; /* of a number that is not required */
};

#define AT(member) offsetof(struct display, member)

#define NUMBER(name, member, usual) \
    { name, FIELD_NUMBER, AT(channel.member), false, usual }
#define TURN_FIELDS \
    NUMBER("yaw", angles.yaw, 0), NUMBER("pitch", angles.pitch, 0), NUMBER("roll", angles.roll, 0)
#define POSITION_FIELD \
    { "position", FIELD_POINT, AT(channel.position), false, 0 }
#define PANORAMA_FIELDS(height)                                                             \
    NUMBER("left", field.left, -180), NUMBER("right", field.right, 180),                    \
        NUMBER("down", field.down, -(height)), NUMBER("up", field.up, height), TURN_FIELDS, \
        POSITION_FIELD

/* Reading, writing and comparing all go by this table. */
static const struct {
    const char *name;
    struct field fields[MAX_SHAPE_FIELDS + 1]; /* up to one with no name */
} types[] = {
    [DISPLAY_TILE] = {"tile", {{"rect", FIELD_RECT, AT(tile), true, 0}}},
    [DISPLAY_SCREEN] = {"screen",
                        {{"lower_left", FIELD_POINT, AT(screen.lower_left), true, 0},
                         {"lower_right", FIELD_POINT, AT(screen.lower_right), true, 0},
                         {"upper_left", FIELD_POINT, AT(screen.upper_left), true, 0}}},
    [DISPLAY_ANGLES] = {"angles",
                        {TURN_FIELDS,
                         {"left", FIELD_NUMBER, AT(channel.field.left), true, 0},
                         {"right", FIELD_NUMBER, AT(channel.field.right), true, 0},
                         {"down", FIELD_NUMBER, AT(channel.field.down), true, 0},
                         {"up", FIELD_NUMBER, AT(channel.field.up), true, 0},
                         POSITION_FIELD}},
    [DISPLAY_FISHEYE] = {"fisheye",
                         {NUMBER("fov", fisheye.fov, 180),
                          NUMBER("tilt", fisheye.tilt, 0),
                          NUMBER("spin", fisheye.spin, 0),
                          {"crop", FIELD_RECT, AT(channel.fisheye.crop), false, 0},
                          {"offset", FIELD_POINT, AT(channel.fisheye.offset), false, 0},
                          TURN_FIELDS,
                          POSITION_FIELD}},
    [DISPLAY_EQUIRECTANGULAR] = {"equirectangular", {PANORAMA_FIELDS(90)}},
    [DISPLAY_CYLINDER] = {"cylinder", {PANORAMA_FIELDS(45)}},
};
_Static_assert(ARRAY_LENGTH(types) == DISPLAY_TYPES, "each type of display needs a row");

static const char *const common_fields[] = {"type", "label", "pixels", "stereo", "warp", NULL};

const char *display_type_name(enum display_type type) {
    return types[type].name;
}

static bool check_point(const struct reader *reader, const char *key, struct vec3 point) {
    return vec3_extent(point) <= DISPLAY_LARGEST_LENGTH ||
           read_refuse(reader, PROBLEM_INVALID_VALUE, key,
                       "must lie within %.0f metres of the rig's origin", DISPLAY_LARGEST_LENGTH);
}

bool read_rig_point(const struct reader *reader, const char *key, struct vec3 *point) {
    double v[] = {point->x, point->y, point->z};
    if (!read_numbers(reader, key, 3, v)) {
        return false;
    }
    *point = vec3(v[0], v[1], v[2]);
    return check_point(reader, key, *point);
}

static bool is_pixel_count(double count) {
    return count >= 1 && count <= MAX_PIXELS && count == floor(count);
}

bool read_pixels(const struct reader *reader, int pixels[2]) {
    if (!read_member(reader, "pixels")) {
        return true;
    }
    double counts[2] = {0, 0};
    if (!read_is_null(reader, "pixels")) {
        if (!read_numbers(reader, "pixels", 2, counts)) {
            return false;
        }
        if (!is_pixel_count(counts[0]) || !is_pixel_count(counts[1])) {
            return read_refuse(reader, PROBLEM_INVALID_VALUE, "pixels",
                               "must be two whole numbers from 1 to %d", MAX_PIXELS);
        }
    }
    pixels[0] = (int)counts[0];
    pixels[1] = (int)counts[1];
    return true;
}

static bool check_tile(const struct reader *reader, const struct tile *tile) {
    if (fmin(tile->width, tile->height) < DISPLAY_SMALLEST_SIZE) {
        return read_refuse(reader, PROBLEM_INVALID_VALUE, "rect",
                           "has no size: its width and height must be at least %g, not %g and %g",
                           DISPLAY_SMALLEST_SIZE, tile->width, tile->height);
    }
    double reach = fmax(fmax(fabs(tile->x), fabs(tile->y)), fmax(tile->width, tile->height));
    return reach <= tile_reach ||
           read_refuse(reader, PROBLEM_INVALID_VALUE, "rect",
                       "is in fractions of the picture, which is [0,0,1,1]; %g is too far outside",
                       reach);
}

static bool check_corner(const struct reader *reader, const char *key, struct vec3 corner,
                         struct vec3 lower_left) {
    return check_point(reader, key, corner) &&
           (vec3_distance(corner, lower_left) >= DISPLAY_SMALLEST_SIZE ||
            read_refuse(reader, PROBLEM_INVALID_VALUE, key,
                        "is the same corner as lower_left, so the screen has no size"));
}

static bool check_screen(const struct reader *reader, const struct screen *screen) {
    if (!check_point(reader, "lower_left", screen->lower_left) ||
        !check_corner(reader, "lower_right", screen->lower_right, screen->lower_left) ||
        !check_corner(reader, "upper_left", screen->upper_left, screen->lower_left)) {
        return false;
    }
    double angle = screen_corner_angle(screen);
    if (angle < squareness || angle > 180 - squareness) {
        return read_refuse(reader, PROBLEM_INVALID_VALUE, NULL, "has its three corners in a line");
    }
    return fabs(angle - 90) <= squareness ||
           read_refuse(reader, PROBLEM_INVALID_VALUE, NULL,
                       "is not square: its corners make %.2f degrees at lower_left, which is more "
                       "than %g from 90",
                       angle, squareness);
}

static bool check_order(const struct reader *reader, const char *low_key, double low,
                        const char *high_key, double high) {
    return high - low >= DISPLAY_SMALLEST_SIZE ||
           read_refuse(reader, PROBLEM_INVALID_VALUE, low_key,
                       "must be less than %s (%g), not %g: the angles are signed, so %s is "
                       "usually negative",
                       high_key, high, low, low_key);
}

static bool check_opening(const struct reader *reader, const char *low_key, double low,
                          const char *high_key, double high) {
    if (fmax(fabs(low), fabs(high)) > DISPLAY_WIDEST_ANGLE) {
        bool low_is_wider = fabs(low) > fabs(high);
        return read_refuse(reader, PROBLEM_INVALID_VALUE, low_is_wider ? low_key : high_key,
                           "must be less than 90 degrees from the axis, not %g",
                           low_is_wider ? low : high);
    }
    return check_order(reader, low_key, low, high_key, high);
}

static bool check_degrees(const struct reader *reader, const char *key, double degrees,
                          double lowest, double highest) {
    return (degrees >= lowest && degrees <= highest) ||
           read_refuse(reader, PROBLEM_INVALID_VALUE, key, "must be from %g to %g degrees, not %g",
                       lowest, highest, degrees);
}

static bool check_crop(const struct reader *reader, double one, double opposite) {
    return (fmin(one, opposite) >= -widest_padding && 1 - one - opposite >= smallest_crop) ||
           read_refuse(reader, PROBLEM_INVALID_VALUE, "crop",
                       "is the fractions to cut off the left, right, top and bottom; each must be "
                       "at least %g, and opposite ones must leave something, unlike %g and %g",
                       -widest_padding, one, opposite);
}

static bool check_fisheye(const struct reader *reader, const struct fisheye *fisheye) {
    return check_degrees(reader, "fov", fisheye->fov, 1, 360) &&
           check_degrees(reader, "tilt", fisheye->tilt, -360, 360) &&
           check_degrees(reader, "spin", fisheye->spin, -360, 360) &&
           check_crop(reader, fisheye->crop.left, fisheye->crop.right) &&
           check_crop(reader, fisheye->crop.top, fisheye->crop.bottom) &&
           (vec3_length(fisheye->offset) <= farthest_offset ||
            read_refuse(reader, PROBLEM_INVALID_VALUE, "offset",
                        "is in radii of the dome, and must lie inside it: at most %g long",
                        farthest_offset));
}

static bool check_panorama(const struct reader *reader, const struct field_of_view *field,
                           double highest) {
    return check_degrees(reader, "left", field->left, -360, 360) &&
           check_order(reader, "left", field->left, "right", field->right) &&
           check_degrees(reader, "right", field->right, field->left, field->left + 360) &&
           check_degrees(reader, "down", field->down, -highest, highest) &&
           check_degrees(reader, "up", field->up, -highest, highest) &&
           check_order(reader, "down", field->down, "up", field->up);
}

bool display_check(const struct reader *reader, const struct display *display) {
    const struct field_of_view *field = &display->channel.field;
    switch (display->type) {
    case DISPLAY_TILE:
        return check_tile(reader, &display->tile);
    case DISPLAY_SCREEN:
        return check_screen(reader, &display->screen);
    case DISPLAY_ANGLES:
        return check_opening(reader, "left", field->left, "right", field->right) &&
               check_opening(reader, "down", field->down, "up", field->up);
    case DISPLAY_FISHEYE:
        return check_fisheye(reader, &display->channel.fisheye);
    case DISPLAY_EQUIRECTANGULAR:
        return check_panorama(reader, field, 90);
    case DISPLAY_CYLINDER:
        return check_panorama(reader, field, steepest_cylinder);
    }
    abort();
}

static bool read_field(const struct reader *reader, const struct field *field,
                       struct display *display) {
    void *value = (char *)display + field->offset;
    switch (field->form) {
    case FIELD_NUMBER:
        return read_number(reader, field->name, value);
    case FIELD_POINT:
        return read_rig_point(reader, field->name, value);
    case FIELD_RECT:
        return read_numbers(reader, field->name, 4, value);
    }
    abort();
}

static bool read_type(const struct reader *reader, bool is_new, int *type) {
    const char *names[DISPLAY_TYPES + 1] = {NULL};
    for (int i = 0; i < DISPLAY_TYPES; i++) {
        names[i] = types[i].name;
    }
    if ((is_new && !read_require(reader, "type")) || !read_choice(reader, "type", names, type)) {
        return false;
    }
    const char *own[MAX_SHAPE_FIELDS + 1];
    for (int i = 0; i <= MAX_SHAPE_FIELDS; i++) {
        own[i] = types[*type].fields[i].name;
    }
    return read_only_any(reader, (const char *const *const[]){common_fields, own, NULL});
}

bool display_shape_read(const struct reader *reader, bool is_new, struct display *display) {
    int type = display->type;
    if (!read_type(reader, is_new, &type)) {
        return false;
    }
    bool starts_afresh = is_new || type != (int)display->type;
    if (starts_afresh) {
        memset(display, 0, sizeof *display);
        display->type = type;
    }
    for (const struct field *field = types[type].fields; field->name; field++) {
        if (starts_afresh && field->form == FIELD_NUMBER) {
            memcpy((char *)display + field->offset, &field->usual, sizeof field->usual);
        }
        if ((starts_afresh && field->is_required && !read_require(reader, field->name)) ||
            !read_field(reader, field, display)) {
            return false;
        }
    }
    return display_check(reader, display);
}

void emit_pixels(struct buffer *out, const int pixels[2]) {
    if (pixels[0] > 0) {
        emit_numbers(out, "pixels", (double[]){pixels[0], pixels[1]}, 2);
    }
}

void display_shape_emit(struct buffer *out, const struct display *display) {
    for (const struct field *field = types[display->type].fields; field->name; field++) {
        const double *value = (const double *)((const char *)display + field->offset);
        switch (field->form) {
        case FIELD_NUMBER:
            emit_number(out, field->name, *value);
            break;
        case FIELD_POINT:
            emit_numbers(out, field->name, value, 3);
            break;
        case FIELD_RECT:
            emit_numbers(out, field->name, value, 4);
            break;
        }
    }
}
