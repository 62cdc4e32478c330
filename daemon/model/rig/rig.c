#include "daemon/model/rig/rig.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/base/alloc.h"

static void finish_rig(struct document *document) {
    display_set_release(((struct rig *)document)->displays);
    rig_set_before_alignment((struct rig *)document, (struct arrangement){0});
}

struct rig *rig_create(const char *name) {
    struct rig *rig = document_create(DOCUMENT_RIG, name, sizeof *rig, finish_rig);
    name_copy(rig->camera, "main");
    rig->scale = 1;
    rig->head.quaternion = QUAT_IDENTITY;
    rig->eye_separation = 0.064;
    rig->sync.mode = SYNC_TIMED;
    rig->sync.delay = 0.05;
    rig->sync.timeout = 0.1;
    rig->displays = display_set_create();
    return rig;
}

struct rig *rig_copy(const struct rig *rig) {
    struct rig *copy = document_copy(&rig->document, sizeof *rig);
    copy->cut = false;
    display_set_retain(copy->displays);
    if (copy->before_alignment.displays) {
        display_set_retain(copy->before_alignment.displays);
    }
    return copy;
}

void rig_set_displays(struct rig *rig, const struct display_set *displays) {
    display_set_release(rig->displays);
    rig->displays = displays;
}

void rig_set_before_alignment(struct rig *rig, struct arrangement before) {
    if (rig->before_alignment.displays) {
        display_set_release(rig->before_alignment.displays);
    }
    rig->before_alignment = before;
}

struct arrangement rig_arrangement(const struct rig *rig) {
    return (struct arrangement){rig->aspect, rig->blend, display_set_retain(rig->displays)};
}

static bool arrangements_equal(const struct arrangement *a, const struct arrangement *b) {
    return a->aspect == b->aspect && a->blend == b->blend && a->displays == b->displays;
}

static bool heads_equal(const struct rig *a, const struct rig *b) {
    struct quat p = a->head.quaternion;
    struct quat q = b->head.quaternion;
    return vec3_equal(a->head.position, b->head.position) && p.x == q.x && p.y == q.y &&
           p.z == q.z && p.w == q.w && a->eye_separation == b->eye_separation;
}

static bool settings_equal(const struct rig *a, const struct rig *b) {
    bool sync_alike = a->sync.mode == b->sync.mode && a->sync.delay == b->sync.delay &&
                      a->sync.timeout == b->sync.timeout;
    bool show_alike = a->show.pattern == b->show.pattern && a->show.overlay == b->show.overlay &&
                      a->show.gamma_pattern == b->show.gamma_pattern &&
                      selection_equal(&a->show.blackout, &b->show.blackout) &&
                      selection_equal(&a->show.identify, &b->show.identify) &&
                      a->show.markers == b->show.markers &&
                      strcmp(a->show.marked, b->show.marked) == 0 &&
                      a->show.mark.x == b->show.mark.x && a->show.mark.y == b->show.mark.y;
    return sync_alike && show_alike && a->scale == b->scale && a->aspect == b->aspect &&
           a->blend == b->blend && strcmp(a->camera, b->camera) == 0;
}

bool rig_is_unchanged(const struct rig *edited, const struct rig *current) {
    return heads_equal(edited, current) && tracked_set_equal(&edited->tracked, &current->tracked) &&
           settings_equal(edited, current) &&
           document_labels_match(&edited->document, &current->document) &&
           arrangements_equal(&edited->before_alignment, &current->before_alignment) &&
           edited->displays == current->displays;
}

bool rig_has_warps(const struct rig *rig) {
    bool found = rig->blend;
    for (size_t i = 0; !found && i < rig->displays->count; i++) {
        found = display_is_warped(&rig->displays->items[i], false);
    }
    return found;
}

static void visit_blobs(const struct display_set *set, blob_visitor *visit, void *context) {
    for (size_t i = 0; set && i < set->count; i++) {
        const struct warp *warp = set->items[i].warp;
        if (!warp) {
            continue;
        }
        const struct blob *blobs[] = {warp->mesh, warp->alpha_map, warp->black_map};
        for (size_t j = 0; j < ARRAY_LENGTH(blobs); j++) {
            if (blobs[j]) {
                visit(blobs[j], context);
            }
        }
    }
}

void rig_visit_blobs(const struct rig *rig, blob_visitor *visit, void *context) {
    visit_blobs(rig->displays, visit, context);
    visit_blobs(rig->before_alignment.displays, visit, context);
}

const struct rig *rig_using_camera(const struct world *world, const char *name) {
    const struct document **rigs = world_list(world, DOCUMENT_RIG);
    const struct document **next = rigs;
    while (*next && strcmp(((const struct rig *)*next)->camera, name) != 0) {
        next++;
    }
    const struct rig *user = (const struct rig *)*next;
    free(rigs);
    return user;
}

struct mount rig_mount(const struct rig *rig, const struct camera *camera) {
    double distance = camera->shot.pose.distance;
    return (struct mount){
        .camera = shot_view(&camera->shot, rig->aspect),
        .distance = distance,
        .dolly_distance = distance - distance / (1 + camera->dolly),
        .scale = rig->scale,
        .head = rig->head.position,
        .head_right = quat_to_basis(rig->head.quaternion).right,
    };
}

struct view_stamp rig_stamp(const struct rig *rig, const struct camera *camera) {
    const struct document *ours = &rig->document;
    const struct document *theirs = &camera->document;
    uint64_t rev = ours->rev > theirs->rev ? ours->rev : theirs->rev;
    /* Both have that revision after a batch that changed both, and after a crash. */
    bool ours_is_later = ours->rev == theirs->rev ? ours->time > theirs->time : ours->rev == rev;
    bool cut = (rig->cut && ours->rev == rev) || (camera->cut && theirs->rev == rev);
    return (struct view_stamp){rev, ours_is_later ? ours->time : theirs->time, cut};
}

double rig_delay(const struct rig *rig) {
    return rig->sync.mode == SYNC_TIMED ? rig->sync.delay : 0;
}
