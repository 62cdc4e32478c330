/* A camera as a FreeD tracker would report it. An input with the same options reads it back. */
#include "daemon/input/freed.h"

#include <stdlib.h>

#include "daemon/model/motion/motion.h"
#include "daemon/output/driver.h"
#include "protocol/base/alloc.h"

struct freed {
    int id;
    struct freed_zoom zoom;
    struct placement placement;
};

static const struct freed_zoom thousandths_of_a_degree = {2, {0, 180000}, {0, 180}};

static bool check(const struct freed_zoom *zoom, const struct device_url *url,
                  struct problem *problem) {
    for (size_t i = 1; i < zoom->count; i++) {
        if ((zoom->fovy[i] - zoom->fovy[i - 1]) * (zoom->fovy[1] - zoom->fovy[0]) <= 0) {
            return problem_set(problem, PROBLEM_INVALID_VALUE, "zoom",
                               "the fovy in zoom must only rise or only fall");
        }
    }
    return url->kind == DOCUMENT_CAMERA ||
           problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "FreeD can send only a camera");
}

static void *create(struct device_url *url, struct url_options common, struct problem *problem) {
    static const struct url_option options[] = {
        {"id", freed_parse_id, offsetof(struct freed, id)},
        {"zoom", freed_parse_zoom, offsetof(struct freed, zoom)},
        {0},
    };
    struct freed freed = {.id = 1, .placement.scale = 1};
    const struct url_options groups[] = {
        common, {options, &freed}, {placement_options, &freed.placement}};
    if (!device_url_read_options(url, "freed", groups, ARRAY_LENGTH(groups), problem) ||
        !check(&freed.zoom, url, problem)) {
        return NULL;
    }
    if (freed.zoom.count == 0) {
        freed.zoom = thousandths_of_a_degree;
    }
    return must_copy(&freed, sizeof freed);
}

/* The last tick's shot would judder, since ticks and packets do not keep step. */
static struct shot shot_at(const struct camera *camera, double time) {
    struct camera *later = camera_copy(camera);
    camera_advance(later, time);
    struct shot shot = later->shot;
    document_release(&later->document);
    return shot;
}

static bool take_turn(void *state, const struct output_turn *turn, struct problem *problem) {
    const struct freed *freed = state;
    struct shot shot = shot_at((const struct camera *)turn->target, turn->now);
    struct frustum frustum = shot_view(&shot, 0).frustum;
    struct tracker_report pose = {
        .position = shot.pose.eye, .angles = shot.pose.angles, .fovy = frustum_fovy(&frustum)};
    placement_undo(&freed->placement, &pose.position, &pose.angles);
    uint8_t message[FREED_MESSAGE_SIZE];
    if (!freed_encode(freed->id, &pose, &freed->zoom, message, problem)) {
        return false;
    }
    turn->send(turn->context, message, sizeof message);
    return true;
}

const struct output_driver freed_output = {
    .is_steady = true, .create = create, .destroy = free, .take_turn = take_turn};
