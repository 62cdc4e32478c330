/* Open Sound Control: a packet becomes one write. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/input/driver.h"
#include "daemon/input/osc_address.h"
#include "daemon/input/osc_packet.h"
#include "protocol/base/alloc.h"

struct translation {
    struct input_packet *packet;
    struct input_write last; /* the request that the next message may add to */
    json_t *earlier;         /* those before it, as a batch has them; or NULL */
    struct buffer addresses;
    bool only_sets;
};

static bool share_a_field(json_t *first, json_t *second) {
    if (!json_is_object(first) || !json_is_object(second)) {
        return true;
    }
    const char *key;
    json_t *member;
    json_object_foreach (second, key, member) {
        json_t *other = json_object_get(first, key);
        if (other && share_a_field(other, member)) {
            return true;
        }
    }
    return false;
}

static void close_request(struct translation *translation) {
    struct input_write *last = &translation->last;
    if (!translation->earlier) {
        translation->earlier = must_exist(json_array());
    }
    json_array_append_new(translation->earlier,
                          must_exist(json_pack("{ss ss sO}", "method", method_names[last->method],
                                               "path", last->url, "body", last->body)));
    input_write_finish(last);
}

/* Takes over what the request holds. Fields that arrive together are written together, since an
 * eye and a center that are fine as a pair may not be fine one after the other. */
static void add_request(struct translation *translation, struct input_write *request) {
    struct input_write *last = &translation->last;
    if (last->url && last->method == request->method && strcmp(last->url, request->url) == 0 &&
        !share_a_field(last->body, request->body)) {
        json_object_update_recursive(last->body, request->body);
        input_write_finish(request);
        return;
    }
    if (last->url) {
        close_request(translation);
    }
    *last = *request;
}

static void skip(struct input_packet *packet, const char *address) {
    packet->skipped++;
    snprintf(packet->last_skipped, sizeof packet->last_skipped, "%s", address);
    for (char *letter = packet->last_skipped; *letter; letter++) {
        if (!isprint((unsigned char)*letter)) {
            *letter = '?';
        }
    }
}

static bool on_message(void *context, const struct osc_message *message, struct problem *problem) {
    struct translation *translation = context;
    const char *address = message->address;
    /* On its own such a message is more likely a mistake, which deserves an error. */
    if (message->is_bundled && osc_address_is_foreign(address)) {
        skip(translation->packet, address);
        return true;
    }
    json_t *arguments = NULL;
    if (!osc_address_check(address, problem) ||
        !(arguments = osc_read_arguments(message, problem))) {
        return false;
    }
    const struct echo_test *echo = &translation->packet->echo;
    struct input_write request = {0};
    bool accepted = (echo->is_echo && echo->is_echo(echo->context, address, arguments)) ||
                    osc_address_translate(address, arguments, &request, problem);
    json_decref(arguments);
    if (request.url) {
        buffer_append_text(&translation->addresses, address);
        buffer_append_text(&translation->addresses, " ");
        translation->only_sets = translation->only_sets && request.method == METHOD_PATCH;
        add_request(translation, &request);
    }
    return accepted;
}

static void make_write(struct translation *translation, struct input_write *write) {
    if (translation->earlier) {
        close_request(translation);
        write->method = METHOD_POST;
        write->url = must_copy_text("/v1/batch");
        write->body = must_exist(json_pack("{sO}", "requests", translation->earlier));
    } else {
        *write = translation->last;
        translation->last = (struct input_write){0};
    }
    write->key = translation->only_sets ? buffer_take(&translation->addresses) : NULL;
}

/* In a bundle, neighbouring messages to different fields of one route share a body, and several
 * requests become a batch. */
static bool parse(void *state, const uint8_t *bytes, size_t length, struct input_packet *packet,
                  struct problem *problem) {
    (void)state;
    struct translation translation = {packet, .only_sets = true};
    bool accepted = osc_visit_messages(bytes, length, on_message, &translation, problem);
    if (accepted && translation.last.url) {
        make_write(&translation, &packet->write);
    }
    input_write_finish(&translation.last);
    json_decref(translation.earlier);
    buffer_finish(&translation.addresses);
    return accepted;
}

const struct input_driver osc_driver = {.parse = parse};
