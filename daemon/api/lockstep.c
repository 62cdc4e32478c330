#include "daemon/api/handlers.h"

bool lockstep_join(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool lockstep_ready(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool lockstep_leave(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

#include "daemon/api/lockstep.h"

struct lockstep *lockstep_create(struct api *api) {
    (void)api;
    return NULL;
}
void lockstep_destroy(struct lockstep *lockstep) {
    (void)lockstep;
}
void lockstep_forget(struct lockstep *lockstep, struct peer *peer) {
    (void)lockstep;
    (void)peer;
}
void lockstep_emit_node(const struct lockstep *lockstep, const struct peer *peer,
                        struct buffer *out) {
    (void)lockstep;
    (void)peer;
    (void)out;
}
