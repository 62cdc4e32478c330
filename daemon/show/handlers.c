/* cameras/NAME/record. These only edit the recording; recorder.c does what it then says. It moves
 * nothing, so no lock bars it. */
#include "daemon/api/handlers/handlers.h"

#include <stdio.h>
#include <stdlib.h>

#include "daemon/codec/recording.h"
#include "daemon/model/camera.h"
#include "protocol/json/emit.h"

#define SETTING_NAMES "path", "tolerance", "angle", "smooth"

static bool answer(struct call *call, const struct recording *recording) {
    call->rev = recording->document.rev;
    emit_object_begin(call->out, NULL);
    recording_emit(call->out, recording);
    emit_object_end(call->out);
    return true;
}

static const struct recording *find_recording(const struct call *call) {
    return (const void *)world_find(call->world, DOCUMENT_RECORDING, call->name);
}

bool record_get(struct call *call) {
    const struct recording *recording = call_subject(call);
    return recording && answer(call, recording);
}

static bool admit_start(struct call *call) {
    const struct recording *present = find_recording(call);
    if (present && recording_has_clips(present)) {
        return problem_set(
            &call->problem, PROBLEM_CONFLICT, NULL,
            "the camera %s has a recording for the path %s already; store or discard that first",
            call->name, present->path);
    }
    size_t open = 0;
    const struct document **recordings = world_list(call->world, DOCUMENT_RECORDING);
    for (const struct document **at = recordings; *at; at++) {
        open += recording_has_clips((const struct recording *)*at);
    }
    free(recordings);
    return open < RECORDINGS_AT_ONCE ||
           problem_set(&call->problem, PROBLEM_LIMIT, NULL,
                       "%d cameras are being recorded already, which is the limit",
                       RECORDINGS_AT_ONCE);
}

/* A batch may start several in one revision. */
static uint64_t next_id(const struct world *world) {
    uint64_t id = world_rev(world) + 1;
    const struct document **recordings = world_list(world, DOCUMENT_RECORDING);
    for (const struct document **at = recordings; *at; at++) {
        uint64_t taken = ((const struct recording *)*at)->id;
        id = taken >= id ? taken + 1 : id;
    }
    free(recordings);
    return id;
}

bool record_start(struct call *call) {
    const struct reader *body = &call->body;
    const struct camera *camera = call_find(call, DOCUMENT_CAMERA, call->name);
    if (!camera) {
        return false;
    }
    struct recording *recording = recording_create(call->name);
    if (!read_only(body, (const char *const[]){SETTING_NAMES, "seconds", NULL}) ||
        !read_require(body, "path") || !recording_read_settings(body, recording) ||
        !read_positive(body, "seconds", &recording->seconds) ||
        !read_between(body, "seconds", 0, RECORDING_MAX_SECONDS, &recording->seconds) ||
        !admit_start(call)) {
        document_release(&recording->document);
        return false;
    }
    recording->id = next_id(call->world);
    recording->start = call->now;
    recording->globe = camera->limits.globe;
    if (world_find(call->world, DOCUMENT_PATH, recording->path)) {
        snprintf(recording->warning, sizeof recording->warning,
                 "the path %s exists, and will be replaced unless the recording is discarded",
                 recording->path);
    }
    bool is_put = call_put(call, &recording->document);
    call->status = 201;
    return is_put && answer(call, recording);
}

/* The token is the recording's id. */
static bool answer_when_stored(struct call *call) {
    const struct recording *recording = find_recording(call);
    if (!recording || recording->id != call->token) {
        return problem_set(&call->problem, PROBLEM_CONFLICT, NULL,
                           "the recording was discarded meanwhile");
    }
    if (recording->state == RECORDING_STORING) {
        call_defer(call, answer_when_stored, call->token);
        return true;
    }
    if (recording->state == RECORDING_FAILED) {
        return problem_set(&call->problem, PROBLEM_CONFLICT, NULL, "%s", recording->warning);
    }
    return answer(call, recording);
}

static bool begin_storing(struct call *call, const struct recording *present) {
    struct recording *recording = recording_copy(present);
    if (!recording_read_settings(&call->body, recording)) {
        document_release(&recording->document);
        return false;
    }
    if (recording->state == RECORDING_RUNNING) {
        recording->seconds = fmin(recording->seconds, fmax(call->now - recording->start, 0));
    }
    recording->state = RECORDING_STORING;
    recording->warning[0] = '\0';
    world_put(call->world, &recording->document);
    return true;
}

bool record_end(struct call *call) {
    const struct recording *recording = find_recording(call);
    bool discards = false;
    if (!read_only(&call->body, (const char *const[]){SETTING_NAMES, "discard", NULL}) ||
        !read_bool(&call->body, "discard", &discards)) {
        return false;
    }
    if (!recording) {
        return call_find(call, DOCUMENT_CAMERA, call->name) &&
               problem_set(&call->problem, PROBLEM_NOT_FOUND, NULL,
                           "the camera %s is not being recorded", call->name);
    }
    if (!recording_has_clips(recording)) {
        return problem_set(
            &call->problem, PROBLEM_NOT_FOUND, NULL,
            "the camera %s is not being recorded; its last recording was stored as the path %s",
            call->name, recording->path);
    }
    uint64_t id = recording->id;
    if (discards) {
        clips_remove(call->world, id);
        return documents_delete(call);
    }
    /* A caller whose first try was cut off by a failover just waits with the others. */
    if (recording->state != RECORDING_STORING && !begin_storing(call, recording)) {
        return false;
    }
    call_defer(call, answer_when_stored, id);
    return true;
}
