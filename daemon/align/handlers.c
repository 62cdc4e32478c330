/* Markers and alignment. A client sends each photo to have its markers found, has those solved, and
 * writes the change that it gets. Only that last step writes, so the daemon keeps no photo, and any
 * member of a cluster does the work. */
#include "daemon/api/handlers/handlers.h"

#include "daemon/align/alignment.h"
#include "daemon/api/services.h"
#include "daemon/warp/warper.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    LONGEST_OUTPUT = 16384
};

static const char *const never_cached[] = {"Cache-Control", "no-store", NULL};

struct marker_job {
    struct job job;
    uint64_t number;
    double aspect;
    json_t *body; /* or NULL */
};

static struct marker_set markers_of(struct job *job) {
    return (struct marker_set){job->set, job->blend,
                               CONTAINER_OF(job, struct marker_job, job)->number};
}

static void finish(struct job *job) {
    json_decref(CONTAINER_OF(job, struct marker_job, job)->body);
}

static bool submit(struct call *call, const struct rig *rig, const struct job_type *type) {
    if (!rig->show.markers) {
        return problem_set(&call->problem, PROBLEM_CONFLICT, NULL,
                           "the rig %s shows no markers, so any in a photo are old. Show them "
                           "(camrigctl align %s --start) and take a new photo",
                           call->name, call->name);
    }
    struct marker_job *work = must_alloc(sizeof *work);
    work->job.type = type;
    work->number = rig->show.markers;
    work->aspect = rig->aspect;
    work->body = json_incref((json_t *)call->body.object);
    /* A body cannot be measured cheaply, so it counts as a large one. */
    work->job.task.bytes = work->body ? 16 << 20 : sizeof *work;
    name_copy(work->job.display, call->part);
    call->task = warper_submit(warper_find(call->services->warper, rig), &work->job);
    return true;
}

static bool draw(struct job *job, struct room *room) {
    (void)room;
    struct marker_set set = markers_of(job);
    markers_draw(&set, (size_t)(display_set_find(job->set, job->display) - job->set->items),
                 &job->reply);
    return true;
}

bool markers_get(struct call *call) {
    static const struct job_type type = {.run = draw, .finish = finish};
    const struct rig *rig = call_subject(call);
    if (!rig) {
        return false;
    }
    const struct named_display *named = display_set_find(rig->displays, call->part);
    if (!named) {
        return problem_set(&call->problem, PROBLEM_NOT_FOUND, NULL, "the rig %s has no display %s",
                           call->name, call->part);
    }
    if (named->pixels[0] > LONGEST_OUTPUT || named->pixels[1] > LONGEST_OUTPUT) {
        return problem_set(&call->problem, PROBLEM_LIMIT, NULL,
                           "markers are drawn for at most %d pixels a side", LONGEST_OUTPUT);
    }
    if (!submit(call, rig, &type)) {
        return false;
    }
    call->raw = (struct raw_body){.content_type = "image/png", .headers = never_cached};
    return true;
}

/* The body is what photo_find_markers() made of the upload. */
bool markers_find(struct call *call) {
    emit_json(call->out, NULL, call->body.object);
    return true;
}

static bool solve(struct job *job, struct room *room) {
    (void)room;
    const struct marker_job *work = CONTAINER_OF(job, struct marker_job, job);
    struct alignment alignment = {
        .set = markers_of(job), .old_aspect = work->aspect, .problem = &job->problem};
    bool done = alignment_read(&alignment, work->body) && alignment_solve(&alignment) &&
                alignment_frame(&alignment) && alignment_emit(&alignment, &job->reply);
    alignment_finish(&alignment);
    return done;
}

bool alignment_post(struct call *call) {
    static const struct job_type type = {.run = solve, .finish = finish};
    const struct rig *rig = call_subject(call);
    if (!rig) {
        return false;
    }
    if (rig->displays->count == 0) {
        return problem_set(&call->problem, PROBLEM_CONFLICT, NULL, "the rig %s has no displays",
                           call->name);
    }
    for (size_t i = 0; i < rig->displays->count; i++) {
        if (display_is_curved(&rig->displays->items[i].display)) {
            return problem_set(&call->problem, PROBLEM_CONFLICT, NULL,
                               "%s shows a dome or a panorama, which a photo cannot align",
                               rig->displays->items[i].name);
        }
    }
    return submit(call, rig, &type);
}
