#include "daemon/api/handlers.h"

const char *const rig_fields[] = {NULL};

const char *const report_fields[] = {NULL};

bool rigs_get(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool rigs_put(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool rigs_patch(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool rigs_report(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}
