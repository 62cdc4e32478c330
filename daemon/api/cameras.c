#include "daemon/api/handlers.h"

const char *const camera_fields[] = {NULL};

bool cameras_get(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool cameras_put(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool cameras_patch(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool cameras_delete(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

void cameras_add_first(struct world *world) {
    (void)world;
}

bool cameras_admit(struct call *call, const struct document *camera) {
    return call && camera;
}
