#include "daemon/model/warp/locator.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

enum {
    MAX_SIDE = 512,
    MAX_BUCKETS_A_TRIANGLE = 12 /* on average */
};

/* Both ends count. It is empty if `right` is less than `left`. */
struct buckets {
    int left, right, top, bottom;
};

static int bucket_at(const struct locator *locator, double place) {
    return (int)clamp(place * locator->side, 0, locator->side - 1);
}

static struct buckets buckets_of(const struct locator *locator, size_t triangle) {
    struct vec2 a = locator->points[locator->triangles[triangle][0]];
    struct vec2 b = locator->points[locator->triangles[triangle][1]];
    struct vec2 c = locator->points[locator->triangles[triangle][2]];
    struct vec2 low = {fmin(a.x, fmin(b.x, c.x)), fmin(a.y, fmin(b.y, c.y))};
    struct vec2 high = {fmax(a.x, fmax(b.x, c.x)), fmax(a.y, fmax(b.y, c.y))};
    if (!isnormal(vec2_area(a, b, c)) || high.x < 0 || high.y < 0 || low.x > 1 || low.y > 1) {
        return (struct buckets){.right = -1};
    }
    return (struct buckets){bucket_at(locator, low.x), bucket_at(locator, high.x),
                            bucket_at(locator, low.y), bucket_at(locator, high.y)};
}

static size_t count_entries(const struct locator *locator, size_t count) {
    size_t entries = 0;
    for (size_t i = 0; i < count; i++) {
        struct buckets span = buckets_of(locator, i);
        entries += (size_t)(span.right - span.left + 1) * (size_t)(span.bottom - span.top + 1);
    }
    return entries;
}

/* With no `entries` yet it counts. Then it fills each bucket from its end. */
static void spread(struct locator *locator, size_t count) {
    for (size_t i = 0; i < count; i++) {
        struct buckets span = buckets_of(locator, i);
        for (int y = span.top; y <= span.bottom; y++) {
            for (int x = span.left; x <= span.right; x++) {
                uint32_t *start = &locator->starts[y * locator->side + x];
                if (locator->entries) {
                    locator->entries[--*start] = (uint32_t)i;
                } else {
                    ++*start;
                }
            }
        }
    }
}

void locator_init(struct locator *locator, struct vec2 *points, const uint32_t (*triangles)[3],
                  size_t count) {
    int side = (int)clamp(sqrt((double)count / 2), 1, MAX_SIDE);
    *locator = (struct locator){.points = points, .triangles = triangles, .side = side};
    while (count_entries(locator, count) > MAX_BUCKETS_A_TRIANGLE * count) {
        locator->side /= 2;
    }
    size_t buckets = (size_t)locator->side * (size_t)locator->side;
    locator->starts = must_alloc((buckets + 1) * sizeof *locator->starts);
    spread(locator, count);
    for (size_t i = 1; i <= buckets; i++) {
        locator->starts[i] += locator->starts[i - 1];
    }
    locator->entries = must_alloc((locator->starts[buckets] + 1) * sizeof *locator->entries);
    spread(locator, count);
}

void locator_finish(struct locator *locator) {
    free(locator->points);
    free(locator->starts);
    free(locator->entries);
    *locator = (struct locator){0};
}

bool locator_find(const struct locator *locator, struct vec2 point, struct location *found) {
    static const double rounding = -1e-7;
    if (!vec2_is_inside(point)) {
        return false;
    }
    int bucket = bucket_at(locator, point.y) * locator->side + bucket_at(locator, point.x);
    for (uint32_t i = locator->starts[bucket]; i < locator->starts[bucket + 1]; i++) {
        const uint32_t *corners = locator->triangles[locator->entries[i]];
        struct vec2 a = locator->points[corners[0]];
        struct vec2 b = locator->points[corners[1]];
        struct vec2 c = locator->points[corners[2]];
        double scale = 1 / vec2_area(a, b, c);
        double of_a = vec2_area(point, b, c) * scale;
        double of_b = vec2_area(a, point, c) * scale;
        if (of_a >= rounding && of_b >= rounding && 1 - of_a - of_b >= rounding) {
            *found = (struct location){corners, {of_a, of_b, 1 - of_a - of_b}};
            return true;
        }
    }
    return false;
}
