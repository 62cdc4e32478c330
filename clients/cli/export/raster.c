#include "clients/cli/export/raster.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/base/bytes.h"

enum {
    MESH_SIDE = 129,
    MESH_OVERHANG = 2 /* nodes; a cell's diagonal is two steps */
};

/* Rounding may put a node that is on a triangle's edge this far outside it. */
static const double edge_tolerance = 1e-4;

static bool is_known(const struct raster_node *node) {
    return !isnan(node->u);
}

/* A direction tells no single point of the picture on a fisheye's rim, where all that lies beyond
 * is gathered, nor on a panorama's seam and poles. */
static bool is_ambiguous(const struct display *shape, struct vec3 direction, struct vec2 point) {
    if (shape->type == DISPLAY_FISHEYE) {
        return hypot(point.x - 0.5, point.y - 0.5) > 0.4995;
    }
    double span = shape->channel.field.right - shape->channel.field.left;
    return fabs(point.x - 0.5) * span > 179.99 ||
           hypot(direction.x, direction.z) < 1e-3 * fabs(direction.y);
}

static struct raster_node node_from(const struct exported_display *display, const double source[4],
                                    double share, bool is_mesh) {
    const struct raster_node unknown = {NAN, NAN, 0};
    if (display_is_curved(&display->shape)) {
        struct display whole = display->shape;
        if (whole.type == DISPLAY_FISHEYE) {
            memset(&whole.channel.fisheye.crop, 0, sizeof whole.channel.fisheye.crop);
        }
        struct vec3 direction = vec3(source[0], source[1], source[2]);
        struct vec2 point = curved_point(&whole, direction);
        if (is_mesh && is_ambiguous(&whole, direction, point)) {
            return (struct raster_node){NAN, NAN, (float)share};
        }
        return (struct raster_node){(float)point.x, (float)point.y, (float)share};
    }
    double p[4] = {0};
    for (size_t i = 0; i < 16; i++) {
        p[i % 4] += display->texture_matrix[i] * source[i / 4];
    }
    if (!(p[3] > 0)) {
        return unknown;
    }
    double u = p[0] / p[3];
    double v = p[1] / p[3];
    bool is_inside = fmax(fabs(u - 0.5), fabs(v - 0.5)) <= 0.5 + edge_tolerance;
    if (!is_inside && !is_mesh) {
        return unknown;
    }
    return (struct raster_node){(float)u, (float)v, is_inside ? (float)share : 0};
}

static double cross(struct vec2 a, struct vec2 b, struct vec2 c) {
    return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

/* The first and one past the last of `count` nodes that lie between three places. */
static void node_range(double a, double b, double c, size_t count, size_t range[2]) {
    range[0] = (size_t)fmin(fmax(ceil(fmin(a, fmin(b, c)) - 0.01), 0), (double)count);
    range[1] = (size_t)fmin(fmax(floor(fmax(a, fmax(b, c)) + 1.01), 0), (double)count);
}

static void draw_triangle(struct raster *raster, const struct exported_display *display,
                          const uint32_t *indices) {
    const struct camrig_warp_vertex *vertices[3];
    struct vec2 at[3];
    for (int k = 0; k < 3; k++) {
        vertices[k] = &display->warp->vertices[indices[k]];
        at[k].x =
            vertices[k]->x * ((double)raster->columns - 1 + 2 * raster->inset) - raster->inset;
        at[k].y = vertices[k]->y * ((double)raster->rows - 1 + 2 * raster->inset) - raster->inset;
    }
    double area = cross(at[0], at[1], at[2]);
    size_t columns[2];
    size_t rows[2];
    node_range(at[0].x, at[1].x, at[2].x, raster->columns, columns);
    node_range(at[0].y, at[1].y, at[2].y, raster->rows, rows);
    for (size_t row = rows[0]; area != 0 && row < rows[1]; row++) {
        for (size_t column = columns[0]; column < columns[1]; column++) {
            struct vec2 node = {(double)column, (double)row};
            double source[4] = {0};
            double share = 0;
            double least = 1;
            for (int k = 0; k < 3; k++) {
                double weight = cross(node, at[(k + 1) % 3], at[(k + 2) % 3]) / area;
                least = fmin(least, weight);
                share += weight * vertices[k]->gain;
                for (int i = 0; i < 4; i++) {
                    source[i] += weight * vertices[k]->source[i];
                }
            }
            if (least >= -edge_tolerance) {
                raster->nodes[row * raster->columns + column] =
                    node_from(display, source, share, raster->inset == 0);
            }
        }
    }
}

static struct raster draw(const struct exported_display *display, size_t columns, size_t rows,
                          double inset) {
    struct raster raster = {columns, rows, inset,
                            must_alloc(columns * rows * sizeof *raster.nodes)};
    for (size_t i = 0; i < columns * rows; i++) {
        raster.nodes[i] = (struct raster_node){NAN, NAN, 0};
    }
    for (size_t i = 0; i + 2 < display->warp->index_count; i += 3) {
        draw_triangle(&raster, display, &display->warp->indices[i]);
    }
    return raster;
}

struct raster raster_of_pixels(const struct exported_display *display) {
    double width = (double)display->width;
    double height = (double)display->height;
    double scale = fmin(fmin(1, sqrt(IMAGE_MAX_PIXELS / (width * height))),
                        IMAGE_MAX_SIDE / fmax(width, height));
    return draw(display, (size_t)fmax(1, width * scale), (size_t)fmax(1, height * scale), 0.5);
}

/* The mean of the lines through two known nodes that lead up to this one. */
static void extrapolate(const struct raster_node *before, int column, int row,
                        struct raster_node *node) {
    static const int steps[][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    float sum[2] = {0, 0};
    float count = 0;
    for (size_t i = 0; i < ARRAY_LENGTH(steps); i++) {
        int x = column + 2 * steps[i][0];
        int y = row + 2 * steps[i][1];
        if (x < 0 || y < 0 || x >= MESH_SIDE || y >= MESH_SIDE) {
            continue;
        }
        const struct raster_node *far = &before[y * MESH_SIDE + x];
        const struct raster_node *near = &before[(y - steps[i][1]) * MESH_SIDE + x - steps[i][0]];
        if (is_known(near) && is_known(far)) {
            sum[0] += 2 * near->u - far->u;
            sum[1] += 2 * near->v - far->v;
            count++;
        }
    }
    if (count > 0) {
        node->u = sum[0] / count;
        node->v = sum[1] / count;
    }
}

struct raster raster_of_mesh(const struct exported_display *display) {
    struct raster raster = draw(display, MESH_SIDE, MESH_SIDE, 0);
    for (int ring = 0; ring < MESH_OVERHANG; ring++) {
        struct raster_node *before =
            must_copy(raster.nodes, raster.columns * raster.rows * sizeof *before);
        for (int i = 0; i < MESH_SIDE * MESH_SIDE; i++) {
            if (!is_known(&before[i])) {
                extrapolate(before, i % MESH_SIDE, i / MESH_SIDE, &raster.nodes[i]);
            }
        }
        free(before);
    }
    return raster;
}

void raster_finish(struct raster *raster) {
    free(raster->nodes);
}

/* Bilinear, between the middles of texels. */
static double map_at(const struct camrig_warp_map *map, double x, double y, int channel) {
    if (map->width == 1 && map->height == 1) {
        return map->samples[channel % map->channels] / (double)UINT16_MAX;
    }
    double column = fmin(fmax(x * map->width - 0.5, 0), map->width - 1);
    double row = fmin(fmax(y * map->height - 0.5, 0), map->height - 1);
    size_t columns[] = {(size_t)column, (size_t)ceil(column)};
    size_t rows[] = {(size_t)row, (size_t)ceil(row)};
    double across = column - floor(column);
    double down = row - floor(row);
    double sum = 0;
    for (int i = 0; i < 4; i++) {
        size_t texel = rows[i / 2] * map->width + columns[i % 2];
        sum += (i % 2 ? across : 1 - across) * (i / 2 ? down : 1 - down) *
               map->samples[texel * map->channels + channel % map->channels];
    }
    return sum / UINT16_MAX;
}

static bool is_grey(const struct camrig_warp *warp) {
    return warp->blend.channels == 1 && warp->mask.channels == 1 &&
           warp->gain[0] == warp->gain[1] && warp->gain[1] == warp->gain[2];
}

void raster_light(const struct raster *raster, const struct camrig_warp *warp, size_t index,
                  double light[3]) {
    size_t row = index / raster->columns;
    double x = ((double)(index % raster->columns) + raster->inset) /
               ((double)raster->columns - 1 + 2 * raster->inset);
    double y = ((double)row + raster->inset) / ((double)raster->rows - 1 + 2 * raster->inset);
    double share = fmax(raster->nodes[index].share, 0);
    for (int i = 0; i < 3; i++) {
        light[i] = i > 0 && is_grey(warp)
                       ? light[0]
                       : fmin(1, share * warp->gain[i] * map_at(&warp->blend, x, y, i) *
                                     map_at(&warp->mask, x, y, i));
    }
}

static struct image image_over(const struct raster *raster, size_t channels) {
    return (struct image){raster->columns, raster->rows, channels,
                          must_alloc(raster->columns * raster->rows * channels * sizeof(uint16_t))};
}

static uint16_t to_sample(double value) {
    return (uint16_t)lround(UINT16_MAX * fmin(fmax(value, 0), 1));
}

void raster_encode_blend(const struct raster *raster, const struct camrig_warp *warp,
                         struct buffer *png) {
    struct image image = image_over(raster, is_grey(warp) ? 1 : 3);
    for (size_t i = 0; i < raster->columns * raster->rows; i++) {
        double light[3];
        raster_light(raster, warp, i, light);
        for (size_t k = 0; k < image.channels; k++) {
            image.samples[i * image.channels + k] = to_sample(pow(light[k], 1.0 / warp->gamma));
        }
    }
    image_encode(&image, 16, png);
    image_finish(&image);
}

bool raster_encode_black(const struct camrig_warp *warp, struct buffer *png) {
    const struct camrig_warp_map *map = &warp->black;
    struct image image = {map->width, map->height, map->channels, (uint16_t *)map->samples};
    for (size_t i = 0; i < image.width * image.height * image.channels; i++) {
        if (image.samples[i] > 0) {
            image_encode(&image, 16, png);
            return true;
        }
    }
    return false;
}

void raster_encode_pfm(const struct raster *raster, struct buffer *pfm) {
    buffer_printf(pfm, "PF\n%zu %zu\n-1.000000\n", raster->columns, raster->rows);
    for (size_t i = 0; i < raster->columns * raster->rows; i++) {
        bytes_append_float(pfm, raster->nodes[i].u);
        bytes_append_float(pfm, raster->nodes[i].v);
        bytes_append_float(pfm, 0);
    }
}

void raster_encode_uv(const struct raster *raster, struct buffer *png) {
    struct image image = image_over(raster, 3);
    for (size_t i = 0; i < raster->columns * raster->rows; i++) {
        if (is_known(&raster->nodes[i])) {
            image.samples[3 * i] = to_sample(raster->nodes[i].u);
            image.samples[3 * i + 1] = to_sample(raster->nodes[i].v);
            image.samples[3 * i + 2] = UINT16_MAX;
        }
    }
    image_encode(&image, 16, png);
    image_finish(&image);
}
