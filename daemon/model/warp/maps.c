#include "daemon/model/warp/maps.h"

#include <endian.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/base/bytes.h"
#include "protocol/base/sort.h"

enum {
    MASK_SIDE = 4096,
    ALPHA_COPY_SIDE = 2048,
    SCANS_A_ROW = 4, /* to smooth the edges of masks */
};

void map_init(struct image *map, size_t width, size_t height, size_t channels) {
    *map = (struct image){width, height, channels,
                          must_alloc(width * height * channels * sizeof *map->samples)};
}

void map_size_for(const struct named_display *named, int longest, size_t size[2]) {
    int pixels[2];
    display_pixels(named, pixels);
    double scale = fmin(1, longest / fmax(pixels[0], pixels[1]));
    size[0] = (size_t)fmax(2, round(scale * pixels[0]));
    size[1] = (size_t)fmax(2, round(scale * pixels[1]));
}

struct vec2 map_centre(const struct image *map, size_t x, size_t y) {
    return (struct vec2){((double)x + 0.5) / (double)map->width,
                         ((double)y + 0.5) / (double)map->height};
}

uint16_t map_sample_of(double value) {
    return (uint16_t)(clamp(value, 0, 1) * UINT16_MAX + 0.5);
}

double map_value(const struct image *map, struct vec2 point, size_t channel) {
    double x = clamp(point.x * (double)map->width - 0.5, 0, (double)map->width - 1);
    double y = clamp(point.y * (double)map->height - 0.5, 0, (double)map->height - 1);
    size_t column = (size_t)x;
    size_t row = (size_t)y;
    const uint16_t *at = &map->samples[(row * map->width + column) * map->channels + channel];
    size_t right = column + 1 < map->width ? map->channels : 0;
    size_t below = row + 1 < map->height ? map->width * map->channels : 0;
    double upper = at[0] + (x - (double)column) * (at[right] - at[0]);
    double lower = at[below] + (x - (double)column) * (at[below + right] - at[below]);
    return (upper + (y - (double)row) * (lower - upper)) / UINT16_MAX;
}

/* Replaces a map with one of this size, mirrored and turned as the warp says. */
static void resample(struct image *map, const struct warp *warp, size_t width, size_t height) {
    if (width == map->width && height == map->height && !warp->mirror && warp->quarter_turns == 0) {
        return;
    }
    struct image old = *map;
    map_init(map, width, height, old.channels);
    uint16_t *sample = map->samples;
    for (size_t i = 0; i < width * height; i++) {
        struct vec2 point = warp_unturn(warp, map_centre(map, i % width, i / width));
        for (size_t channel = 0; channel < old.channels; channel++) {
            *sample++ = map_sample_of(map_value(&old, point, channel));
        }
    }
    image_finish(&old);
}

static void turn(struct image *map, const struct warp *warp) {
    bool is_sideways = warp->quarter_turns % 2;
    resample(map, warp, is_sideways ? map->height : map->width,
             is_sideways ? map->width : map->height);
}

static bool open_alpha(struct image *map, const struct warp *warp, struct problem *problem) {
    if (!blob_open_map(warp->alpha_map, map, problem)) {
        return false;
    }
    uint16_t *light = must_alloc((UINT16_MAX + 1) * sizeof *light);
    for (int i = 0; i <= UINT16_MAX; i++) {
        light[i] = map_sample_of(pow((double)i / UINT16_MAX, warp->alpha_gamma));
    }
    for (size_t i = 0; i < map->width * map->height * map->channels; i++) {
        map->samples[i] = light[map->samples[i]];
    }
    free(light);
    turn(map, warp);
    return true;
}

bool map_of_alpha(struct image *map, const struct warp *warp, struct problem *problem) {
    *map = (struct image){0};
    if (!warp->alpha_map || !open_alpha(map, warp, problem)) {
        return !warp->alpha_map;
    }
    for (size_t i = 0; map->channels == 3 && i < map->width * map->height; i++) {
        const uint16_t *colour = &map->samples[3 * i];
        map->samples[i] = (uint16_t)((colour[0] + colour[1] + colour[2] + 2) / 3);
    }
    map->channels = 1;
    resample(map, &no_warp, map->width < ALPHA_COPY_SIDE ? map->width : ALPHA_COPY_SIDE,
             map->height < ALPHA_COPY_SIDE ? map->height : ALPHA_COPY_SIDE);
    return true;
}

bool map_of_black(struct image *map, const struct warp *warp, struct problem *problem) {
    *map = (struct image){0};
    if (!warp->black_map || !blob_open_map(warp->black_map, map, problem)) {
        return !warp->black_map;
    }
    turn(map, warp);
    return true;
}

/* Where the polygon's edges cross the level `y`. Returns how many do. */
static size_t find_crossings(const struct polygon *polygon, double y,
                             double crossings[MAX_MASK_POINTS]) {
    size_t count = 0;
    struct vec2 a = polygon->points[polygon->count - 1];
    for (size_t i = 0; i < polygon->count; a = polygon->points[i++]) {
        struct vec2 b = polygon->points[i];
        if ((a.y > y) != (b.y > y)) {
            crossings[count++] = a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x);
        }
    }
    return count;
}

bool masks_hide(const struct warp *warp, struct vec2 output) {
    bool is_inside = false;
    for (size_t i = 0; !is_inside && i < warp->mask_count; i++) {
        struct vec2 point = warp_unturn(warp, output);
        double crossings[MAX_MASK_POINTS];
        for (size_t k = find_crossings(&warp->masks[i], point.y, crossings); k-- > 0;) {
            is_inside ^= crossings[k] > point.x;
        }
    }
    return is_inside;
}

/* Adds to `hidden` the share of each texel that the polygon covers at the level `y`. */
static void scan(const struct polygon *polygon, double y, double *hidden, size_t width) {
    double crossings[MAX_MASK_POINTS];
    size_t count = find_crossings(polygon, y, crossings);
    sort_doubles(crossings, count);
    for (size_t i = 0; i + 1 < count; i += 2) {
        double from = clamp(crossings[i], 0, 1) * (double)width;
        double to = clamp(crossings[i + 1], 0, 1) * (double)width;
        for (size_t x = (size_t)from; (double)x < to; x++) {
            hidden[x] +=
                (clamp(to - (double)x, 0, 1) - clamp(from - (double)x, 0, 1)) / SCANS_A_ROW;
        }
    }
}

static void paint_masks(struct image *map, const struct warp *warp) {
    struct polygon *masks = must_copy(warp->masks, warp->mask_count * sizeof *masks);
    for (size_t i = 0; i < warp->mask_count; i++) {
        for (size_t k = 0; k < masks[i].count; k++) {
            masks[i].points[k] = warp_turn(warp, masks[i].points[k]);
        }
    }
    double *hidden = must_alloc(map->width * sizeof *hidden);
    for (size_t y = 0; y < map->height; y++) {
        memset(hidden, 0, map->width * sizeof *hidden);
        for (size_t i = 0; i < warp->mask_count * SCANS_A_ROW; i++) {
            double level = (double)y + ((double)(i % SCANS_A_ROW) + 0.5) / SCANS_A_ROW;
            scan(&masks[i / SCANS_A_ROW], level / (double)map->height, hidden, map->width);
        }
        uint16_t *sample = &map->samples[y * map->width * map->channels];
        for (size_t x = 0; x < map->width; x++) {
            for (size_t channel = 0; channel < map->channels; channel++, sample++) {
                *sample = (uint16_t)(*sample * clamp(1 - hidden[x], 0, 1) + 0.5);
            }
        }
    }
    free(hidden);
    free(masks);
}

bool map_of_masks(struct image *map, const struct named_display *named, struct problem *problem) {
    const struct warp *warp = display_warp(named);
    *map = (struct image){0};
    if (warp->alpha_map && !open_alpha(map, warp, problem)) {
        return false;
    }
    if (warp->mask_count == 0) {
        return true;
    }
    size_t size[2];
    map_size_for(named, MASK_SIDE, size);
    if (warp->alpha_map) {
        resample(map, &no_warp, size[0], size[1]);
    } else {
        map_init(map, size[0], size[1], 1);
        memset(map->samples, 0xff, size[0] * size[1] * sizeof *map->samples);
    }
    paint_masks(map, warp);
    return true;
}

void map_encode(const struct image *map, struct buffer *out) {
    buffer_append_text(out, "CRWP");
    bytes_append_u32(out, (uint32_t)map->width);
    bytes_append_u32(out, (uint32_t)map->height);
    bytes_append_u32(out, (uint32_t)map->channels);
    size_t count = map->width * map->height * map->channels;
    buffer_reserve(out, count * sizeof *map->samples);
    for (size_t i = 0; i < count; i++) {
        buffer_append(out, &(uint16_t){htole16(map->samples[i])}, sizeof *map->samples);
    }
}
