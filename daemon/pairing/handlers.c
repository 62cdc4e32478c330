#include <stdlib.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/api/handlers/views.h"
#include "daemon/codec/screen.h"
#include "daemon/pairing/pairing.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    LEAST_SECRET_LENGTH = 32
};

static const double flash_seconds = 4;
/* A screen has only view rights, so it may not keep the store busy. */
static const double resize_pause = 5;

static bool read_secret(const struct reader *body, const char **secret) {
    return read_require(body, "secret") && read_string(body, "secret", secret) &&
           ((strlen(*secret) >= LEAST_SECRET_LENGTH &&
             !(*secret)[strspn(*secret, "0123456789abcdef")]) ||
            read_refuse(body, PROBLEM_INVALID_VALUE, "secret",
                        "must be at least %d random hex digits, in lower case",
                        LEAST_SECRET_LENGTH));
}

static void tell_paired(struct call *call, const struct paired_screen *screen,
                        const int pixels[2]) {
    if (memcmp(pixels, screen->pixels, sizeof screen->pixels) != 0 &&
        call->now > screen->document.time + resize_pause) {
        struct paired_screen *resized = document_copy(&screen->document, sizeof *screen);
        memcpy(resized->pixels, pixels, sizeof resized->pixels);
        world_put(call->world, &resized->document);
        screen = resized;
    }
    emit_object_begin(call->out, NULL);
    emit_string(call->out, "code", screen->document.name);
    screen_emit_place(call->out, screen);
    emit_object_end(call->out);
}

bool pairing_announce(struct call *call) {
    const char *secret = "";
    int pixels[2] = {0};
    if (!read_only(&call->body, (const char *const[]){"secret", "pixels", NULL}) ||
        !read_secret(&call->body, &secret) || !screen_read_pixels(&call->body, pixels)) {
        return false;
    }
    const struct paired_screen *paired = screen_of_token(call->world, secret);
    if (paired) {
        tell_paired(call, paired, pixels);
        return true;
    }
    struct identity identity = identity_of(secret);
    struct waiting_screen *screen =
        pairing_hear(call->services->pairing, &identity, call->now, &call->problem);
    if (!screen) {
        return false;
    }
    memcpy(screen->pixels, pixels, sizeof pixels);
    emit_object_begin(call->out, NULL);
    emit_string(call->out, "code", identity.code);
    emit_bool(call->out, "flash", call->now < screen->flashes_until);
    emit_object_end(call->out);
    return true;
}

static void emit_waiting(const char *code, void *value, void *out) {
    const struct waiting_screen *screen = value;
    emit_object_begin(out, NULL);
    emit_string(out, "code", code);
    screen_emit_pixels(out, screen->pixels);
    emit_number(out, "since", screen->first_heard);
    emit_object_end(out);
}

bool pairing_list(struct call *call) {
    pairing_sweep(call->services->pairing, call->now);
    emit_object_begin(call->out, NULL);
    emit_array_begin(call->out, "waiting");
    map_each(&call->services->pairing->waiting, emit_waiting, call->out);
    emit_array_end(call->out);
    emit_object_end(call->out);
    return true;
}

bool pairing_flash(struct call *call) {
    struct waiting_screen *screen =
        pairing_find(call->services->pairing, call->name, call->now, &call->problem);
    if (screen) {
        screen->flashes_until = call->now + flash_seconds;
        call->status = 204;
    }
    return screen != NULL;
}

static void emit_screen(struct buffer *out, const struct paired_screen *screen) {
    emit_object_begin(out, NULL);
    document_emit_header(out, &screen->document);
    screen_emit_place(out, screen);
    emit_object_end(out);
}

bool screens_list(struct call *call) {
    const struct document **screens = world_list(call->world, DOCUMENT_SCREEN);
    emit_object_begin(call->out, NULL);
    emit_array_begin(call->out, "screens");
    for (const struct document **screen = screens; *screen; screen++) {
        emit_screen(call->out, (const struct paired_screen *)*screen);
    }
    emit_array_end(call->out);
    emit_object_end(call->out);
    free(screens);
    return true;
}

bool screens_get(struct call *call) {
    const struct paired_screen *screen = call_subject(call);
    if (screen) {
        call->rev = screen->document.rev;
        emit_screen(call->out, screen);
    }
    return screen != NULL;
}

/* The paired screen of that code or else the waiting one, to edit. */
static struct paired_screen *copy_or_admit(struct call *call, const struct document *current) {
    if (current) {
        return document_copy(current, sizeof(struct paired_screen));
    }
    const struct waiting_screen *waiting =
        pairing_find(call->services->pairing, call->name, call->now, &call->problem);
    if (!waiting) {
        return NULL;
    }
    struct paired_screen *screen =
        document_create(DOCUMENT_SCREEN, call->name, sizeof *screen, NULL);
    memcpy(screen->digest, waiting->identity.digest, sizeof screen->digest);
    memcpy(screen->pixels, waiting->pixels, sizeof screen->pixels);
    return screen;
}

static bool read_place(struct call *call, struct paired_screen *screen) {
    static const char *const own[] = {"rig", "display", "pixels", "reloads", NULL};
    const struct reader *body = &call->body;
    if (!read_only_any(body, (const char *const *const[]){own, document_header_fields, NULL}) ||
        !read_require(body, "rig") || !read_name(body, "rig", screen->rig) ||
        !read_require(body, "display") || !read_name(body, "display", screen->display) ||
        !document_read_label(body, &screen->document)) {
        return false;
    }
    const struct rig *rig = call_find(call, DOCUMENT_RIG, screen->rig);
    return rig && views_check_displays(rig, screen->display, &call->problem);
}

/* As a write of the rig would, so that its checks and all that depends on `pixels` follow. */
static bool size_display(struct call *call, const struct paired_screen *screen) {
    json_t *body = must_exist(json_pack("{s{s{s[ff]}}}", "displays", screen->display, "pixels",
                                        (double)screen->pixels[0], (double)screen->pixels[1]));
    struct call write = *call;
    write.kind = DOCUMENT_RIG;
    write.name = screen->rig;
    write.live = true;
    bool done = reader_init(&write.body, body, &write.problem) && rigs_patch(&write);
    call->problem = write.problem;
    json_decref(body);
    return done;
}

bool screens_put(struct call *call) {
    const struct document *current = world_find(call->world, DOCUMENT_SCREEN, call->name);
    struct paired_screen *screen = copy_or_admit(call, current);
    if (!screen) {
        return false;
    }
    bool is_valid = read_place(call, screen);
    bool is_same = is_valid && current && records_match(current, &screen->document, RECORD_STORED);
    /* Putting back what was read must change nothing, also not the rig. */
    if (is_valid && !(is_same && read_member(&call->body, "rev"))) {
        is_valid = size_display(call, screen);
    }
    if (!is_valid || is_same) {
        document_release(&screen->document);
        return is_valid && screens_get(call);
    }
    return call_put(call, &screen->document) && screens_get(call);
}

bool screens_reload(struct call *call) {
    const struct paired_screen *current = call_subject(call);
    if (!current) {
        return false;
    }
    struct paired_screen *screen = document_copy(&current->document, sizeof *current);
    screen->reloads = screen->reloads % INT32_MAX + 1;
    return call_put(call, &screen->document) && screens_get(call);
}
