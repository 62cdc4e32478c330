#include "protocol/blob/image.h"

#include <endian.h>
#include <png.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/base/bytes.h"

struct input {
    const char *next, *end;
};

void image_finish(struct image *image) {
    free(image->samples);
    *image = (struct image){0};
}

bool image_detect(const char *bytes, size_t length) {
    return bytes_start_with(bytes, length, "\x89PNG");
}

static void on_error(png_structp png, const char *reason) {
    problem_set(png_get_error_ptr(png), PROBLEM_INVALID_VALUE, NULL, "cannot read the PNG: %s",
                reason);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *reason) {
    (void)png, (void)reason;
}

static void on_read(png_structp png, png_bytep bytes, size_t length) {
    struct input *input = png_get_io_ptr(png);
    if (length > (size_t)(input->end - input->next)) {
        png_error(png, "it is cut off");
    }
    memcpy(bytes, input->next, length);
    input->next += length;
}

/* libpng leaves this by longjmp() on an error. */
static bool read_samples(png_structp png, png_infop info, struct image *image,
                         struct problem *problem) {
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_read_info(png, info);
    image->width = png_get_image_width(png, info);
    image->height = png_get_image_height(png, info);
    if (image->width > IMAGE_MAX_SIDE || image->height > IMAGE_MAX_SIDE ||
        image->width * image->height > IMAGE_MAX_PIXELS) {
        return problem_set(problem, PROBLEM_LIMIT, NULL,
                           "the PNG is too large: it has %zux%zu pixels, and the limits are %d a "
                           "side and %d in all",
                           image->width, image->height, IMAGE_MAX_SIDE, IMAGE_MAX_PIXELS);
    }
    png_set_expand_16(png);
    png_set_strip_alpha(png);
    if (BYTE_ORDER == LITTLE_ENDIAN) {
        png_set_swap(png);
    }
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    image->channels = png_get_channels(png, info);
    size_t row = image->width * image->channels;
    image->samples = must_alloc(row * image->height * sizeof *image->samples);
    for (size_t i = 0; i < passes * image->height; i++) {
        png_read_row(png, (png_bytep)&image->samples[i % image->height * row], NULL);
    }
    png_read_end(png, NULL);
    return true;
}

static bool try_reading(png_structp png, png_infop info, struct image *image,
                        struct problem *problem) {
    if (setjmp(png_jmpbuf(png))) {
        return false;
    }
    return read_samples(png, info, image, problem);
}

static void merge_equal_channels(struct image *image) {
    size_t count = image->width * image->height;
    uint16_t *samples = image->samples;
    for (size_t i = 0; i < 3 * count; i += 3) {
        if (samples[i] != samples[i + 1] || samples[i] != samples[i + 2]) {
            return;
        }
    }
    for (size_t i = 0; i < count; i++) {
        samples[i] = samples[3 * i];
    }
    image->channels = 1;
    image->samples = must_resize(samples, count * sizeof *samples);
}

bool image_decode(const char *bytes, size_t length, struct image *image, struct problem *problem) {
    *image = (struct image){0};
    png_structp png =
        must_exist(png_create_read_struct(PNG_LIBPNG_VER_STRING, problem, on_error, on_warning));
    png_infop info = must_exist(png_create_info_struct(png));
    struct input input = {bytes, bytes + length};
    png_set_read_fn(png, &input, on_read);
    bool done = try_reading(png, info, image, problem);
    png_destroy_read_struct(&png, &info, NULL);
    if (done && image->channels == 3) {
        merge_equal_channels(image);
    }
    return done;
}

static void on_write(png_structp png, png_bytep bytes, size_t length) {
    buffer_append(png_get_io_ptr(png), bytes, length);
}

static void on_flush(png_structp png) {
    (void)png;
}

/* Only a lack of memory can fail here, and libpng then aborts, as must_alloc() would. */
void image_encode(const struct image *image, int bits, struct buffer *out) {
    png_structp png = must_exist(png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL));
    png_infop info = must_exist(png_create_info_struct(png));
    png_set_write_fn(png, out, on_write, on_flush);
    png_set_IHDR(png, info, image->width, image->height, bits,
                 image->channels == 3 ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_GRAY,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, info);
    size_t count = image->width * image->channels;
    uint8_t *row = must_alloc(2 * count);
    for (size_t y = 0; y < image->height; y++) {
        for (size_t i = 0; i < count; i++) {
            uint16_t sample = image->samples[y * count + i];
            if (bits == 16) {
                row[2 * i] = sample >> 8;
                row[2 * i + 1] = sample & 255;
            } else {
                row[i] = (sample + 128) / 257;
            }
        }
        png_write_row(png, row);
    }
    png_write_end(png, NULL);
    free(row);
    png_destroy_write_struct(&png, &info);
}
