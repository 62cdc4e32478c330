#include "daemon/input/driver.h"

#include <stdlib.h>

#include "protocol/base/alloc.h"

#define X(name) #name,
static const char *const protocols[] = {INPUT_DRIVERS(X) NULL};
#undef X
#define X(name) &name##_driver,
static const struct input_driver *const drivers[] = {INPUT_DRIVERS(X)};
#undef X

static bool parse_allow(const char *name, char *value, void *senders, struct problem *problem) {
    for (char *item; (item = strsep(&value, ","));) {
        if (!senders_add(senders, item, problem)) {
            return problem_within(problem, "%s", name);
        }
    }
    return true;
}

static bool parse_client(const char *name, char *value, void *client, struct problem *problem) {
    name_copy(client, value);
    return name_is_valid(value) ||
           option_refuse(problem, name, "a name of letters, digits, _ . and -", value);
}

static bool check_target(const struct decoder *decoder, struct problem *problem) {
    if (decoder->driver->is_tracker) {
        return *decoder->url.name ||
               problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "%s needs a target after the port: /cameras/NAME, /rigs/NAME or "
                           "/rigs/NAME/tracked/NAME",
                           decoder->protocol);
    }
    return !decoder->url.target ||
           problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                       "%s takes no target, since each message has its own address",
                       decoder->protocol);
}

static bool read_options(struct decoder *decoder, struct problem *problem) {
    static const struct url_option naming[] = {{"client", parse_client, 0}, {0}};
    static const struct url_option listening[] = {{"allow", parse_allow, 0}, {0}};
    const struct input_driver *driver = decoder->driver;
    const struct url_options groups[] = {
        {naming, decoder->client},
        {driver->stream ? NULL : listening, &decoder->allowed},
        {driver->is_tracker ? tracker_options : NULL, &decoder->tracker},
        {driver->is_tracker ? placement_options : NULL, &decoder->tracker.placement},
        {driver->options, decoder->state},
    };
    return device_url_read_options(&decoder->url, decoder->protocol, groups, ARRAY_LENGTH(groups),
                                   problem);
}

bool decoder_init(struct decoder *decoder, const char *url, struct problem *problem) {
    *decoder = (struct decoder){0};
    if (!device_url_parse(&decoder->url, url, protocols, problem)) {
        return false;
    }
    const struct input_driver *driver = drivers[decoder->url.protocol];
    decoder->protocol = protocols[decoder->url.protocol];
    decoder->driver = driver;
    if (driver->initial_state) {
        decoder->state = must_copy(driver->initial_state, driver->state_size);
    }
    name_copy(decoder->client, decoder->protocol);
    decoder->tracker.has_z_up = driver->has_z_up;
    decoder->tracker.placement.scale = 1;
    return check_target(decoder, problem) && read_options(decoder, problem) &&
           (!driver->check || driver->check(decoder->state, &decoder->url, problem));
}

void decoder_finish(struct decoder *decoder) {
    device_url_finish(&decoder->url);
    free(decoder->state);
    buffer_finish(&decoder->partial);
}

static void visit_packet(struct decoder *decoder, const uint8_t *bytes, size_t length,
                         packet_visitor *visit, void *context) {
    struct input_packet packet = {.echo = decoder->echo};
    struct problem problem;
    bool is_good = decoder->driver->parse(decoder->state, bytes, length, &packet, &problem) &&
                   tracker_prepare(&decoder->tracker, &packet.report, &problem);
    visit(context, is_good ? &packet : NULL, &problem);
}

bool decoder_feed(struct decoder *decoder, const uint8_t *bytes, size_t length,
                  packet_visitor *visit, void *context, struct problem *problem) {
    const struct input_stream *stream = decoder->driver->stream;
    if (!stream) {
        visit_packet(decoder, bytes, length, visit, context);
        return true;
    }
    struct buffer *partial = &decoder->partial;
    buffer_append(partial, bytes, length);
    size_t used = 0;
    while (used < partial->length) {
        const uint8_t *message = (const uint8_t *)partial->data + used;
        size_t size = 0;
        if (!stream->measure(decoder->state, message, partial->length - used, &size, problem)) {
            return false;
        }
        if (size == 0 || size > partial->length - used) {
            break;
        }
        visit_packet(decoder, message, size, visit, context);
        used += size;
    }
    buffer_consume(partial, used);
    return true;
}

void decoder_restart(struct decoder *decoder) {
    decoder->partial.length = 0;
    decoder->driver->stream->restart(decoder->state);
}
