#include "daemon/api/handlers.h"

const char *const view_fields[] = {NULL};

bool views_get_all(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool views_get_one(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}
