#include "daemon/input/input.h"

#include <stdlib.h>

#include "daemon/api/inputs.h"
#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/input/driver.h"
#include "daemon/input/tally.h"
#include "daemon/net/address.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

struct input {
    struct api *api;
    struct input_url url;
    char *label;  /* its URL, with the port that was bound */
    char *target; /* NULL for OSC */
    struct port *port;
    struct port_listener listener;
    struct input_status status;
    struct input_tally tally;
    struct burst burst;
    struct timer *silence; /* set while a tracker is sending */
};

static void count_bad_packet(struct input *input, const char *reason) {
    input->api->runtime->metrics.bad_input_packets++;
    if (tally_bad_packet(&input->tally, reason, clock_now(input->api->runtime->clock))) {
        log_warning("input %s: bad packet: %s (further ones are counted in /v1/nodes)",
                    input->label, reason);
    }
}

static void on_silence(void *context) {
    struct input *input = context;
    double quiet = clock_now(input->api->runtime->clock) - input->tally.last_packet;
    if (quiet < INPUT_SILENCE) {
        timer_once(input->silence, INPUT_SILENCE - quiet);
    } else {
        log_warning("input %s has gone silent; %s stays where it is", input->label, input->target);
    }
}

static bool admit(const struct input *input, const struct sockaddr_storage *sender,
                  struct problem *problem) {
    if (senders_admit(&input->url.allowed, sender)) {
        return true;
    }
    char text[ADDRESS_TEXT_SIZE];
    address_format(sender, text);
    return problem_set(problem, PROBLEM_FORBIDDEN, NULL, "the sender %s is not in allow=", text);
}

static void on_received(struct port_listener *listener, const uint8_t *bytes, size_t length,
                        const struct sockaddr_storage *sender) {
    struct input *input = CONTAINER_OF(listener, struct input, listener);
    struct input_write write = {0};
    struct problem problem;
    bool good = admit(input, sender, &problem) &&
                input->url.driver->parse(&input->url, bytes, length, &write, &problem);
    if (good && !write.url && input->url.driver->only_others) {
        /* Another camera's packet must not hide that this one is silent. */
        if (input->tally.packets == 0) {
            tally_note(&input->tally, input->url.driver->only_others);
        }
        return;
    }
    input->api->runtime->metrics.input_packets++;
    tally_packet(&input->tally, clock_now(input->api->runtime->clock));
    if (!good) {
        count_bad_packet(input, problem.detail);
    } else if (write.url) {
        burst_add(&input->burst, &write);
        if (input->target && !timer_is_set(input->silence)) {
            timer_once(input->silence, INPUT_SILENCE);
        }
    }
}

static void count_refusal(struct input *input, const struct input_write *write,
                          const struct response *response) {
    json_t *problem = json_loadb(response->body.data, response->body.length, 0, NULL);
    const char *detail = json_string_value(json_object_get(problem, "detail"));
    char *reason = must_format("%s %s: %s", method_names[write->method], write->url,
                               detail ? detail : "refused");
    count_bad_packet(input, reason);
    free(reason);
    json_decref(problem);
}

static bool submit(void *context, const struct input_write *write) {
    struct input *input = context;
    struct request request = {
        .method = write->method,
        .url = write->url,
        .body = write->body,
        .client = input->url.client,
        .role = ROLE_CONTROL,
        .live = true,
    };
    struct exchange exchange;
    exchange_init(&exchange, NULL);
    bool refused = api_submit(input->api, &request, &exchange) && exchange.response.is_problem;
    if (refused) {
        count_refusal(input, write, &exchange.response);
    }
    exchange_finish(&exchange);
    return !refused;
}

static void on_drained(struct port_listener *listener) {
    struct input *input = CONTAINER_OF(listener, struct input, listener);
    burst_apply(&input->burst, submit, input);
}

static void emit_status(const struct input_status *status, double now, struct buffer *out) {
    const struct input *input = CONTAINER_OF(status, struct input, status);
    emit_string(out, "url", input->label);
    emit_string(out, "protocol", input->url.protocol);
    emit_string(out, "target", input->target);
    tally_emit(&input->tally, now, out);
}

/* One FreeD stream can carry several cameras, so trackers of one protocol may share an address. */
static struct port *find_shared_port(const struct api *api, const struct input_url *url) {
    list_for_each (link, &api->services.inputs) {
        const struct input *other = CONTAINER_OF(link, struct input, status.link);
        if (url->driver->is_tracker && other->url.driver == url->driver &&
            memcmp(&other->url.address, &url->address, address_length(&url->address)) == 0) {
            return other->port;
        }
    }
    return NULL;
}

static void announce(struct input *input) {
    const struct input_url *url = &input->url;
    char address[ADDRESS_TEXT_SIZE];
    address_format(&url->address, address);
    input->label = must_format("%s://%s%s", url->protocol, address, url->after_address);
    log_info("taking input from %s", input->label);
    if (!address_is_loopback(&url->address) && url->allowed.count == 0) {
        log_warning("input %s obeys anyone who can reach it; name the senders with ?allow=",
                    input->label);
    }
}

struct input *input_create(struct api *api, const char *url, struct problem *problem) {
    struct input *input = must_alloc(sizeof *input);
    if (input_url_parse(url, &input->url, problem)) {
        struct port *shared = find_shared_port(api, &input->url);
        input->port = shared ? shared : port_open(api->runtime->loop, &input->url.address, problem);
    }
    if (!input->port) {
        problem_within(problem, "--input %s", url);
        free(input);
        return NULL;
    }
    input->api = api;
    if (input->url.driver->is_tracker) {
        input->target = must_format("%s/%s", document_plural(input->url.kind), input->url.name);
    }
    input->silence = timer_new(api->runtime->loop, on_silence, input);
    input->listener = (struct port_listener){.received = on_received, .drained = on_drained};
    port_add_listener(input->port, &input->listener);
    input->status.emit = emit_status;
    list_append(&api->services.inputs, &input->status.link);
    announce(input);
    return input;
}

void input_destroy(struct input *input) {
    if (!input) {
        return;
    }
    list_remove(&input->status.link);
    port_remove_listener(input->port, &input->listener);
    timer_destroy(input->silence);
    free(input->label);
    free(input->target);
    free(input);
}
