#include "daemon/input/input.h"

#include <stdio.h>
#include <stdlib.h>

#include "daemon/api/devices.h"
#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/codec/geometry.h"
#include "daemon/input/connection.h"
#include "daemon/input/driver.h"
#include "daemon/input/filter.h"
#include "daemon/input/tally.h"
#include "daemon/model/calibration.h"
#include "daemon/net/address.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

/* Some trackers report only changes. After such a pause a filter gives way to the last report. */
static const double settle_seconds = 0.1;

/* What a tracker has said. Of reports that arrive together, only the newest is written. */
struct tracking {
    struct tracker_report newest;
    bool pose_is_new, controls_are_new;
    struct filter filter;
    struct timer *settle;
    struct timer *silence; /* set while it is sending */
    char *path;
    char calibration[NAME_SIZE];
    struct world_observer observer; /* of that calibration */
};

struct input {
    struct api *api;
    struct decoder decoder;
    char *label; /* its URL, with the port that was bound */
    struct device_status status;
    struct tally tally;

    /* It has either a port or a connection. */
    struct sockaddr_storage address;
    struct port *port;
    struct port_listener listener;
    struct server_connection *connection;
    bool is_connected, loss_is_logged;

    /* For a tracker, and for anything else. */
    struct tracking tracking;
    struct burst burst;
    uint64_t skipped;
    char *last_skipped;
};

static double now(const struct input *input) {
    return clock_now(input->api->runtime->clock);
}

static void count_packet(struct input *input) {
    input->api->runtime->metrics.input_packets++;
    tally_packet(&input->tally, now(input));
}

static void count_as_bad(struct input *input, const char *reason) {
    input->api->runtime->metrics.bad_input_packets++;
    if (tally_bad_packet(&input->tally, reason, now(input))) {
        log_warning("input %s: bad packet: %s (further ones are counted in /v1/nodes)",
                    input->label, reason);
    }
}

static void count_refusal(struct input *input, const struct input_write *write,
                          const struct response *response) {
    json_t *problem = json_loadb(response->body.data, response->body.length, 0, NULL);
    const char *detail = json_string_value(json_object_get(problem, "detail"));
    char *reason = must_format("%s %s: %s", method_names[write->method], write->url,
                               detail ? detail : "refused");
    count_as_bad(input, reason);
    free(reason);
    json_decref(problem);
}

static bool submit(void *context, const struct input_write *write) {
    struct input *input = context;
    struct request request = {
        .method = write->method,
        .url = write->url,
        .body = write->body,
        .client = input->decoder.client,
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

static const struct calibration *find_calibration(const struct input *input) {
    return (const void *)world_find(input->api->runtime->world, DOCUMENT_CALIBRATION,
                                    input->tracking.calibration);
}

static void filter_and_place(struct input *input, struct tracker_report *report) {
    const struct tracker_settings *settings = &input->decoder.tracker;
    if (settings->filter > 0) {
        if (input->tracking.filter.has_pose) {
            timer_once(input->tracking.settle, settle_seconds);
        }
        struct quat rotation = quat_from_angles(report->angles);
        filter_apply(&input->tracking.filter, settings->filter, now(input), &report->position,
                     &rotation);
        report->angles = quat_to_angles(rotation);
    }
    struct placement placement = settings->placement;
    const struct calibration *calibration = find_calibration(input);
    if (calibration) {
        placement.heading = calibration->heading;
        placement.offset = calibration->offset;
    }
    placement_apply(&placement, &report->position, &report->angles);
}

static void write_news(struct input *input) {
    struct tracking *tracking = &input->tracking;
    if (!tracking->pose_is_new && !tracking->controls_are_new) {
        return;
    }
    struct tracker_report report = tracking->newest;
    report.has_pose = tracking->pose_is_new;
    tracking->pose_is_new = tracking->controls_are_new = false;
    if (report.has_pose) {
        filter_and_place(input, &report);
    }
    json_t *body = tracker_body(&input->decoder.url, &report);
    submit(input, &(struct input_write){METHOD_PATCH, tracking->path, body, NULL});
    json_decref(body);
}

static void take_report(struct input *input, const struct tracker_report *report) {
    struct tracking *tracking = &input->tracking;
    struct tracker_report *newest = &tracking->newest;
    if (report->has_controls) {
        /* A press and its release may arrive together, and both must be seen. */
        if (tracking->controls_are_new && report->controls.buttons != newest->controls.buttons) {
            write_news(input);
        }
        newest->controls = report->controls;
        newest->has_controls = tracking->controls_are_new = true;
    }
    if (report->has_pose) {
        newest->position = report->position;
        newest->angles = report->angles;
        newest->fovy = report->fovy;
        newest->has_pose = tracking->pose_is_new = true;
    }
    if (!timer_is_set(tracking->silence)) {
        timer_once(tracking->silence, TALLY_SILENCE);
    }
}

/* A stick that stayed forward when its tracker went would fly the scene on for ever. */
static void release_controls(struct input *input) {
    struct controls *controls = &input->tracking.newest.controls;
    controls->buttons = 0;
    memset(controls->analog, 0, sizeof controls->analog);
    input->tracking.controls_are_new = input->tracking.newest.has_controls;
    write_news(input);
    input->tracking.newest.has_controls = false;
}

static void on_settle(void *context) {
    struct input *input = context;
    input->tracking.filter.has_pose = false;
    input->tracking.pose_is_new = true;
    write_news(input);
}

/* A tracker that reports only changes would not show a new calibration. */
static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct tracking *tracking = CONTAINER_OF(observer, struct tracking, observer);
    for (size_t i = 0; i < commit->count && tracking->newest.has_pose; i++) {
        const struct document *document = change_subject(&commit->changes[i]);
        if (document->kind == DOCUMENT_CALIBRATION &&
            strcmp(document->name, tracking->calibration) == 0) {
            timer_once(tracking->settle, 0);
        }
    }
}

static void on_silence(void *context) {
    struct input *input = context;
    double quiet = now(input) - input->tally.last_packet;
    if (quiet < TALLY_SILENCE) {
        timer_once(input->tracking.silence, TALLY_SILENCE - quiet);
        return;
    }
    log_warning("input %s has gone silent; %s stays where it is", input->label,
                input->decoder.url.target);
    /* A server that is still connected tells of each release itself. */
    if (input->port) {
        release_controls(input);
    }
}

static void on_packet(void *context, struct input_packet *packet, const struct problem *problem) {
    struct input *input = context;
    if (!packet) {
        count_packet(input);
        count_as_bad(input, problem->detail);
    } else if (packet->report.has_pose || packet->report.has_controls) {
        count_packet(input);
        take_report(input, &packet->report);
    } else if (input->decoder.driver->is_tracker) {
        /* It is not counted, since another thing's packets must not hide that this one is silent.
         */
        if (packet->note && tally_is_silent(&input->tally, now(input))) {
            tally_hint(&input->tally, packet->note);
        }
    } else {
        count_packet(input);
        if (packet->skipped > 0) {
            input->skipped += packet->skipped;
            free(input->last_skipped);
            input->last_skipped = must_copy_text(packet->last_skipped);
        }
        if (packet->write.url) {
            burst_add(&input->burst, &packet->write);
        }
    }
}

/* Every output hears of it, since each keeps track of what its receiver shows. */
static bool is_echo(void *context, const char *address, const json_t *arguments) {
    const struct input *input = context;
    bool is_any = false;
    list_for_each (link, &input->api->services.outputs) {
        struct device_status *output = CONTAINER_OF(link, struct device_status, link);
        is_any |= output->is_echo(output, address, arguments);
    }
    return is_any;
}

static void on_datagram(struct port_listener *listener, const uint8_t *bytes, size_t length,
                        const struct sockaddr_storage *sender) {
    struct input *input = CONTAINER_OF(listener, struct input, listener);
    struct problem problem;
    if (!senders_admit(&input->decoder.allowed, sender)) {
        char text[ADDRESS_TEXT_SIZE];
        address_format(sender, text);
        problem_set(&problem, PROBLEM_FORBIDDEN, NULL, "the sender %s is not in allow=", text);
        on_packet(input, NULL, &problem);
    } else {
        decoder_feed(&input->decoder, bytes, length, on_packet, input, &problem);
    }
}

static void on_drained(struct port_listener *listener) {
    struct input *input = CONTAINER_OF(listener, struct input, listener);
    write_news(input);
    burst_apply(&input->burst, submit, input);
}

static bool on_stream(void *context, const uint8_t *bytes, size_t length, struct problem *problem) {
    struct input *input = context;
    if (!input->is_connected) {
        tally_note(&input->tally, "");
    }
    bool is_sound = decoder_feed(&input->decoder, bytes, length, on_packet, input, problem);
    write_news(input);
    if (is_sound && !input->is_connected) {
        log_info("input %s is connected", input->label);
        input->is_connected = true;
        input->loss_is_logged = false;
    }
    return is_sound;
}

static void on_stream_lost(void *context, const char *reason) {
    struct input *input = context;
    char *note = must_format("no connection: %s", reason);
    if (!input->loss_is_logged) {
        log_warning("input %s has %s; it keeps trying", input->label, note);
    }
    input->is_connected = false;
    input->loss_is_logged = true;
    tally_note(&input->tally, note);
    free(note);
    decoder_restart(&input->decoder);
    release_controls(input);
}

/* `reported` is what a calibration starts from: the pose before any heading and offset. */
static void emit_tracking(const struct input *input, struct buffer *out) {
    const struct tracker_report *newest = &input->tracking.newest;
    emit_string(out, "calibration", input->tracking.calibration);
    emit_bool(out, "calibrated", find_calibration(input) != NULL);
    if (newest->has_pose) {
        double scale = input->decoder.tracker.placement.scale;
        emit_object_begin(out, "reported");
        emit_vec3(out, "position", vec3_scale(newest->position, scale), AXES_Y_UP);
        emit_number(out, "yaw", newest->angles.yaw);
        emit_object_end(out);
    }
}

static void emit_status(const struct device_status *status, double time, struct buffer *out) {
    const struct input *input = CONTAINER_OF(status, struct input, status);
    emit_string(out, "url", input->label);
    emit_string(out, "protocol", input->decoder.protocol);
    emit_string(out, "target", input->decoder.url.target);
    tally_emit(&input->tally, time, out);
    if (input->connection) {
        emit_bool(out, "connected", input->is_connected);
    }
    if (input->decoder.driver->is_tracker) {
        emit_tracking(input, out);
    } else {
        emit_integer(out, "skipped", input->skipped);
        emit_string(out, "last_skipped", input->last_skipped);
    }
}

/* One stream can carry several things, so trackers of one protocol may share an address. */
static struct port *find_shared_port(const struct input *input) {
    const struct input_driver *driver = input->decoder.driver;
    list_for_each (link, &input->api->services.inputs) {
        const struct input *other = CONTAINER_OF(link, struct input, status.link);
        if (driver->is_tracker && other->decoder.driver == driver &&
            memcmp(&other->address, &input->address, address_length(&input->address)) == 0) {
            return other->port;
        }
    }
    return NULL;
}

static void announce(struct input *input, const char *address) {
    input->label =
        must_format("%s://%s%s", input->decoder.protocol, address, input->decoder.url.rest);
    log_info("taking input from %s", input->label);
}

static bool open_port(struct input *input, struct problem *problem) {
    if (!address_parse(input->decoder.url.address, &input->address, problem)) {
        return false;
    }
    input->port = find_shared_port(input);
    if (!input->port &&
        !(input->port = port_open(input->api->runtime->loop, &input->address, problem))) {
        return false;
    }
    input->listener = (struct port_listener){.received = on_datagram, .drained = on_drained};
    port_add_listener(input->port, &input->listener);
    char address[ADDRESS_TEXT_SIZE];
    address_format(&input->address, address);
    announce(input, address);
    if (!address_is_loopback(&input->address) && input->decoder.allowed.count == 0) {
        log_warning("input %s obeys anyone who can reach it; name the senders with ?allow=",
                    input->label);
    }
    return true;
}

static bool open_source(struct input *input, struct problem *problem) {
    static const struct connection_events events = {on_stream, on_stream_lost};
    const struct input_stream *stream = input->decoder.driver->stream;
    const char *address = input->decoder.url.address;
    if (!stream) {
        return open_port(input, problem);
    }
    if (!address_check_peer(address, problem)) {
        return false;
    }
    uv_buf_t greeting = uv_buf_init((char *)stream->greeting, stream->greeting_length);
    input->connection =
        server_connection_create(input->api->runtime->loop, address, greeting, &events, input);
    announce(input, address);
    return true;
}

/* A head and a wand of one tracker get one calibration, and so stay in one space. */
static void start_tracking(struct input *input) {
    struct tracking *tracking = &input->tracking;
    const struct device_url *url = &input->decoder.url;
    tracking->path = must_format("/v1/%s/%s", document_plural(url->kind), url->name);
    snprintf(tracking->calibration, sizeof tracking->calibration, "%s.%.32s.%.24s",
             document_singular(url->kind), url->name, input->decoder.client);
    tracking->settle = timer_new(input->api->runtime->loop, on_settle, input);
    tracking->silence = timer_new(input->api->runtime->loop, on_silence, input);
    tracking->observer.committed = on_commit;
    world_observe(input->api->runtime->world, &tracking->observer);
}

struct input *input_create(struct api *api, const char *url, struct problem *problem) {
    struct input *input = must_alloc(sizeof *input);
    input->api = api;
    if (!decoder_init(&input->decoder, url, problem) || !open_source(input, problem)) {
        problem_within(problem, "--input %s", url);
        decoder_finish(&input->decoder);
        free(input);
        return NULL;
    }
    if (input->decoder.driver->is_tracker) {
        start_tracking(input);
    }
    input->decoder.echo = (struct echo_test){is_echo, input};
    input->status.emit = emit_status;
    list_append(&api->services.inputs, &input->status.link);
    return input;
}

void input_destroy(struct input *input) {
    if (input->decoder.driver->is_tracker) {
        release_controls(input);
        list_remove(&input->tracking.observer.link);
    }
    list_remove(&input->status.link);
    if (input->port) {
        port_remove_listener(input->port, &input->listener);
    }
    server_connection_destroy(input->connection);
    timer_destroy(input->tracking.settle);
    timer_destroy(input->tracking.silence);
    decoder_finish(&input->decoder);
    free(input->tracking.path);
    free(input->last_skipped);
    free(input->label);
    free(input);
}
