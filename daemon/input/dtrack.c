/* The output of ART's DTrack: a datagram of text for each frame, with a keyword on each line.
 *
 *     6d N [id quality][x y z a b c][matrix] ...
 *     6df2 DEFINED N [id quality buttons sticks][x y z][matrix][button words, sticks] ...
 *
 * These are the bodies and the Flysticks. Positions are in millimetres, and matrices by columns. */
#include <stdlib.h>

#include "daemon/input/driver.h"

enum {
    NO_ID = -1,
    MAX_BLOCK = 32,
    BUTTONS_A_WORD = 32,
};

static const double millimetres_a_metre = 1000;

struct dtrack {
    int body, flystick; /* one of them is NO_ID */
    bool wants_controls;
};

/* The numbers between two brackets. Other devices' blocks need only be found, not read. */
static const char *take_block(const char **text) {
    const char *start = *text + strspn(*text, " ");
    size_t length = *start == '[' ? strcspn(start + 1, "[]") + 1 : 0;
    if (length == 0 || start[length] != ']') {
        return NULL;
    }
    *text = start + length + 1;
    return start + 1;
}

static bool take_number(const char **text, double *number) {
    char *end;
    *number = strtod(*text, &end);
    bool taken = end != *text && isfinite(*number);
    *text = end;
    return taken;
}

static bool read_block(const char *block, int count, double *numbers) {
    for (int i = 0; i < count; i++) {
        if (!take_number(&block, &numbers[i])) {
            return false;
        }
    }
    return block[strspn(block, " ")] == ']';
}

static bool is_count(double number, int most) {
    return number >= 0 && number <= most && number == floor(number);
}

static bool read_pose(const char *place, int place_count, const char *matrix,
                      struct tracker_report *report) {
    double at[6] = {0};
    double m[9];
    if (!read_block(place, place_count, at) || !read_block(matrix, 9, m)) {
        return false;
    }
    struct basis basis = {{m[0], m[1], m[2]}, {m[3], m[4], m[5]}, {m[6], m[7], m[8]}};
    bool is_rotation = fabs(vec3_length(basis.right) - 1) < 0.01 &&
                       fabs(vec3_length(basis.up) - 1) < 0.01 &&
                       fabs(vec3_dot(basis.right, basis.up)) < 0.01 &&
                       vec3_distance(vec3_cross(basis.right, basis.up), basis.back) < 0.02;
    if (!is_rotation) {
        return false;
    }
    report->has_pose = true;
    report->position =
        vec3(at[0] / millimetres_a_metre, at[1] / millimetres_a_metre, at[2] / millimetres_a_metre);
    report->quaternion = quat_from_basis(&basis);
    return true;
}

static bool read_controls(const char *block, double buttons, double sticks,
                          struct tracker_report *report) {
    double numbers[MAX_BLOCK] = {0};
    if (!is_count(buttons, BUTTONS_A_WORD * MAX_BLOCK / 2) || !is_count(sticks, MAX_BLOCK / 2)) {
        return false;
    }
    int words = ((int)buttons + BUTTONS_A_WORD - 1) / BUTTONS_A_WORD;
    if (!read_block(block, words + (int)sticks, numbers) ||
        (words > 0 && fabs(numbers[0]) > UINT32_MAX)) {
        return false;
    }
    struct controls *controls = &report->controls;
    controls->button_count = (int)fmin(buttons, MAX_BUTTONS);
    if (words > 0) {
        controls->buttons = (uint32_t)((int64_t)numbers[0] & ((1LL << controls->button_count) - 1));
    }
    controls->analog_count = (int)fmin(sticks, MAX_ANALOG);
    memcpy(controls->analog, numbers + words, controls->analog_count * sizeof(double));
    report->has_controls = true;
    return true;
}

/* `text` follows the keyword. A Flystick that is out of sight has a quality of -1, and its buttons
 * still work. */
static bool read_line(const struct dtrack *dtrack, const char *text,
                      struct tracker_report *report) {
    bool is_flystick = dtrack->flystick != NO_ID;
    double count = 0;
    if ((is_flystick && !take_number(&text, &count)) || !take_number(&text, &count) ||
        !is_count(count, UINT16_MAX)) {
        return false;
    }
    for (int i = 0; i < (int)count; i++) {
        const char *blocks[4];
        double head[4];
        for (int block = 0; block < (is_flystick ? 4 : 3); block++) {
            if (!(blocks[block] = take_block(&text))) {
                return false;
            }
        }
        if (!read_block(blocks[0], is_flystick ? 4 : 2, head)) {
            return false;
        }
        if (head[0] != (is_flystick ? dtrack->flystick : dtrack->body)) {
            continue;
        }
        if (head[1] >= 0 && !read_pose(blocks[1], is_flystick ? 3 : 6, blocks[2], report)) {
            return false;
        }
        if (is_flystick && dtrack->wants_controls &&
            !read_controls(blocks[3], head[2], head[3], report)) {
            return false;
        }
    }
    return true;
}

static bool starts_with(const char *line, const char *keyword) {
    return strncmp(line, keyword, strlen(keyword)) == 0;
}

/* Cuts up `text`. */
static bool read_frame(const struct dtrack *dtrack, char *text, struct input_packet *packet,
                       struct problem *problem) {
    const char *keyword = dtrack->flystick == NO_ID ? "6d " : "6df2 ";
    struct tracker_report report = {0};
    bool is_dtrack = false;
    packet->note = "frames arrive without this kind of line; turn on 6d for bodies, or 6df2 for "
                   "Flysticks, in DTrack's output";
    for (const char *line; (line = strsep(&text, "\r\n"));) {
        is_dtrack |=
            starts_with(line, "fr ") || starts_with(line, "ts ") || starts_with(line, "6d");
        if (!starts_with(line, keyword)) {
            continue;
        }
        if (!read_line(dtrack, line + strlen(keyword), &report)) {
            return problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                               "DTrack's %sline is cut short, or holds a wrong number or a matrix "
                               "that is no rotation",
                               keyword);
        }
        packet->note = "frames arrive, but this id is not tracked; ids start at 0 here, and at 1 "
                       "in DTrack's window";
    }
    packet->report = report;
    return is_dtrack || problem_set(problem, PROBLEM_BAD_REQUEST, NULL,
                                    "the packet is not DTrack's: it has no fr, ts or 6d line");
}

static bool parse(void *state, const uint8_t *bytes, size_t length, struct input_packet *packet,
                  struct problem *problem) {
    struct buffer text = {0};
    buffer_append(&text, bytes, length);
    bool parsed = read_frame(state, buffer_text(&text), packet, problem);
    buffer_finish(&text);
    return parsed;
}

static bool check(void *state, const struct device_url *url, struct problem *problem) {
    struct dtrack *dtrack = state;
    if (dtrack->body != NO_ID && dtrack->flystick != NO_ID) {
        return problem_set(problem, PROBLEM_CONTRADICTION, NULL,
                           "give body or flystick, not both; each needs an input of its own");
    }
    if (dtrack->body == NO_ID && dtrack->flystick == NO_ID) {
        dtrack->body = 0;
    }
    dtrack->wants_controls = *url->thing;
    return true;
}

static const struct url_option options[] = {
    {"body", option_index, offsetof(struct dtrack, body)},
    {"flystick", option_index, offsetof(struct dtrack, flystick)},
    {0},
};

const struct input_driver dtrack_driver = {
    .is_tracker = true,
    .initial_state = &(const struct dtrack){.body = NO_ID, .flystick = NO_ID},
    .state_size = sizeof(struct dtrack),
    .options = options,
    .check = check,
    .parse = parse,
};
