#include "daemon/codec/screen.h"

#include <math.h>

#include "protocol/json/emit.h"

enum {
    MAX_SIDE = 32768
};

bool screen_read_pixels(const struct reader *body, int pixels[2]) {
    double size[2] = {0};
    if (!read_require(body, "pixels") || !read_numbers(body, "pixels", 2, size)) {
        return false;
    }
    for (int i = 0; i < 2; i++) {
        if (size[i] < 1 || size[i] > MAX_SIDE || size[i] != floor(size[i])) {
            return read_refuse(body, PROBLEM_INVALID_VALUE, "pixels",
                               "must be two whole numbers from 1 to %d", MAX_SIDE);
        }
        pixels[i] = (int)size[i];
    }
    return true;
}

void screen_emit_pixels(struct buffer *out, const int pixels[2]) {
    emit_numbers(out, "pixels", (double[]){pixels[0], pixels[1]}, 2);
}

void screen_emit_place(struct buffer *out, const struct paired_screen *screen) {
    emit_string(out, "rig", screen->rig);
    emit_string(out, "display", screen->display);
    screen_emit_pixels(out, screen->pixels);
    emit_integer(out, "reloads", screen->reloads);
}

static void emit_record(struct buffer *out, const struct document *document,
                        enum record_form form) {
    (void)form;
    const struct paired_screen *screen = (const struct paired_screen *)document;
    emit_string(out, "digest", screen->digest);
    screen_emit_place(out, screen);
}

static bool read_digest(const struct reader *record, char digest[SCREEN_DIGEST_SIZE]) {
    const char *text = "";
    if (!read_string(record, "digest", &text) || strlen(text) != SCREEN_DIGEST_SIZE - 1 ||
        text[strspn(text, "0123456789abcdef")]) {
        return read_refuse(record, PROBLEM_INVALID_VALUE, "digest", "must be 64 hex digits");
    }
    memcpy(digest, text, SCREEN_DIGEST_SIZE);
    return true;
}

/* Its rig need not exist: the screen waits for that, like any display page. */
static struct document *read_record(const struct reader *record, const char *name,
                                    enum record_form form, const struct world *world) {
    (void)form;
    (void)world;
    static const char *const own[] = {"digest", "rig", "display", "pixels", "reloads", NULL};
    struct paired_screen *screen = document_create(DOCUMENT_SCREEN, name, sizeof *screen, NULL);
    if (read_only_any(record, (const char *const *const[]){own, document_header_fields, NULL}) &&
        read_digest(record, screen->digest) && read_require(record, "rig") &&
        read_name(record, "rig", screen->rig) && read_require(record, "display") &&
        read_name(record, "display", screen->display) &&
        screen_read_pixels(record, screen->pixels) &&
        read_integer(record, "reloads", 0, INT32_MAX, &screen->reloads)) {
        return &screen->document;
    }
    document_release(&screen->document);
    return NULL;
}

const struct codec screen_codec = {.emit = emit_record, .read = read_record};
