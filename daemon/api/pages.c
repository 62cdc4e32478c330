#include "daemon/api/handlers.h"

bool pages_console(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool pages_display(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool pages_library(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool pages_asset(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool pages_scene(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

bool pages_scene_file(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL, "not built yet");
}

#include <stdlib.h>

#include "daemon/api/pages.h"

struct pages *pages_create(const char *scene_file, struct problem *problem) {
    (void)scene_file;
    (void)problem;
    return malloc(1);
}
void pages_destroy(struct pages *pages) {
    free(pages);
}
