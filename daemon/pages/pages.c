#include "daemon/pages/pages.h"

#include <stdlib.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/api/services.h"
#include "daemon/pages/files.h"
#include "daemon/pages/scene.h"
#include "protocol/base/alloc.h"

/* glTF carries buffers and images as data: URLs, and three.js hands images on as blob: URLs. */
#define POLICY                                                                              \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; " \
    "font-src 'self'; frame-src 'self'; base-uri 'none'; form-action 'none'; "              \
    "require-trusted-types-for 'script'; "                                                  \
    "connect-src "                                                                          \
    "'self' blob: data:"

/* A display may be framed, as signage players do. The console has controls, so it may not. */
enum framing {
    FRAMING_ALLOWED,
    FRAMING_DENIED,
    FRAMINGS
};

enum {
    MAX_HEADER_WORDS = 16
};

struct pages {
    struct scene *scene; /* NULL for the built-in one */
    char *policies[FRAMINGS];
    const char *headers[FRAMINGS][2][MAX_HEADER_WORDS]; /* plain, then gzip */
};

static void set_headers(struct pages *pages, enum framing framing, const char *other_sources) {
    free(pages->policies[framing]);
    pages->policies[framing] = must_format(
        POLICY "%s%s", other_sources, framing == FRAMING_DENIED ? "; frame-ancestors 'none'" : "");
    for (int gzip = 0; gzip < 2; gzip++) {
        /* clang-format off */
        const char *words[MAX_HEADER_WORDS] = {
            "Content-Security-Policy", pages->policies[framing],
            "X-Content-Type-Options", "nosniff",
            "Referrer-Policy", "no-referrer",
            "Cache-Control", "no-cache",
            "Vary", "Accept-Encoding",
            gzip ? "Content-Encoding" : NULL, "gzip",
        };
        /* clang-format on */
        memcpy(pages->headers[framing][gzip], words, sizeof(words));
    }
}

struct pages *pages_create(const char *scene_file, struct problem *problem) {
    struct scene *scene = scene_file ? scene_create(scene_file, problem) : NULL;
    if (scene_file && !scene) {
        return NULL;
    }
    struct pages *pages = must_alloc(sizeof(*pages));
    pages->scene = scene;
    set_headers(pages, FRAMING_ALLOWED, "");
    set_headers(pages, FRAMING_DENIED, "");
    return pages;
}

void pages_allow_failover(struct pages *pages) {
    set_headers(pages, FRAMING_ALLOWED, " ws: wss:");
    set_headers(pages, FRAMING_DENIED, " ws: wss:");
}

void pages_destroy(struct pages *pages) {
    if (!pages) {
        return;
    }
    scene_destroy(pages->scene);
    free(pages->policies[FRAMING_ALLOWED]);
    free(pages->policies[FRAMING_DENIED]);
    free(pages);
}

static bool serve(struct call *call, const char *name, enum framing framing) {
    struct page_file file;
    if (!pages_files_find(name, call->accepts_gzip, &file)) {
        bool has_pages = pages_files_find("console.html", false, &file);
        return problem_set(&call->problem, PROBLEM_NOT_FOUND, NULL,
                           has_pages ? "the pages have no such file"
                                     : "this daemon was built without its pages (WEB=0)");
    }
    call->rev = file.tag;
    call->raw = (struct raw_body){
        .content_type = file.content_type,
        .bytes = file.bytes,
        .size = file.size,
        .headers = call->services->pages->headers[framing][call->accepts_gzip],
    };
    return true;
}

bool pages_console(struct call *call) {
    return serve(call, "console.html", FRAMING_DENIED);
}

/* Whether the rig exists is for the page to find out, since it may be opened first. */
bool pages_display(struct call *call) {
    return serve(call, "display.html", FRAMING_ALLOWED);
}

bool pages_pair(struct call *call) {
    return serve(call, "pair.html", FRAMING_ALLOWED);
}

/* A kiosk's shell may frame it. */
bool pages_remote(struct call *call) {
    return serve(call, "remote.html", FRAMING_ALLOWED);
}

bool pages_lab(struct call *call) {
    return serve(call, "lab.html", FRAMING_DENIED);
}

bool pages_library(struct call *call) {
    return serve(call, "camrig.js", FRAMING_DENIED);
}

bool pages_file(struct call *call) {
    return serve(call, call->tail, FRAMING_DENIED);
}

bool pages_scene(struct call *call) {
    scene_emit(call->services->pages->scene, call->out);
    return true;
}

bool pages_scene_file(struct call *call) {
    /* clang-format off */
    static const char *const headers[] = {
        "X-Content-Type-Options", "nosniff",
        "Cache-Control", "private, no-cache",
        NULL,
    };
    /* clang-format on */
    const struct scene *scene = call->services->pages->scene;
    const struct scene_file *file = scene ? scene_find(scene, call->tail) : NULL;
    if (!file) {
        return problem_set(&call->problem, PROBLEM_NOT_FOUND, NULL,
                           scene ? "the scene has no such file"
                                 : "the daemon was started without --scene");
    }
    call->raw = (struct raw_body){
        .content_type = file->content_type,
        .bytes = file->bytes.data,
        .size = file->bytes.length,
        .headers = headers,
    };
    return true;
}
