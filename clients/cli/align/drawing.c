#include "clients/cli/align/drawing.h"

#include <gnutls/gnutls.h>
#include <math.h>
#include <png.h>

#include "clients/cli/print.h"
#include "protocol/base/name.h"

enum {
    WIDTH = 1600
};

static const char *colour_of(double error) {
    if (error < 0.5) {
        return "#4d7";
    }
    return error < 1 ? "#fc3" : "#f55";
}

static double number_at(const json_t *array, size_t index) {
    return json_number_value(json_array_get(array, index));
}

static double height_of(const struct grey_photo *photo) {
    return round(WIDTH * photo->full_size[1] / photo->full_size[0]);
}

static void embed(struct grey_photo *photo, struct buffer *out) {
    grey_photo_shrink(photo, (photo->width + WIDTH - 1) / WIDTH);
    png_image png = {.version = PNG_IMAGE_VERSION,
                     .width = photo->width,
                     .height = photo->height,
                     .format = PNG_FORMAT_GRAY};
    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
    struct buffer bytes = {0};
    gnutls_datum_t text = {0};
    if (png_image_write_to_memory(&png, buffer_reserve(&bytes, size), &size, 0, photo->pixels, 0,
                                  NULL) &&
        gnutls_base64_encode2(&(gnutls_datum_t){(uint8_t *)bytes.data, size}, &text) == 0) {
        buffer_printf(out,
                      "<image width='%d' height='%g' opacity='0.6' preserveAspectRatio='none' "
                      "href='data:image/png;base64,%.*s'/>\n",
                      WIDTH, height_of(photo), (int)text.size, text.data);
    }
    gnutls_free(text.data);
    buffer_finish(&bytes);
}

/* Leaves the mean of its points in `middle`. */
static void draw_outline(const json_t *points, double height, const char *colour, double middle[2],
                         struct buffer *out) {
    size_t count = json_array_size(points);
    middle[0] = middle[1] = 0;
    buffer_printf(out, "<polygon fill='none' stroke='%s' stroke-width='2' points='", colour);
    for (size_t i = 0; i < count; i++) {
        double x = number_at(json_array_get(points, i), 0) * WIDTH;
        double y = number_at(json_array_get(points, i), 1) * height;
        buffer_printf(out, "%.1f,%.1f ", x, y);
        middle[0] += x / (double)count;
        middle[1] += y / (double)count;
    }
    buffer_append_text(out, "'/>\n");
}

static void draw_findings(const json_t *result, const json_t *findings, double height,
                          struct buffer *out) {
    const json_t *checks = json_object_get(findings, "checks");
    for (size_t i = 0; i < json_array_size(checks); i++) {
        const json_t *check = json_array_get(checks, i);
        buffer_printf(out, "<circle cx='%.1f' cy='%.1f' r='6' stroke='#000' fill='%s'/>\n",
                      number_at(check, 0) * WIDTH, number_at(check, 1) * height,
                      colour_of(number_at(check, 2)));
    }
    double middle[2];
    draw_outline(json_object_get(findings, "picture"), height, "#5bf", middle, out);
    const char *name;
    json_t *outline;
    json_object_foreach (json_object_get(findings, "outlines"), name, outline) {
        const json_t *quality = json_object_get(json_object_get(result, "displays"), name);
        double error = member_number(quality, "error");
        draw_outline(outline, height, colour_of(error), middle, out);
        buffer_printf(out,
                      "<text x='%.0f' y='%.0f' fill='#fff' stroke='#000' stroke-width='8' "
                      "paint-order='stroke'>%s: %.2f px</text>\n",
                      middle[0], middle[1], name_is_valid(name) ? name : "?", error);
    }
}

void draw_alignment(const json_t *result, struct grey_photo *photos, size_t count,
                    struct buffer *out) {
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        total += height_of(&photos[i]);
    }
    buffer_printf(out,
                  "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %g' font-size='24' "
                  "font-family='sans-serif' text-anchor='middle' stroke-linejoin='round'>\n"
                  "<rect width='100%%' height='100%%'/>\n",
                  WIDTH, total);
    double top = 0;
    for (size_t i = 0; i < count; i++) {
        double height = height_of(&photos[i]);
        buffer_printf(out, "<svg y='%g' height='%g'>\n", top, height);
        embed(&photos[i], out);
        draw_findings(result, json_array_get(json_object_get(result, "photos"), i), height, out);
        buffer_append_text(out, "</svg>\n");
        top += height;
    }
    buffer_append_text(out, "</svg>\n");
}
