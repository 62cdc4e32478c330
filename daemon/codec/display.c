#include "daemon/codec/display.h"

#include "daemon/codec/geometry.h"
#include "protocol/json/emit.h"

enum {
    MAX_PIXELS = 1000000,
    MAX_LABEL_BYTES = 256,
};

/* How far a screen's corner may be from a right angle, in degrees. */
static const double squareness = 0.5;
/* A tile may reach beyond the picture, as for overscan, but not so far that it is in pixels. */
static const double tile_reach = 10;

const char *const display_type_names[] = {"tile", "screen", "angles", NULL};

static const char *const common_fields[] = {"type", "label", "pixels", NULL};
static const char *const required_fields[][5] = {
    [DISPLAY_TILE] = {"rect"},
    [DISPLAY_SCREEN] = {"lower_left", "lower_right", "upper_left"},
    [DISPLAY_ANGLES] = {"left", "right", "down", "up"},
};
static const char *const optional_fields[][5] = {
    [DISPLAY_ANGLES] = {"yaw", "pitch", "roll", "position"},
};

static bool check_point(const struct reader *reader, const char *key, struct vec3 point) {
    return vec3_extent(point) <= DISPLAY_LARGEST_LENGTH ||
           read_refuse(reader, PROBLEM_INVALID_VALUE, key,
                       "must lie within %.0f metres of the rig's origin", DISPLAY_LARGEST_LENGTH);
}

bool read_rig_point(const struct reader *reader, const char *key, struct vec3 *point) {
    return read_vec3(reader, key, AXES_Y_UP, point) && check_point(reader, key, *point);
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

static bool check_opening(const struct reader *reader, const char *low_key, double low,
                          const char *high_key, double high) {
    if (fmax(fabs(low), fabs(high)) > DISPLAY_WIDEST_ANGLE) {
        bool low_is_wider = fabs(low) > fabs(high);
        return read_refuse(reader, PROBLEM_INVALID_VALUE, low_is_wider ? low_key : high_key,
                           "must be less than 90 degrees from the axis, not %g",
                           low_is_wider ? low : high);
    }
    return high - low >= DISPLAY_SMALLEST_SIZE ||
           read_refuse(reader, PROBLEM_INVALID_VALUE, low_key,
                       "must be less than %s (%g), not %g: the angles are signed, so %s is "
                       "usually negative",
                       high_key, high, low, low_key);
}

bool display_check(const struct reader *reader, const struct display *display) {
    if (display->type == DISPLAY_TILE) {
        return check_tile(reader, &display->tile);
    }
    if (display->type == DISPLAY_SCREEN) {
        return check_screen(reader, &display->screen);
    }
    const struct field_of_view *field = &display->channel.field;
    return check_opening(reader, "left", field->left, "right", field->right) &&
           check_opening(reader, "down", field->down, "up", field->up);
}

static bool read_tile(const struct reader *reader, struct tile *tile) {
    double rect[4] = {tile->x, tile->y, tile->width, tile->height};
    bool read = read_numbers(reader, "rect", 4, rect);
    *tile = (struct tile){rect[0], rect[1], rect[2], rect[3]};
    return read;
}

static bool read_screen(const struct reader *reader, struct screen *screen) {
    return read_rig_point(reader, "lower_left", &screen->lower_left) &&
           read_rig_point(reader, "lower_right", &screen->lower_right) &&
           read_rig_point(reader, "upper_left", &screen->upper_left);
}

static bool read_channel(const struct reader *reader, struct channel *channel) {
    return read_rig_point(reader, "position", &channel->position) &&
           read_number(reader, "yaw", &channel->angles.yaw) &&
           read_number(reader, "pitch", &channel->angles.pitch) &&
           read_number(reader, "roll", &channel->angles.roll) &&
           read_number(reader, "left", &channel->field.left) &&
           read_number(reader, "right", &channel->field.right) &&
           read_number(reader, "down", &channel->field.down) &&
           read_number(reader, "up", &channel->field.up);
}

/* A display that is new, or changes its type, starts afresh and must be given in full. */
static bool read_type(const struct reader *reader, bool is_new, struct display *display) {
    int type = display->type;
    if ((is_new && !read_require(reader, "type")) ||
        !read_choice(reader, "type", display_type_names, &type)) {
        return false;
    }
    const char *const *const known[] = {common_fields, required_fields[type], optional_fields[type],
                                        NULL};
    if (!read_only_any(reader, known)) {
        return false;
    }
    if (is_new || type != (int)display->type) {
        *display = (struct display){.type = type, .channel = {.angles = {0}}};
        for (const char *const *key = required_fields[type]; *key; key++) {
            if (!read_require(reader, *key)) {
                return false;
            }
        }
    }
    return true;
}

static bool read_shape(const struct reader *reader, struct display *display) {
    switch (display->type) {
    case DISPLAY_TILE:
        return read_tile(reader, &display->tile);
    case DISPLAY_SCREEN:
        return read_screen(reader, &display->screen);
    default:
        return read_channel(reader, &display->channel);
    }
}

/* Points into the parsed text. */
static bool borrow_label(const struct reader *reader, char **label) {
    const char *text = *label;
    if (read_is_null(reader, "label")) {
        text = NULL;
    } else if (!read_string(reader, "label", &text)) {
        return false;
    }
    *label = (char *)text;
    return !text || strlen(text) <= MAX_LABEL_BYTES ||
           read_refuse(reader, PROBLEM_LIMIT, "label", "takes %zu bytes; the limit is %d",
                       strlen(text), MAX_LABEL_BYTES);
}

static bool add_display(const struct reader *displays, const char *name,
                        const struct display_set *base, struct display_set *set) {
    if (!name_check(name, NULL, displays->problem)) {
        return problem_within(displays->problem, "displays");
    }
    if (set->count == MAX_DISPLAYS) {
        return read_refuse(displays, PROBLEM_LIMIT, NULL, "would be more than the limit of %d",
                           MAX_DISPLAYS);
    }
    const struct named_display *before = display_set_find(base, name);
    struct named_display named = before ? *before : (struct named_display){0};
    name_copy(named.name, name);
    struct reader reader;
    if (!read_object(displays, name, &reader) || !read_type(&reader, !before, &named.display) ||
        !read_shape(&reader, &named.display) || !display_check(&reader, &named.display) ||
        !read_pixels(&reader, named.pixels) || !borrow_label(&reader, &named.label)) {
        return false;
    }
    display_set_add(set, &named);
    return true;
}

struct display_set *displays_read(const struct reader *displays, const struct display_set *base) {
    struct display_set *set = display_set_create();
    for (size_t i = 0; i < base->count; i++) {
        if (!read_member(displays, base->items[i].name)) {
            display_set_add(set, &base->items[i]);
        }
    }
    const char *name;
    json_t *member;
    json_object_foreach ((json_t *)displays->object, name, member) {
        if (!json_is_null(member) && !add_display(displays, name, base, set)) {
            display_set_release(set);
            return NULL;
        }
    }
    return set;
}

void emit_pixels(struct buffer *out, const int pixels[2]) {
    if (pixels[0] > 0) {
        emit_numbers(out, "pixels", (double[]){pixels[0], pixels[1]}, 2);
    }
}

void emit_channel_angles(struct buffer *out, struct angles angles, struct field_of_view field) {
    emit_number(out, "yaw", angles.yaw);
    emit_number(out, "pitch", angles.pitch);
    emit_number(out, "roll", angles.roll);
    emit_number(out, "left", field.left);
    emit_number(out, "right", field.right);
    emit_number(out, "down", field.down);
    emit_number(out, "up", field.up);
}

static void emit_shape(struct buffer *out, const struct display *display) {
    if (display->type == DISPLAY_TILE) {
        const struct tile *tile = &display->tile;
        emit_numbers(out, "rect", (double[]){tile->x, tile->y, tile->width, tile->height}, 4);
    } else if (display->type == DISPLAY_SCREEN) {
        emit_vec3(out, "lower_left", display->screen.lower_left, AXES_Y_UP);
        emit_vec3(out, "lower_right", display->screen.lower_right, AXES_Y_UP);
        emit_vec3(out, "upper_left", display->screen.upper_left, AXES_Y_UP);
    } else {
        emit_channel_angles(out, display->channel.angles, display->channel.field);
        emit_vec3(out, "position", display->channel.position, AXES_Y_UP);
    }
}

void displays_emit(struct buffer *out, const char *key, const struct display_set *set) {
    emit_object_begin(out, key);
    for (size_t i = 0; i < set->count; i++) {
        const struct named_display *named = &set->items[i];
        emit_object_begin(out, named->name);
        emit_string(out, "type", display_type_names[named->display.type]);
        if (named->label) {
            emit_string(out, "label", named->label);
        }
        emit_shape(out, &named->display);
        emit_pixels(out, named->pixels);
        emit_object_end(out);
    }
    emit_object_end(out);
}
