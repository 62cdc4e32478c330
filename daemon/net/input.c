#include "daemon/net/input.h"

struct input *input_create(struct api *api, const char *url, struct problem *problem) {
    (void)api;
    problem_set(problem, PROBLEM_UNAVAILABLE, NULL, "%s: not built yet", url);
    return NULL;
}

void input_destroy(struct input *input) {
    (void)input;
}
