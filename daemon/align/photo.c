#include "daemon/align/photo.h"

#include <apriltag/apriltag.h>
#include <apriltag/tagStandard52h13.h>
#include <ctype.h>

#include "daemon/align/least_squares.h"
#include "daemon/align/markers.h"
#include "daemon/align/plane.h"
#include "daemon/base/memory.h"
#include "protocol/base/alloc.h"

enum {
    SHORTEST_SIDE = 64,
    LONGEST_SIDE = 32000, /* the detector keeps doubled coordinates in 16 bits */
    DETECTOR_BYTES_A_PIXEL = 24,
    MOST_SAMPLES = 32, /* across one edge */
};

/* With cells of fewer pixels than this, a search at half the size misses markers. */
static const double small_cell = 6;

/* -1 if there is none. */
static int next_number(const char **at, const char *end) {
    bool in_comment = false;
    for (; *at < end && (in_comment || **at == '#' || isspace((unsigned char)**at)); ++*at) {
        in_comment = **at == '#' || (in_comment && **at != '\n');
    }
    int number = -1;
    for (; *at < end && isdigit((unsigned char)**at) && number < 1000000; ++*at) {
        number = (number < 0 ? 0 : number * 10) + **at - '0';
    }
    return number;
}

static bool read_header(const char *bytes, size_t length, int size[2], struct problem *problem) {
    if (length < 2 || memcmp(bytes, "P5", 2) != 0) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "the photo must be a binary PGM (P5); camrigctl align and the console "
                           "make one of a JPEG or a PNG");
    }
    const char *at = bytes + 2;
    const char *end = bytes + length;
    size[0] = next_number(&at, end);
    size[1] = next_number(&at, end);
    if (next_number(&at, end) != 255 || size[0] < 0 || size[1] < 0 ||
        end - at - 1 != (int64_t)size[0] * size[1]) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "the PGM must have 255 as its white, and one byte for each pixel");
    }
    for (int i = 0; i < 2; i++) {
        if (size[i] < SHORTEST_SIDE || size[i] > LONGEST_SIDE) {
            return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                               "the photo has %d x %d pixels; each side must have %d to %d",
                               size[0], size[1], SHORTEST_SIDE, LONGEST_SIDE);
        }
    }
    return memory_has_room(length * DETECTOR_BYTES_A_PIXEL) ||
           problem_set(problem, PROBLEM_UNAVAILABLE, NULL,
                       "the daemon has too little memory to search this photo, which takes up to "
                       "%zu MiB",
                       length * DETECTOR_BYTES_A_PIXEL >> 20);
}

struct found {
    int code;
    struct homography map; /* from cells, counted from the marker's centre, to pixels */
    double cell;           /* in pixels */
    double scatter;        /* of its edges about where they belong, in pixels */
    double blur;           /* in cells */
};

/* Roughly linear light, in which a blurred edge is half way at its true place. */
static double light_at(const image_u8_t *image, const struct homography *map, struct vec2 place) {
    struct vec2 pixel = homography_apply(map, place);
    double x = fmin(fmax(pixel.x - 0.5, 0), image->width - 1.001);
    double y = fmin(fmax(pixel.y - 0.5, 0), image->height - 1.001);
    const uint8_t *above = image->buf + (size_t)y * image->stride + (size_t)x;
    const uint8_t *below = above + image->stride;
    double right = x - (int)x;
    double down = y - (int)y;
    return (1 - down) * ((1 - right) * above[0] * above[0] + right * above[1] * above[1]) +
           down * ((1 - right) * below[0] * below[0] + right * below[1] * below[1]);
}

/* Where a white cell meets a black one. */
struct edge {
    struct vec2 middle;
    int axis;     /* that crosses it */
    double sign;  /* 1 if white lies further along that */
    double shift; /* from where it was expected, along the axis */
};

struct levels {
    double black, white;
};

/* The mean light from the middle of one cell to that of the next tells where the edge is, however
 * blurred. Returns the blur, as the deviation of a Gaussian. */
static double measure_edge(const image_u8_t *image, const struct found *found, struct levels levels,
                           struct edge *edge) {
    int samples = (int)clamp(1.5 * found->cell, 8, MOST_SAMPLES);
    double white = 0;
    double grey = 0;
    for (int i = 0; i < samples; i++) {
        double across = (i + 0.5) / samples - 0.5;
        double sum = 0;
        for (int j = -1; j <= 1; j++) {
            struct vec2 place = edge->middle;
            place.x += edge->axis == 0 ? across : 0.2 * j;
            place.y += edge->axis == 0 ? 0.2 * j : across;
            sum += light_at(image, &found->map, place);
        }
        double share = (sum / 3 - levels.black) / (levels.white - levels.black);
        white += share / samples;
        grey += share * (1 - share) / samples;
    }
    edge->shift = edge->sign * (0.5 - white);
    return grey * sqrt(M_PI);
}

static struct vec2 cell_middle(int column, int row) {
    return (struct vec2){column + 0.5 - MARKER_CELLS / 2.0, row + 0.5 - MARKER_CELLS / 2.0};
}

/* Returns how many. Those that face outward are left out, since a neighbour may lie there. */
static size_t list_edges(bool cells[MARKER_CELLS][MARKER_CELLS], struct edge *edges) {
    size_t count = 0;
    for (int a = 0; a < MARKER_CELLS; a++) {
        for (int b = 1; b < MARKER_CELLS; b++) {
            struct vec2 at = cell_middle(b, a);
            if (cells[a][b] != cells[a][b - 1]) {
                edges[count++] = (struct edge){{at.x - 0.5, at.y}, 0, cells[a][b] ? 1 : -1, 0};
            }
            if (cells[b][a] != cells[b - 1][a]) {
                edges[count++] = (struct edge){{at.y, at.x - 0.5}, 1, cells[b][a] ? 1 : -1, 0};
            }
        }
    }
    return count;
}

static struct levels measure_levels(const image_u8_t *image, const struct found *found,
                                    bool cells[MARKER_CELLS][MARKER_CELLS]) {
    double values[2][MARKER_CELLS * MARKER_CELLS];
    size_t counts[2] = {0, 0};
    for (int row = 0; row < MARKER_CELLS; row++) {
        for (int column = 0; column < MARKER_CELLS; column++) {
            bool white = cells[row][column];
            values[white][counts[white]++] = light_at(image, &found->map, cell_middle(column, row));
        }
    }
    return (struct levels){median(values[0], counts[0]), median(values[1], counts[1])};
}

enum {
    EDGE_TERMS = 6
};

/* An edge shifts with an affine error of the map, and by as much as white spreads into black,
 * which changes with the light across the marker. */
static void edge_terms(const struct edge *edge, double terms[EDGE_TERMS]) {
    for (int i = 0; i < 2; i++) {
        double factor = i == 0 ? 1 : edge->sign;
        terms[3 * i + 0] = factor * edge->middle.x;
        terms[3 * i + 1] = factor * edge->middle.y;
        terms[3 * i + 2] = factor;
    }
}

/* Sets one row of the map's correction. Returns the sum of the squares that remain, or NaN. */
static double fit_axis(const struct edge *edges, size_t count, int axis, double row[3]) {
    struct equations equations;
    equations_init(&equations, EDGE_TERMS, (size_t[EDGE_TERMS]){0});
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        if (edges[i].axis == axis) {
            double terms[EDGE_TERMS];
            edge_terms(&edges[i], terms);
            equations_add(&equations, EDGE_TERMS, (size_t[]){0, 1, 2, 3, 4, 5}, terms,
                          edges[i].shift);
            squares += edges[i].shift * edges[i].shift;
        }
    }
    double solution[EDGE_TERMS] = {0};
    bool solved = equations_solve(&equations, 0, solution);
    for (int i = 0; i < EDGE_TERMS; i++) {
        squares -= solution[i] * equations.right[i];
    }
    for (int i = 0; i < 3; i++) {
        row[i] += solution[i];
    }
    equations_finish(&equations);
    return solved ? fmax(squares, 0) : NAN;
}

/* The detector places a marker by four edges. All of its ninety or so do that several times better,
 * and their scatter shows where another projector's light has fallen on it. */
static bool refine(const image_u8_t *image, const apriltag_family_t *family, struct found *found) {
    bool cells[MARKER_CELLS][MARKER_CELLS];
    marker_cells(family, found->code, cells);
    struct edge edges[2 * MARKER_CELLS * MARKER_CELLS];
    size_t count = list_edges(cells, edges);
    for (int round = 0; round < 3; round++) {
        struct levels levels = measure_levels(image, found, cells);
        if (!(levels.white > levels.black)) {
            return false;
        }
        found->blur = 0;
        for (size_t i = 0; i < count; i++) {
            found->blur += measure_edge(image, found, levels, &edges[i]) / (double)count;
        }
        struct homography correction = HOMOGRAPHY_IDENTITY;
        double squares =
            fit_axis(edges, count, 0, correction.m[0]) + fit_axis(edges, count, 1, correction.m[1]);
        found->scatter = sqrt(squares / (double)count) * found->cell;
        found->map = homography_chain(&correction, &found->map);
    }
    return found->scatter < found->cell / 4;
}

/* The detector's own map runs from -1 to 1 over six cells. */
static struct found found_of(const apriltag_detection_t *detection) {
    struct found found = {.code = detection->id};
    for (int i = 0; i < 9; i++) {
        found.map.m[i / 3][i % 3] = detection->H->data[i] / (i % 3 < 2 ? 3 : 1);
    }
    struct vec2 centre = homography_apply(&found.map, (struct vec2){0, 0});
    found.cell = sqrt(fabs(vec2_area(centre, homography_apply(&found.map, (struct vec2){1, 0}),
                                     homography_apply(&found.map, (struct vec2){0, 1}))));
    return found;
}

/* No wrong bit is forgiven: the table for that would take 124 MB, and a marker that is damaged is
 * no good for measuring. */
static zarray_t *detect(image_u8_t *image, apriltag_family_t *family) {
    apriltag_detector_t *detector = must_exist(apriltag_detector_create());
    apriltag_detector_add_family_bits(detector, family, 0);
    detector->qtp.min_white_black_diff = 30; /* far above a photo's noise, which costs time */
    detector->quad_decimate = 2;
    zarray_t *detections = apriltag_detector_detect(detector, image);
    bool has_small = zarray_size(detections) == 0;
    for (int i = 0; i < zarray_size(detections); i++) {
        apriltag_detection_t *detection;
        zarray_get(detections, i, &detection);
        has_small |= found_of(detection).cell < small_cell;
    }
    if (has_small || (size_t)image->width * image->height < 4000000) {
        apriltag_detections_destroy(detections);
        detector->quad_decimate = 1;
        detections = apriltag_detector_detect(detector, image);
    }
    apriltag_detector_destroy(detector);
    return detections;
}

static double rounded(double value) {
    return round(value * 1e4) / 1e4;
}

static json_t *describe(const int size[2], const struct found *found, size_t count) {
    double *values = must_alloc((count + 1) * sizeof *values);
    for (size_t i = 0; i < count; i++) {
        values[i] = found[i].blur;
    }
    double blur = fmax(median(values, count), 0);
    for (size_t i = 0; i < count; i++) {
        values[i] = found[i].scatter;
    }
    double usual_scatter = median(values, count);
    free(values);
    json_t *markers = json_array();
    for (size_t i = 0; i < count; i++) {
        struct vec2 centre = homography_apply(&found[i].map, (struct vec2){0, 0});
        if (found[i].scatter < 2 * usual_scatter + 0.05 &&
            vec2_is_inside((struct vec2){centre.x / size[0], centre.y / size[1]})) {
            json_array_append_new(markers, json_pack("[ifff]", found[i].code, rounded(centre.x),
                                                     rounded(centre.y), rounded(found[i].cell)));
        }
    }
    return json_pack("{s[ii] sf so}", "size", size[0], size[1], "blur", rounded(blur), "markers",
                     markers);
}

json_t *photo_find_markers(const char *bytes, size_t length, struct problem *problem) {
    int size[2] = {0, 0};
    if (!read_header(bytes, length, size, problem)) {
        return NULL;
    }
    /* The detector writes to it only if it is asked to blur. */
    image_u8_t image = {.width = size[0],
                        .height = size[1],
                        .stride = size[0],
                        .buf = (uint8_t *)bytes + length - (size_t)size[0] * size[1]};
    apriltag_family_t *family = must_exist(tagStandard52h13_create());
    zarray_t *detections = detect(&image, family);
    struct found *found = must_alloc((zarray_size(detections) + 1) * sizeof *found);
    size_t count = 0;
    for (int i = 0; i < zarray_size(detections); i++) {
        apriltag_detection_t *detection;
        zarray_get(detections, i, &detection);
        found[count] = found_of(detection);
        count += found[count].code < MARKER_CODES && refine(&image, family, &found[count]);
    }
    json_t *result = describe(size, found, count);
    free(found);
    apriltag_detections_destroy(detections);
    tagStandard52h13_destroy(family);
    return result;
}
