#include <stdlib.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/codec/event.h"
#include "daemon/events/events.h"
#include "daemon/model/rig/rig.h"
#include "protocol/json/emit.h"

static void emit_cues(struct buffer *out, const struct world *world, const char *camera) {
    const struct document **cues = world_list(world, DOCUMENT_CUE);
    emit_array_begin(out, "scheduled");
    for (const struct document **cue = cues; *cue; cue++) {
        if (strcmp(((const struct event *)*cue)->camera, camera) == 0) {
            event_emit(out, (const struct event *)*cue);
        }
    }
    emit_array_end(out);
    free(cues);
}

bool events_get(struct call *call) {
    const struct document *subject = call_subject(call);
    if (!subject) {
        return false;
    }
    const struct event_log *log = events_log(call->services->events);
    struct event_cursor cursor = {
        .camera = call->name,
        .last = call->options->has_after ? call->options->after : event_log_last_id(log),
    };
    if (subject->kind == DOCUMENT_RIG) {
        cursor.camera = ((const struct rig *)subject)->camera;
        cursor.delay = rig_delay((const struct rig *)subject);
    }
    emit_object_begin(call->out, NULL);
    events_emit_page(call->out, log, &cursor);
    emit_cues(call->out, call->world, cursor.camera);
    emit_object_end(call->out);
    return true;
}

/* Cues for the same time happen in the order of their ids. */
static struct event *next_cue(const struct call *call, const struct event *event) {
    const struct document **cues = world_list(call->world, DOCUMENT_CUE);
    size_t count = world_count(call->world, DOCUMENT_CUE);
    uint64_t last = count > 0 ? ((const struct event *)cues[count - 1])->id : 0;
    free(cues);
    return event_create(DOCUMENT_CUE, event_next_id(last, call->now), event);
}

static bool put_event(struct call *call, const struct event *written) {
    bool is_due = written->time <= call->now;
    struct event *event = is_due ? event_log_next(events_log(call->services->events), written)
                                 : next_cue(call, written);
    if (call_put(call, &event->document)) {
        call->status = is_due ? 201 : 202;
        event_emit(call->out, event);
        return true;
    }
    struct problem full = call->problem;
    return problem_set(&call->problem, PROBLEM_LIMIT, NULL, "%s: %s",
                       is_due ? "too many events came at once" : "too many events are scheduled",
                       full.detail);
}

bool events_post(struct call *call) {
    struct event written = {0};
    name_copy(written.camera, call->name);
    bool done = call_subject(call) && event_read(&call->body, call->now, &written) &&
                put_event(call, &written);
    free(written.data);
    return done;
}

bool events_cancel(struct call *call) {
    if (!call_subject(call)) {
        return false;
    }
    const struct document **cues = world_list(call->world, DOCUMENT_CUE);
    for (const struct document **cue = cues; *cue; cue++) {
        if (strcmp(((const struct event *)*cue)->camera, call->name) == 0) {
            world_remove(call->world, DOCUMENT_CUE, (*cue)->name);
        }
    }
    free(cues);
    call->status = 204;
    return true;
}
