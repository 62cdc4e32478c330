/* Inputs: the URL of --input on the first line, and then a datagram or a stream. What that asks for
 * is also applied. */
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

struct run {
    const struct decoder *decoder;
    bool has_stage;
    struct stage stage;
};

static void apply(struct run *run, enum method method, const char *url, const json_t *body) {
    if (!run->has_stage) {
        stage_init(&run->stage);
        run->has_stage = true;
    }
    stage_request(&run->stage, method, url, body);
}

static void on_packet(void *context, struct input_packet *packet, const struct problem *problem) {
    (void)problem;
    struct run *run = context;
    if (!packet) {
        return;
    }
    if (packet->write.url) {
        apply(run, packet->write.method, packet->write.url, packet->write.body);
        input_write_finish(&packet->write);
    }
    if (packet->report.has_pose || packet->report.has_controls) {
        const struct device_url *url = &run->decoder->url;
        char *path = must_format("/v1/%s/%s", document_plural(url->kind), url->name);
        placement_apply(&run->decoder->tracker.placement, &packet->report.position,
                        &packet->report.angles);
        json_t *body = tracker_body(url, &packet->report);
        apply(run, METHOD_PUT, path, body); /* which also makes the target */
        json_decref(body);
        free(path);
    }
}

/* A stream arrives in two parts. */
static void feed(struct decoder *decoder, const uint8_t *bytes, size_t length) {
    struct run run = {.decoder = decoder};
    struct problem problem;
    size_t first = decoder->driver->stream ? length / 2 : length;
    if (decoder_feed(decoder, bytes, first, on_packet, &run, &problem) && first < length) {
        decoder_feed(decoder, bytes + first, length - first, on_packet, &run, &problem);
    }
    if (run.has_stage) {
        stage_finish(&run.stage);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    const uint8_t *end_of_line = memchr(bytes, '\n', length);
    if (!end_of_line) {
        return 0;
    }
    const uint8_t *packet = end_of_line + 1;
    char *line = text_of(bytes, end_of_line - bytes);
    char *text = url_of(line);
    struct decoder decoder;
    struct problem problem;
    if (decoder_init(&decoder, text, &problem)) {
        feed(&decoder, packet, bytes + length - packet);
    }
    decoder_finish(&decoder);
    free(text);
    free(line);
    return 0;
}
