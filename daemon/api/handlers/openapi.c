#include "daemon/api/handlers/handlers.h"

/* The assembler builds the file into the program. */
__asm__(".pushsection .rodata\n"
        "openapi_text:\n"
        ".incbin \"protocol/openapi.json\"\n"
        ".byte 0\n"
        ".popsection");
extern const char openapi_text[] __attribute__((visibility("hidden")));

bool openapi_get(struct call *call) {
    buffer_append_text(call->out, openapi_text);
    return true;
}
