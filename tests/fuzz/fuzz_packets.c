/* UDP inputs: the URL of --input on the first line, and then a datagram, which is also applied. */
#include <stdlib.h>

#include "daemon/input/driver.h"
#include "protocol/base/alloc.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/stage.h"

/* The line is PROTOCOL/TARGET?OPTIONS. The address is fixed, so that no name is ever looked up. */
static char *url_of(const char *line) {
    int protocol = (int)strspn(line, "abcdefghijklmnopqrstuvwxyz");
    const char *rest = line + protocol + strcspn(line + protocol, "/?");
    return must_format("%.*s://127.0.0.1:0%s", protocol, line, rest);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    const uint8_t *end_of_line = memchr(bytes, '\n', length);
    if (!end_of_line) {
        return 0;
    }
    const uint8_t *packet = end_of_line + 1;
    char *line = text_of(bytes, end_of_line - bytes);
    char *text = url_of(line);
    struct input_url url;
    struct input_write write = {0};
    struct problem problem;
    if (input_url_parse(text, &url, &problem) &&
        url.driver->parse(&url, packet, bytes + length - packet, &write, &problem) && write.url) {
        struct stage stage;
        stage_init(&stage);
        stage_request(&stage, write.method, write.url, write.body);
        stage_finish(&stage);
    }
    input_write_finish(&write);
    free(text);
    free(line);
    return 0;
}
