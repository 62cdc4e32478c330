#include "daemon/base/secret.h"

#include <stdlib.h>
#include <unistd.h>

#include "protocol/base/buffer.h"

char *secret_generate(void) {
    unsigned char bytes[16];
    /* It cannot fail on a kernel that runs the rest of the daemon. */
    if (getentropy(bytes, sizeof bytes) != 0) {
        abort();
    }
    struct buffer text = {0};
    for (size_t i = 0; i < sizeof bytes; i++) {
        buffer_printf(&text, "%02x", bytes[i]);
    }
    return buffer_take(&text);
}
