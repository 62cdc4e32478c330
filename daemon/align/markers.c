#include "daemon/align/markers.h"

#include <apriltag/tagStandard52h13.h>
#include <png.h>
#include <stdlib.h>

#include "daemon/align/plane.h"
#include "protocol/base/alloc.h"

/* How many markers a display gets. A wall of many panels needs large ones, since each panel is
 * small in the photo. Projectors need many, since their overlaps destroy some and their screen may
 * bend. */
enum {
    MANY_MARKERS = 144,
    SOME_MARKERS = 40,
    FEW_MARKERS = 15,
    FEW_DISPLAYS = 6,
};

/* The finaliser of SplitMix64. */
uint64_t scramble(uint64_t value) {
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
    value = (value ^ value >> 27) * 0x94d049bb133111eb;
    return value ^ value >> 31;
}

/* At most half of the codes are in use, so that old markers stand out by the others. */
static int markers_for_each(const struct marker_set *set) {
    size_t count = set->displays->count;
    if ((set->blend || count <= FEW_DISPLAYS) && count * MANY_MARKERS <= MARKER_CODES / 2) {
        return MANY_MARKERS;
    }
    return count * SOME_MARKERS <= MARKER_CODES / 2 ? SOME_MARKERS : FEW_MARKERS;
}

static uint64_t fingerprint(const struct marker_set *set) {
    uint64_t hash = scramble(scramble(set->number) + (uint64_t)markers_for_each(set));
    for (size_t i = 0; i < set->displays->count; i++) {
        const struct named_display *named = &set->displays->items[i];
        for (const char *letter = named->name; *letter; letter++) {
            hash = scramble(hash + (uint64_t)*letter);
        }
        int pixels[2];
        display_pixels(named, pixels);
        hash = scramble(scramble(hash + (uint64_t)pixels[0]) + (uint64_t)pixels[1]);
    }
    return hash;
}

/* Returns how many it has placed: none on an output of a few pixels. */
static size_t lay_out(const struct named_display *named, int most, struct marker *markers) {
    int pixels[2];
    display_pixels(named, pixels);
    int rows = (int)clamp(round(sqrt((double)most * pixels[1] / pixels[0])), 3, floor(most / 3.0));
    int columns = most / rows;
    double pitch[2] = {(double)pixels[0] / columns, (double)pixels[1] / rows};
    int cell = (int)(fmin(pitch[0], pitch[1]) / (MARKER_CELLS + 1));
    double half = cell * MARKER_CELLS / 2.0;
    size_t count = 0;
    for (int row = 0; cell > 0 && row < rows; row++) {
        for (int column = 0; column < columns; column++) {
            struct marker *marker = &markers[count++];
            marker->cell = cell;
            marker->left = (int)round((column + 0.5) * pitch[0] - half);
            marker->top = (int)round((row + 0.5) * pitch[1] - half);
            marker->centre =
                (struct vec2){(marker->left + half) / pixels[0], (marker->top + half) / pixels[1]};
        }
    }
    return count;
}

struct marker *markers_list(const struct marker_set *set, size_t *count) {
    int most = markers_for_each(set);
    struct marker *markers = must_alloc((set->displays->count * most + 1) * sizeof *markers);
    uint64_t hash = fingerprint(set);
    uint64_t step = 1 + hash % (MARKER_CODES - 1);
    uint64_t first = scramble(hash) % MARKER_CODES;
    *count = 0;
    for (size_t display = 0; display < set->displays->count; display++) {
        size_t end = *count + lay_out(&set->displays->items[display], most, markers + *count);
        for (; *count < end; ++*count) {
            markers[*count].display = display;
            markers[*count].code = (int)((first + step * *count) % MARKER_CODES);
        }
    }
    return markers;
}

bool markers_avoid_each_other(const struct marker_set *set) {
    bool known = set->blend;
    for (size_t i = 0; known && i < set->displays->count; i++) {
        const struct named_display *named = &set->displays->items[i];
        const struct warp *warp = display_warp(named);
        known = named->display.type == DISPLAY_TILE && warp->grid.columns > 0 && !warp->mesh;
    }
    return known;
}

bool tile_locate(const struct named_display *named, struct vec2 output, struct vec2 *point) {
    const struct warp *warp = display_warp(named);
    struct corner_pin pin = corner_pin_of(warp);
    struct vec2 target;
    if (!corner_pin_undo(&pin, output, &target)) {
        *point = (struct vec2){-1, -1};
        return false;
    }
    /* A grid moves neighbouring points almost alike, so undoing its last miss converges. */
    struct vec2 at = target;
    for (int i = 0; i < 20; i++) {
        struct vec2 lands = grid_apply(&warp->grid, at);
        at = (struct vec2){at.x + target.x - lands.x, at.y + target.y - lands.y};
    }
    const struct tile *tile = &named->display.tile;
    *point = (struct vec2){tile->x + at.x * tile->width, tile->y + at.y * tile->height};
    return vec2_is_inside(at);
}

/* The part of the picture that a marker takes, and its turn to claim it. */
struct footprint {
    struct rect rect;
    size_t marker;
    uint64_t turn;
};

static struct rect footprint_of(const struct named_display *named, const struct marker *marker) {
    int pixels[2];
    display_pixels(named, pixels);
    double reach = marker->cell * (MARKER_CELLS / 2.0 + 0.25);
    struct rect rect = EMPTY_RECT;
    for (int i = 0; i < 4; i++) {
        struct vec2 corner = {marker->centre.x + (i & 1 ? reach : -reach) / pixels[0],
                              marker->centre.y + (i & 2 ? reach : -reach) / pixels[1]};
        tile_locate(named, corner, &corner);
        rect_include(&rect, corner);
    }
    return rect;
}

static int by_turn(const void *a, const void *b) {
    uint64_t first = ((const struct footprint *)a)->turn;
    uint64_t second = ((const struct footprint *)b)->turn;
    return (first > second) - (first < second);
}

/* In a shuffled order, each marker stays if its place is still free. The rest get cells of 0. */
static void leave_out_collisions(const struct display_set *displays, struct marker *markers,
                                 size_t count) {
    struct footprint *prints = must_alloc((count + 1) * sizeof *prints);
    for (size_t i = 0; i < count; i++) {
        const struct named_display *named = &displays->items[markers[i].display];
        prints[i] = (struct footprint){footprint_of(named, &markers[i]), i, scramble(i)};
    }
    qsort(prints, count, sizeof *prints, by_turn);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        struct marker *marker = &markers[prints[i].marker];
        bool is_free = true;
        for (size_t j = 0; is_free && j < kept; j++) {
            is_free = !rects_meet(prints[i].rect, prints[j].rect) ||
                      markers[prints[j].marker].display == marker->display;
        }
        if (is_free) {
            prints[kept++] = prints[i];
        } else {
            marker->cell = 0;
        }
    }
    free(prints);
}

/* The family's bits are counted from the corner of the square that the detector finds, two cells
 * in. That square's outermost ring is white, and the ring around it black. */
void marker_cells(const struct apriltag_family *family, int code,
                  bool cells[MARKER_CELLS][MARKER_CELLS]) {
    memset(cells, 0, sizeof(bool[MARKER_CELLS][MARKER_CELLS]));
    for (int i = 2; i < 8; i++) {
        cells[2][i] = cells[7][i] = cells[i][2] = cells[i][7] = true;
    }
    for (uint32_t i = 0; i < family->nbits; i++) {
        cells[(int)family->bit_y[i] + 2][(int)family->bit_x[i] + 2] =
            family->codes[code] >> (family->nbits - 1 - i) & 1;
    }
}

/* One bit for each pixel, the leftmost in the highest. */
static void draw_row(const apriltag_family_t *family, const struct marker *marker, bool mirror,
                     int y, png_byte *row) {
    if (y < marker->top || y >= marker->top + marker->cell * MARKER_CELLS) {
        return;
    }
    bool cells[MARKER_CELLS][MARKER_CELLS];
    marker_cells(family, marker->code, cells);
    for (int i = 0; i < marker->cell * MARKER_CELLS; i++) {
        int column = mirror ? MARKER_CELLS - 1 - i / marker->cell : i / marker->cell;
        int x = marker->left + i;
        row[x / 8] |= cells[(y - marker->top) / marker->cell][column] << (7 - x % 8);
    }
}

static void append_bytes(png_structp png, png_bytep bytes, size_t length) {
    buffer_append(png_get_io_ptr(png), bytes, length);
}

static void flush_nothing(png_structp png) {
    (void)png;
}

void markers_draw(const struct marker_set *set, size_t display, struct buffer *out) {
    size_t count;
    struct marker *markers = markers_list(set, &count);
    if (markers_avoid_each_other(set)) {
        leave_out_collisions(set->displays, markers, count);
    }
    size_t own = 0;
    for (size_t i = 0; i < count; i++) {
        if (markers[i].display == display) {
            markers[own++] = markers[i];
        }
    }
    const struct named_display *named = &set->displays->items[display];
    int pixels[2];
    display_pixels(named, pixels);
    apriltag_family_t *family = must_exist(tagStandard52h13_create());
    png_structp png = must_exist(png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL));
    png_infop info = must_exist(png_create_info_struct(png));
    png_set_write_fn(png, out, append_bytes, flush_nothing);
    png_set_IHDR(png, info, pixels[0], pixels[1], 1, PNG_COLOR_TYPE_GRAY, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, info);
    size_t length = ((size_t)pixels[0] + 7) / 8;
    png_byte *row = must_alloc(length);
    for (int y = 0; y < pixels[1]; y++) {
        memset(row, 0, length);
        for (size_t i = 0; i < own; i++) {
            draw_row(family, &markers[i], display_warp(named)->mirror, y, row);
        }
        png_write_row(png, row);
    }
    png_write_end(png, NULL);
    png_destroy_write_struct(&png, &info);
    tagStandard52h13_destroy(family);
    free(row);
    free(markers);
}
