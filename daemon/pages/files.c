#include "daemon/pages/files.h"

#include <string.h>

#define HTML "text/html; charset=utf-8"
#define SCRIPT "text/javascript; charset=utf-8"
#define WASM "application/wasm"
#define STYLE "text/css; charset=utf-8"

#ifdef CAMRIG_NO_WEB
#define PAGE_FILES(X)
#else
/* symbol, name in build/gen/web, content type */
#define PAGE_FILES(X)                             \
    X(console_html, "console.html", HTML)         \
    X(console_css, "console.css", STYLE)          \
    X(console_js, "console.js", SCRIPT)           \
    X(display_html, "display.html", HTML)         \
    X(display_css, "display.css", STYLE)          \
    X(display_js, "display.js", SCRIPT)           \
    X(remote_html, "remote.html", HTML)           \
    X(remote_css, "remote.css", STYLE)            \
    X(remote_js, "remote.js", SCRIPT)             \
    X(lab_html, "lab.html", HTML)                 \
    X(lab_css, "lab.css", STYLE)                  \
    X(lab_js, "lab.js", SCRIPT)                   \
    X(pair_html, "pair.html", HTML)               \
    X(pair_css, "pair.css", STYLE)                \
    X(pair_js, "pair.js", SCRIPT)                 \
    X(shared_js, "shared.js", SCRIPT)             \
    X(meshopt_js, "meshopt.js", SCRIPT)           \
    X(ktx2_js, "ktx2.js", SCRIPT)                 \
    X(basis_worker_js, "basis-worker.js", SCRIPT) \
    X(basis_wasm, "basis.wasm", WASM)             \
    X(draco_worker_js, "draco-worker.js", SCRIPT) \
    X(draco_wasm, "draco.wasm", WASM)             \
    X(camrig_js, "camrig.js", SCRIPT)             \
    X(inter_woff2, "inter.woff2", "font/woff2")   \
    X(icon_svg, "icon.svg", "image/svg+xml")
#endif

/* The assembler lays the file and its compressed twin end to end, between three labels. */
/* clang-format off */
#define X(symbol, name, type)                                                    \
    __asm__(".pushsection .rodata\n"                                             \
            #symbol "_plain: .incbin \"build/gen/web/" name "\"\n"               \
            #symbol "_gzip: .incbin \"build/gen/web/" name ".gz\"\n"             \
            #symbol "_end:\n"                                                    \
            ".popsection");                                                      \
    extern const char symbol##_plain[] __attribute__((visibility("hidden")));    \
    extern const char symbol##_gzip[] __attribute__((visibility("hidden")));     \
    extern const char symbol##_end[] __attribute__((visibility("hidden")));
/* clang-format on */
PAGE_FILES(X)
#undef X

static const struct embedded {
    const char *name;
    const char *content_type;
    const char *plain;
    const char *gzip;
    const char *end;
} embedded_files[] = {
#define X(symbol, name, type) {name, type, symbol##_plain, symbol##_gzip, symbol##_end},
    PAGE_FILES(X)
#undef X
        {0},
};

enum {
    GZIP_TRAILER_SIZE = 8
};

bool pages_files_find(const char *name, bool gzip, struct page_file *file) {
    const struct embedded *found = embedded_files;
    while (found->name && strcmp(found->name, name) != 0) {
        found++;
    }
    if (!found->name) {
        return false;
    }
    /* A gzip file's trailer starts with the CRC-32 of its content, which saves computing one. */
    uint32_t checksum = 0;
    memcpy(&checksum, found->end - GZIP_TRAILER_SIZE, sizeof(checksum));
    *file = (struct page_file){
        .content_type = found->content_type,
        .bytes = gzip ? found->gzip : found->plain,
        .size = (size_t)(gzip ? found->end - found->gzip : found->gzip - found->plain),
        .tag = (uint64_t)checksum * 2 + (gzip ? 2 : 1),
    };
    return true;
}
