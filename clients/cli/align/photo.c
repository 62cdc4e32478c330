#include "clients/cli/align/photo.h"

#include <libexif/exif-data.h>
#include <png.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

/* These need stdio.h first. */
#include <jerror.h>
#include <jpeglib.h>

#include "protocol/base/alloc.h"

enum {
    MOST_SENT = 16000000, /* pixels; a body may have 16 MiB */
    MOST_DECODED = 256000000,
};

static bool refuse(struct problem *problem, const char *why) {
    return problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "%s", why);
}

static bool check_size(struct grey_photo *photo, size_t width, size_t height,
                       struct problem *problem) {
    photo->full_size[0] = (double)width;
    photo->full_size[1] = (double)height;
    return width * height <= MOST_DECODED || refuse(problem, "it has more than 256 megapixels");
}

struct jpeg_failure {
    struct jpeg_error_mgr manager;
    jmp_buf escape;
};

static void on_jpeg_error(j_common_ptr jpeg) {
    longjmp(CONTAINER_OF(jpeg->err, struct jpeg_failure, manager)->escape, 1);
}

/* libjpeg would fill in what is missing with grey. Its other warnings are common and harmless. */
static void on_jpeg_message(j_common_ptr jpeg, int level) {
    if (level < 0 &&
        (jpeg->err->msg_code == JWRN_JPEG_EOF || jpeg->err->msg_code == JWRN_HIT_MARKER)) {
        on_jpeg_error(jpeg);
    }
}

static bool read_jpeg(struct jpeg_decompress_struct *jpeg, struct grey_photo *photo,
                      struct problem *problem) {
    jpeg_read_header(jpeg, TRUE);
    if (!check_size(photo, jpeg->image_width, jpeg->image_height, problem)) {
        return false;
    }
    jpeg->out_color_space = JCS_GRAYSCALE;
    jpeg->scale_denom = 8;
    jpeg->scale_num = 9;
    do {
        jpeg->scale_num--;
        jpeg_calc_output_dimensions(jpeg);
    } while ((size_t)jpeg->output_width * jpeg->output_height > MOST_SENT);
    jpeg_start_decompress(jpeg);
    photo->width = jpeg->output_width;
    photo->height = jpeg->output_height;
    photo->pixels = must_alloc(photo->width * photo->height);
    while (jpeg->output_scanline < jpeg->output_height) {
        JSAMPROW row = photo->pixels + jpeg->output_scanline * photo->width;
        jpeg_read_scanlines(jpeg, &row, 1);
    }
    return true;
}

static bool decode_jpeg(const struct buffer *file, struct grey_photo *photo,
                        struct problem *problem) {
    struct jpeg_failure failure;
    struct jpeg_decompress_struct jpeg = {.err = jpeg_std_error(&failure.manager)};
    failure.manager.error_exit = on_jpeg_error;
    failure.manager.emit_message = on_jpeg_message;
    if (setjmp(failure.escape)) {
        char message[JMSG_LENGTH_MAX];
        failure.manager.format_message((j_common_ptr)&jpeg, message);
        jpeg_destroy_decompress(&jpeg);
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "the JPEG cannot be read (%s); copy it again", message);
    }
    jpeg_create_decompress(&jpeg);
    jpeg_mem_src(&jpeg, (const uint8_t *)file->data, file->length);
    bool read = read_jpeg(&jpeg, photo, problem);
    jpeg_destroy_decompress(&jpeg);
    return read;
}

static bool decode_png(const struct buffer *file, struct grey_photo *photo,
                       struct problem *problem) {
    png_image png = {.version = PNG_IMAGE_VERSION};
    bool read = png_image_begin_read_from_memory(&png, file->data, file->length);
    if (read && !check_size(photo, png.width, png.height, problem)) {
        png_image_free(&png);
        return false;
    }
    if (read) {
        png.format = PNG_FORMAT_GRAY;
        png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
        photo->width = png.width;
        photo->height = png.height;
        photo->pixels = must_alloc(photo->width * photo->height);
        read = png_image_finish_read(&png, NULL, photo->pixels, 0, NULL);
    }
    if (!read) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "the PNG cannot be read (%s); copy it again", png.message);
    }
    size_t factor = 1;
    while ((photo->width / factor) * (photo->height / factor) > MOST_SENT) {
        factor++;
    }
    grey_photo_shrink(photo, factor);
    return true;
}

/* EXIF's number, from a JPEG or from the block that a JPEG would have. 1 is upright. */
static int orientation_in(const struct buffer *bytes) {
    ExifData *exif = exif_data_new_from_data((const uint8_t *)bytes->data, bytes->length);
    ExifEntry *entry =
        exif ? exif_content_get_entry(exif->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION) : NULL;
    int orientation = 1;
    if (entry && entry->format == EXIF_FORMAT_SHORT && entry->size >= 2) {
        orientation = exif_get_short(entry->data, exif_data_get_byte_order(exif));
    }
    exif_data_unref(exif);
    return orientation;
}

/* libpng's simple interface does not give the eXIf chunk. */
static int orientation_in_png(const struct buffer *file) {
    struct buffer block = {0};
    buffer_append(&block, "Exif\0", 6);
    for (size_t at = 8; at + 12 <= file->length;) {
        size_t length = png_get_uint_32((const uint8_t *)file->data + at);
        if (memcmp(file->data + at + 4, "eXIf", 4) == 0 && length <= file->length - at - 12) {
            buffer_append(&block, file->data + at + 8, length);
        }
        at += length + 12;
    }
    int orientation = orientation_in(&block);
    buffer_finish(&block);
    return orientation;
}

static void turn_upright(struct grey_photo *photo, int orientation) {
    if (orientation < 2 || orientation > 8) {
        return;
    }
    bool swaps = orientation >= 5;
    bool from_right = orientation == 2 || orientation == 3 || orientation >= 7;
    bool from_bottom = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
    struct grey_photo old = *photo;
    if (swaps) {
        *photo =
            (struct grey_photo){old.height, old.width, NULL, {old.full_size[1], old.full_size[0]}};
    }
    photo->pixels = must_alloc(old.width * old.height);
    for (size_t y = 0; y < old.height; y++) {
        size_t row = from_bottom ? old.height - 1 - y : y;
        for (size_t x = 0; x < old.width; x++) {
            size_t column = from_right ? old.width - 1 - x : x;
            photo->pixels[swaps ? x * old.height + y : y * old.width + x] =
                old.pixels[row * old.width + column];
        }
    }
    free(old.pixels);
}

static bool has_at(const struct buffer *file, size_t at, const char *signature) {
    return file->length >= at + strlen(signature) &&
           memcmp(file->data + at, signature, strlen(signature)) == 0;
}

bool grey_photo_decode(const struct buffer *file, struct grey_photo *photo,
                       struct problem *problem) {
    bool is_jpeg = has_at(file, 0, "\xff\xd8\xff");
    if (has_at(file, 4, "ftyp")) {
        return refuse(problem,
                      "HEIC and its like cannot be read. Convert it with \"heif-convert -q 95 "
                      "IN.heic OUT.jpg\" (Debian's libheif-examples), or have the phone save JPEG: "
                      "on an iPhone, Settings > Camera > Formats > Most Compatible");
    }
    if (!is_jpeg && !has_at(file, 0, "\x89PNG")) {
        return refuse(problem, "it is neither a JPEG nor a PNG; save the photo as one of these");
    }
    if (!(is_jpeg ? decode_jpeg(file, photo, problem) : decode_png(file, photo, problem))) {
        return false;
    }
    turn_upright(photo, is_jpeg ? orientation_in(file) : orientation_in_png(file));
    return true;
}

void grey_photo_finish(struct grey_photo *photo) {
    free(photo->pixels);
    *photo = (struct grey_photo){0};
}

/* In place: each result lies before all that is still to be read. */
void grey_photo_shrink(struct grey_photo *photo, size_t factor) {
    size_t stride = photo->width;
    photo->width /= factor;
    photo->height /= factor;
    for (size_t y = 0; factor > 1 && y < photo->height; y++) {
        for (size_t x = 0; x < photo->width; x++) {
            size_t sum = factor * factor / 2;
            for (size_t i = 0; i < factor * factor; i++) {
                sum += photo->pixels[(y * factor + i / factor) * stride + x * factor + i % factor];
            }
            photo->pixels[y * photo->width + x] = (uint8_t)(sum / (factor * factor));
        }
    }
}

void grey_photo_encode(const struct grey_photo *photo, struct buffer *out) {
    buffer_printf(out, "P5\n%zu %zu\n255\n", photo->width, photo->height);
    buffer_append(out, photo->pixels, photo->width * photo->height);
}
