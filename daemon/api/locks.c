#include "daemon/api/handlers.h"

bool locks_take(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool locks_release(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}
