#include "daemon/lockstep/group.h"

#include <stdlib.h>

#include "daemon/api/api.h"
#include "daemon/api/handlers/views.h"
#include "daemon/api/ticker.h"
#include "daemon/base/timer.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static struct seat *seat_at(struct list *link) {
    return CONTAINER_OF(link, struct seat, member.link);
}

const struct rig *troupe_find_rig(const struct troupe *troupe) {
    return (const struct rig *)world_find(troupe->api->world, DOCUMENT_RIG, troupe->rig);
}

static void begin_message(struct buffer *text, const char *type, const struct troupe *troupe) {
    emit_object_begin(text, NULL);
    emit_string(text, "type", type);
    emit_string(text, "rig", troupe->rig);
}

static struct message *end_message(struct buffer *text) {
    emit_object_end(text);
    return message_from_buffer(text);
}

static void tell_gone(struct seat *seat) {
    if (seat->told_gone) {
        return;
    }
    seat->told_gone = true;
    char *path = must_format("/v1/rigs/%s/join", seat->troupe->rig);
    struct buffer text = {0};
    begin_message(&text, "gone", seat->troupe);
    emit_string(&text, "path", path);
    struct message *message = end_message(&text);
    outlet_offer(&seat->frames, message);
    message_release(message);
    free(path);
}

/* The next frame as this seat wants it; NULL if it has nothing to draw. */
static struct message *encode_frame(const struct seat *seat, double now) {
    const struct troupe *troupe = seat->troupe;
    const struct rig *rig = troupe_find_rig(troupe);
    const struct document *camera =
        rig ? world_find(troupe->api->world, DOCUMENT_CAMERA, rig->camera) : NULL;
    if (!camera) {
        return NULL;
    }
    struct buffer text = {0};
    begin_message(&text, "frame", troupe);
    emit_integer(&text, "frame", troupe->barrier.frame + 1);
    emit_number(&text, "time", now);
    if (views_emit(&text, "body", rig, (const struct camera *)camera, &seat->options) == 0) {
        buffer_finish(&text);
        return NULL;
    }
    return end_message(&text);
}

static void release_message(void *message) {
    message_release(message);
}

/* Returns whether any seat had something to draw. */
static bool send_frames(struct troupe *troupe, double now) {
    struct map by_wish = {0};
    list_for_each (link, &troupe->barrier.members) {
        struct seat *seat = seat_at(link);
        struct message *message = map_get(&by_wish, seat->wish);
        if (!message) {
            message = encode_frame(seat, now);
        }
        seat->member.takes_part = message != NULL;
        if (message) {
            map_put(&by_wish, seat->wish, message);
            seat->told_gone = false;
            outlet_offer(&seat->frames, message);
        } else {
            tell_gone(seat);
        }
    }
    bool sent = by_wish.count > 0;
    map_finish(&by_wish, release_message);
    return sent;
}

static void begin_frame(struct troupe *troupe) {
    struct api *api = troupe->api;
    /* Motion that ticked at a phase of its own would judder against the frames. */
    ticker_catch_up(api->ticker);
    double now = clock_now(api->clock);
    troupe->resting = !send_frames(troupe, now);
    if (!troupe->resting) {
        barrier_begin(&troupe->barrier, now, 1 / api->rate);
        api->metrics.frames++;
    }
}

/* A late seat is told too: when it has drawn, the swap is there and it need not wait. */
static void swap(struct troupe *troupe) {
    struct api *api = troupe->api;
    api->metrics.late_frames += barrier_swap(&troupe->barrier, clock_now(api->clock)) > 0;
    struct buffer text = {0};
    begin_message(&text, "swap", troupe);
    emit_integer(&text, "frame", troupe->barrier.frame);
    struct message *message = end_message(&text);
    list_for_each (link, &troupe->barrier.members) {
        struct seat *seat = seat_at(link);
        if (seat->member.takes_part) {
            outlet_offer(&seat->swaps, message);
        }
    }
    message_release(message);
}

static void schedule(struct troupe *troupe) {
    if (!troupe->resting) {
        alarm_set(troupe->alarm, barrier_due(&troupe->barrier));
    }
}

static void on_alarm(void *context) {
    struct troupe *troupe = context;
    struct barrier *barrier = &troupe->barrier;
    if (!barrier->drawing) {
        begin_frame(troupe);
    }
    if (barrier->drawing && barrier_due(barrier) <= clock_now(troupe->api->clock)) {
        swap(troupe);
    }
    schedule(troupe);
}

struct troupe *troupe_create(struct api *api, const char *rig, uint64_t last_frame) {
    struct troupe *troupe = must_alloc(sizeof *troupe);
    troupe->api = api;
    troupe->alarm = alarm_create(api->loop, api->clock, on_alarm, troupe);
    name_copy(troupe->rig, rig);
    barrier_init(&troupe->barrier, last_frame);
    troupe_rig_changed(troupe);
    return troupe;
}

void troupe_destroy(struct troupe *troupe) {
    alarm_destroy(troupe->alarm);
    free(troupe);
}

void troupe_rig_changed(struct troupe *troupe) {
    const struct rig *rig = troupe_find_rig(troupe);
    if (rig && (troupe->resting || troupe->barrier.timeout != rig->sync.timeout)) {
        troupe->barrier.timeout = rig->sync.timeout;
        troupe->resting = false;
        schedule(troupe);
    }
}

struct seat *seat_create(struct troupe *troupe, struct peer *peer) {
    struct seat *seat = must_alloc(sizeof *seat);
    seat->troupe = troupe;
    barrier_join(&troupe->barrier, &seat->member);
    outlet_init(&seat->frames, peer);
    outlet_init(&seat->swaps, peer);
    return seat;
}

static void free_options(struct seat *seat) {
    free((char *)seat->options.fields);
    free((char *)seat->options.displays);
    free(seat->wish);
}

void seat_destroy(struct seat *seat) {
    barrier_leave(&seat->troupe->barrier, &seat->member);
    schedule(seat->troupe);
    outlet_finish(&seat->frames);
    outlet_finish(&seat->swaps);
    free_options(seat);
    free(seat);
}

void seat_set_options(struct seat *seat, const struct options *options) {
    const struct conventions *conventions = &options->conventions;
    free_options(seat);
    seat->options = (struct options){
        .conventions = *conventions,
        .aspect = options->aspect,
        .stereo = options->stereo,
        .fields = must_copy_text(options->fields),
        .displays = must_copy_text(options->displays),
    };
    seat->wish = must_format("%d %d %d %d %d %a %s %s", conventions->clip, conventions->axes,
                             conventions->reversed_depth, conventions->row_major, options->stereo,
                             options->aspect, options->fields ? options->fields : "*",
                             options->displays ? options->displays : "*");
    seat->told_gone = false;

    /* A node that joins anew may well have dropped the frame that it was drawing. */
    barrier_excuse(&seat->troupe->barrier, &seat->member);
    seat->troupe->resting = false;
    schedule(seat->troupe);
}

void seat_ready(struct seat *seat, uint64_t frame) {
    struct troupe *troupe = seat->troupe;
    barrier_ready(&troupe->barrier, &seat->member, frame, clock_now(troupe->api->clock));
    if (troupe->barrier.drawing && troupe->barrier.awaited == 0) {
        swap(troupe);
        schedule(troupe);
    }
}
