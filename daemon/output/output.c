#include "daemon/output/output.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/api/devices.h"
#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/base/warning.h"
#include "daemon/input/tally.h"
#include "daemon/net/address.h"
#include "daemon/output/driver.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

#define X(name) #name,
static const char *const protocols[] = {OUTPUT_DRIVERS(X) NULL};
#undef X
#define X(name) &name##_output,
static const struct output_driver *const drivers[] = {OUTPUT_DRIVERS(X)};
#undef X

static const double retry_seconds = 0.1;
static const double seconds_between_lookups = 2;

struct output {
    struct api *api;
    char *label;
    struct device_url url;
    const struct output_driver *driver;
    void *state;
    double rate;
    double refresh; /* seconds, or 0 for never */
    struct device_status status;
    struct world_observer observer;

    /* It is not connected, so a receiver that is away causes no error. */
    int fd;
    struct sockaddr_storage address;
    struct address_lookup *lookup;
    double next_lookup;

    struct alarm *alarm;
    double due;       /* when the alarm rings, or INFINITY */
    double next_turn; /* the earliest that the rate allows */
    double next_refresh;
    bool is_failing;
    int send_error;
    struct tally tally;
    uint64_t echoes;
};

static double now(const struct output *output) {
    return clock_now(output->api->runtime->clock);
}

/* A leader that was held up may not know yet that another has taken over. */
static bool is_leading(const struct output *output) {
    return output->api->services.saver &&
           now(output) <= world_deadline(output->api->runtime->world);
}

static const struct document *find_target(const struct output *output) {
    return world_find(output->api->runtime->world, output->url.kind, output->url.name);
}

static void ring_by(struct output *output, double time) {
    time = fmax(time, output->next_turn);
    if (time < output->due) {
        output->due = time;
        alarm_set(output->alarm, time);
    }
}

/* `reason` is NULL once all is well. */
static void set_failure(struct output *output, const char *reason) {
    if (reason) {
        tally_note(&output->tally, reason);
        warning_raise(output->label, "the %s output of %s sends nothing: %s",
                      protocols[output->url.protocol], output->url.target, reason);
    } else if (output->is_failing) {
        warning_clear(output->label);
    }
    output->is_failing = reason != NULL;
}

static void on_found(void *context, const struct sockaddr_storage *address, const char *failure) {
    struct output *output = context;
    output->lookup = NULL;
    output->next_lookup = now(output) + seconds_between_lookups;
    if (!address) {
        set_failure(output, failure);
        return;
    }
    output->address = *address;
    output->fd = socket(address->ss_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (output->fd < 0) {
        set_failure(output, strerror(errno));
        return;
    }
    ring_by(output, now(output));
}

static void send_packet(void *context, const void *bytes, size_t length) {
    struct output *output = context;
    if (sendto(output->fd, bytes, length, 0, (const struct sockaddr *)&output->address,
               address_length(&output->address)) < 0) {
        output->send_error = errno;
    } else {
        tally_packet(&output->tally, now(output));
    }
}

static void discard_packet(void *context, const void *bytes, size_t length) {
    (void)context, (void)bytes, (void)length;
}

static bool take_turn(struct output *output, double time, struct problem *problem) {
    struct output_turn turn = {find_target(output), time, .is_fresh = time >= output->next_refresh,
                               send_packet, output};
    if (!turn.target) {
        return problem_set(problem, PROBLEM_NOT_FOUND, NULL, "there is no such %s",
                           document_singular(output->url.kind));
    }
    if (turn.is_fresh) {
        output->next_refresh = output->refresh > 0 ? time + output->refresh : INFINITY;
    }
    output->send_error = 0;
    if (!output->driver->take_turn(output->state, &turn, problem)) {
        return false;
    }
    /* The socket fills up while the receiver's machine is off, which is no fault of ours. */
    if (output->send_error == EAGAIN) {
        output->next_refresh = fmin(output->next_refresh, time + 1);
        return true;
    }
    return !output->send_error ||
           problem_set(problem, PROBLEM_UNAVAILABLE, NULL, "%s", strerror(output->send_error));
}

static void on_alarm(void *context) {
    struct output *output = context;
    double time = now(output);
    double period = 1 / output->rate;
    /* Counted from when the turn was due, so that the rate does not drift. */
    double start = time - output->due < period ? output->due : time;
    output->due = INFINITY;
    if (output->fd < 0 && !output->lookup && time >= output->next_lookup) {
        output->lookup =
            address_look_up(output->api->runtime->loop, output->url.address, on_found, output);
    }
    if (output->fd >= 0 && is_leading(output)) {
        struct problem problem;
        output->next_turn = start + period;
        if (take_turn(output, time, &problem)) {
            set_failure(output, NULL);
            ring_by(output, output->driver->is_steady ? 0 : output->next_refresh);
            return;
        }
        set_failure(output, problem.detail);
    } else if (output->fd >= 0) {
        set_failure(output, NULL);
    }
    output->next_refresh = 0;
    ring_by(output, time + retry_seconds);
}

/* An echo of what the leader sends may come to a follower's input, so that keeps track too. */
static void follow_leader(struct output *output, const struct document *target) {
    struct output_turn turn = {target, now(output), .send = discard_packet};
    struct problem problem;
    output->driver->take_turn(output->state, &turn, &problem);
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct output *output = CONTAINER_OF(observer, struct output, observer);
    for (size_t i = 0; i < commit->count && !output->driver->is_steady; i++) {
        const struct document *document = change_subject(&commit->changes[i]);
        if (document->kind != output->url.kind || strcmp(document->name, output->url.name) != 0) {
            continue;
        }
        if (is_leading(output)) {
            ring_by(output, now(output));
        } else if (commit->changes[i].after) {
            follow_leader(output, document);
            ring_by(output, now(output) + retry_seconds);
        }
    }
}

static bool is_echo(struct device_status *status, const char *address, const json_t *arguments) {
    struct output *output = CONTAINER_OF(status, struct output, status);
    if (!output->driver->is_echo) {
        return false;
    }
    if (output->driver->is_echo(output->state, address, arguments, now(output))) {
        output->echoes++;
        return true;
    }
    ring_by(output, now(output));
    return false;
}

static const char *state_name(const struct output *output) {
    if (output->is_failing) {
        return "failing";
    }
    return is_leading(output) ? "sending" : "standby";
}

static void emit_status(const struct device_status *status, double time, struct buffer *out) {
    const struct output *output = CONTAINER_OF(status, struct output, status);
    emit_string(out, "url", output->label);
    emit_string(out, "protocol", protocols[output->url.protocol]);
    emit_string(out, "target", output->url.target);
    emit_string(out, "state", state_name(output));
    tally_emit_traffic(&output->tally, time, out);
    emit_integer(out, "echoes", output->echoes);
}

static bool parse_rate(const char *name, char *value, void *field, struct problem *problem) {
    double *rate = field;
    return (option_numbers(value, ',', 1, rate) && *rate >= 1 && *rate <= 1000) ||
           option_refuse(problem, name, "a number from 1 to 1000", value);
}

static bool read_url(struct output *output, struct problem *problem) {
    static const struct url_option options[] = {
        {"refresh", option_positive, offsetof(struct output, refresh)},
        {"rate", parse_rate, offsetof(struct output, rate)},
        {0},
    };
    struct device_url *url = &output->url;
    if (!device_url_parse(url, output->label, protocols, problem) ||
        !address_check_peer(url->address, problem)) {
        return false;
    }
    if (!*url->name || *url->thing) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "an output needs a target after the port, such as /cameras/main");
    }
    output->driver = drivers[url->protocol];
    /* A steady output has no use for `refresh`. */
    struct url_options common = {output->driver->is_steady ? options + 1 : options, output};
    output->state = output->driver->create(url, common, problem);
    return output->state != NULL;
}

struct output *output_create(struct api *api, const char *url, struct problem *problem) {
    struct runtime *runtime = api->runtime;
    struct output *output = must_alloc(sizeof *output);
    *output = (struct output){
        .api = api,
        .label = must_copy_text(url),
        .rate = runtime->rate,
        .status = {.emit = emit_status, .is_echo = is_echo},
        .observer.committed = on_commit,
        .fd = -1,
        .due = INFINITY,
        .alarm = alarm_create(runtime->loop, runtime->clock, on_alarm, output),
    };
    list_append(&api->services.outputs, &output->status.link);
    world_observe(runtime->world, &output->observer);
    if (!read_url(output, problem)) {
        problem_within(problem, "--output %s", url);
        output_destroy(output);
        return NULL;
    }
    log_info("sending to %s", url);
    ring_by(output, now(output));
    return output;
}

void output_destroy(struct output *output) {
    list_remove(&output->status.link);
    list_remove(&output->observer.link);
    alarm_destroy(output->alarm);
    address_lookup_cancel(output->lookup);
    if (output->fd >= 0) {
        close(output->fd);
    }
    if (output->state) {
        output->driver->destroy(output->state);
    }
    device_url_finish(&output->url);
    free(output->label);
    free(output);
}
