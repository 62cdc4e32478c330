#include "daemon/show/visitors.h"

#include "daemon/api/handlers/camera_edit.h"
#include "daemon/codec/exhibit.h"
#include "daemon/codec/shot.h"

const char *visitor_name(const struct call *call) {
    return call->client && *call->client ? call->client : "a visitor";
}

static bool refuse_member(const struct reader *object, const char *key) {
    return read_refuse(object, PROBLEM_FORBIDDEN, key,
                       "needs the control token; a visitor can only move a camera");
}

/* The rest of a lens has no limits, and could leave the displays blank for everybody. */
static bool admit_lens(const struct reader *body) {
    struct reader lens;
    if (!read_object(body, "projection", &lens)) {
        return false;
    }
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)lens.object, key, value) {
        if (strcmp(key, "fovy") != 0) {
            return refuse_member(&lens, key);
        }
    }
    return true;
}

/* It lists what is allowed, so that a member that cameras gain is closed to visitors. */
static bool admit_members(const struct reader *body) {
    static const char *const of_motion[] = {"preset", "transition", "cut",     "orbit", "turn",
                                            "truck",  "dolly",      "zoom",    "fit",   "window",
                                            "path",   "at",         "upright", "rate",  NULL};
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)body->object, key, value) {
        if (choice_index(shot_fields, key) < 0 && choice_index(of_motion, key) < 0) {
            return refuse_member(body, key);
        }
    }
    return admit_lens(body);
}

static bool admit_document(struct call *call, const struct document *document) {
    return !document || !document_bars_visitors(document) ||
           problem_set(&call->problem, PROBLEM_FORBIDDEN, NULL, "the %s %s is kept from visitors",
                       document_singular(document->kind), document->name);
}

bool visitors_admit(struct call *call, const struct camera *camera) {
    if (call->role != ROLE_VISIT) {
        return true;
    }
    if (strlen(visitor_name(call)) >= VISITOR_NAME_SIZE) {
        return problem_set(&call->problem, PROBLEM_LIMIT, "client",
                           "a visitor's name may take %d bytes", VISITOR_NAME_SIZE - 1);
    }
    const char *preset = json_string_value(read_member(&call->body, "preset"));
    return admit_document(call, &camera->document) && admit_members(&call->body) &&
           (!preset || admit_document(call, world_find(call->world, DOCUMENT_PRESET, preset)));
}

static bool refuse_out_of_turn(struct call *call, const struct turns *turns, size_t place) {
    if (place == 0) {
        return problem_set(&call->problem, PROBLEM_NOT_YOUR_TURN, NULL,
                           "it is the turn of %s, and %d more are waiting; try again later",
                           turns->holder, TURNS_MAX_WAITING);
    }
    return problem_set(&call->problem, PROBLEM_NOT_YOUR_TURN, NULL,
                       "it is the turn of %s; you are number %zu in the queue", turns->holder,
                       place);
}

bool visitors_take_turns(struct call *call, const struct camera *camera) {
    if (call->role != ROLE_VISIT || !camera->turns) {
        return true;
    }
    struct camera *present = camera_at_call(call, camera);
    struct turns *turns = present->turns;
    bool may_move = !turns || strcmp(turns->holder, visitor_name(call)) == 0;
    if (!may_move) {
        size_t waited = turns->waiting_count;
        size_t place = turns_join(turns, visitor_name(call), present->turn_seconds, call->now);
        refuse_out_of_turn(call, turns, place);
        call->commits_anyway = place > waited;
    }
    if (call->commits_anyway) {
        world_put(call->world, &present->document);
    } else {
        document_release(&present->document);
    }
    return may_move;
}
