#include "daemon/api/handlers.h"

bool motion_move(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool motion_drive(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool motion_play(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool motion_stop(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}
