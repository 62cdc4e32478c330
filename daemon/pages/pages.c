#include "daemon/pages/pages.h"

#include <stdlib.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/api/services.h"
#include "daemon/pages/files.h"
#include "protocol/base/alloc.h"

/* glTF carries buffers and images as data: URLs, and three.js hands images on as blob: URLs. The
 * decoders of compressed scenes are WebAssembly. */
#define POLICY                                                                         \
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; "     \
    "img-src 'self' blob: data:; font-src 'self'; frame-src 'self'; base-uri 'none'; " \
    "form-action 'none'; require-trusted-types-for 'script'; connect-src 'self' blob: data:"

/* The Basis transcoder builds its bindings with eval. Its worker can reach nothing in return. */
#define WORKER_POLICY "default-src 'none'; script-src 'unsafe-eval'"

/* A display may be framed, as signage players do. The console has controls, so it may not. */
enum framing {
    FRAMING_ALLOWED,
    FRAMING_DENIED,
    FRAMING_WORKER, /* no page, but a decoder's script */
    FRAMINGS
};

enum {
    MAX_HEADER_WORDS = 16
};

struct pages {
    char *policies[FRAMINGS];
    const char *headers[FRAMINGS][2][MAX_HEADER_WORDS]; /* plain, then gzip */
};

static void set_headers(struct pages *pages, enum framing framing, const char *other_sources) {
    free(pages->policies[framing]);
    pages->policies[framing] =
        framing == FRAMING_WORKER
            ? must_copy_text(WORKER_POLICY)
            : must_format(POLICY "%s%s", other_sources,
                          framing == FRAMING_DENIED ? "; frame-ancestors 'none'" : "");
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

struct pages *pages_create(void) {
    struct pages *pages = must_alloc(sizeof(*pages));
    set_headers(pages, FRAMING_ALLOWED, "");
    set_headers(pages, FRAMING_DENIED, "");
    set_headers(pages, FRAMING_WORKER, "");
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
    for (int i = 0; i < FRAMINGS; i++) {
        free(pages->policies[i]);
    }
    free(pages);
}

/* Makes a page's links to /assets relative, so that they hold under a proxy's path prefix. */
static void emit_page(const struct page_file *page, const char *url, struct buffer *out) {
    static const char link[] = "\"/assets/";
    const char *rest = page->bytes;
    const char *end = rest + page->size;
    for (const char *found; (found = memmem(rest, (size_t)(end - rest), link, strlen(link)));) {
        buffer_append(out, rest, (size_t)(found + 1 - rest));
        for (const char *at = url + 1; *at && *at != '?'; at++) {
            buffer_append_text(out, *at == '/' ? "../" : "");
        }
        rest = found + 2;
    }
    buffer_append(out, rest, (size_t)(end - rest));
}

static bool serve(struct call *call, const char *name, enum framing framing) {
    struct page_file file;
    bool is_page = strstr(name, ".html") != NULL;
    bool gzip = call->accepts_gzip && !is_page;
    if (!pages_files_find(name, gzip, &file)) {
        bool has_pages = pages_files_find("console.html", false, &file);
        return problem_set(&call->problem, PROBLEM_NOT_FOUND, NULL,
                           has_pages ? "the pages have no such file"
                                     : "this daemon was built without its pages (WEB=0)");
    }
    call->rev = file.tag;
    if (is_page) {
        emit_page(&file, call->url, call->out);
    }
    call->raw = (struct raw_body){
        .content_type = file.content_type,
        .bytes = is_page ? NULL : file.bytes,
        .size = file.size,
        .headers = call->services->pages->headers[framing][gzip],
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
    return serve(call, call->tail,
                 strstr(call->tail, "-worker.js") ? FRAMING_WORKER : FRAMING_DENIED);
}
