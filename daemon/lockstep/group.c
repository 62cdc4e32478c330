#include "daemon/lockstep/group.h"

#include <stdlib.h>

#include "daemon/api/handlers/views.h"
#include "daemon/api/runtime.h"
#include "daemon/events/scheduler.h"
#include "daemon/model/motion/motion.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static struct node *node_at(struct list *link) {
    return CONTAINER_OF(link, struct node, member.link);
}

const struct rig *group_find_rig(const struct group *group) {
    return (const struct rig *)world_find(group->runtime->world, DOCUMENT_RIG, group->rig);
}

static void begin_message(struct buffer *text, const char *type, const struct group *group) {
    emit_object_begin(text, NULL);
    emit_string(text, "type", type);
    emit_string(text, "rig", group->rig);
}

static struct message *end_message(struct buffer *text, enum message_kind kind) {
    emit_object_end(text);
    struct message *message = message_from_buffer(text);
    message->kind = kind;
    return message;
}

static void tell_gone(struct node *node) {
    if (node->told_gone) {
        return;
    }
    node->told_gone = true;
    char *path = must_format("/v1/rigs/%s/join", node->group->rig);
    struct buffer text = {0};
    begin_message(&text, "gone", node->group);
    emit_string(&text, "path", path);
    struct message *message = end_message(&text, MESSAGE_FRAME);
    mailbox_offer(&node->frames, message);
    message_release(message);
    free(path);
}

/* The rig's camera as it is at `now`, for the caller to release; or NULL. Its last tick would
 * judder against the frames, which have a phase of their own. */
static struct camera *camera_for_frame(const struct group *group, double now) {
    const struct rig *rig = group_find_rig(group);
    const struct camera *ticked =
        rig ? (const void *)world_find(group->runtime->world, DOCUMENT_CAMERA, rig->camera) : NULL;
    if (!ticked) {
        return NULL;
    }
    struct camera *camera = camera_copy(ticked);
    camera->cut = ticked->cut;
    if (camera_is_moving(camera)) {
        camera_advance(camera, now);
        camera->document.time = now;
    }
    return camera;
}

/* The next frame as this node wants it; NULL if it has nothing to draw. */
static struct message *encode_frame(const struct node *node, const struct camera *camera,
                                    double now) {
    const struct group *group = node->group;
    struct buffer text = {0};
    begin_message(&text, "frame", group);
    emit_integer(&text, "frame", group->barrier.frame + 1);
    emit_number(&text, "time", now);
    if (views_emit(&text, "body", group_find_rig(group), camera, &node->options) == 0) {
        buffer_finish(&text);
        return NULL;
    }
    return end_message(&text, MESSAGE_FRAME);
}

static void release_message(void *message) {
    message_release(message);
}

/* Returns whether any node had something to draw. */
static bool send_frames(struct group *group, double now) {
    struct map by_options = {0};
    struct camera *camera = camera_for_frame(group, now);
    list_for_each (link, &group->barrier.members) {
        struct node *node = node_at(link);
        struct message *message = map_get(&by_options, node->options_key);
        if (!message && camera) {
            message = encode_frame(node, camera, now);
        }
        node->member.takes_part = message != NULL;
        if (message) {
            map_put(&by_options, node->options_key, message);
            node->told_gone = false;
            mailbox_offer(&node->frames, message);
        } else {
            tell_gone(node);
        }
    }
    bool sent = by_options.count > 0;
    map_finish(&by_options, release_message);
    document_release(camera ? &camera->document : NULL);
    return sent;
}

static void begin_frame(struct group *group) {
    struct runtime *runtime = group->runtime;
    double now = clock_now(runtime->clock);
    scheduler_catch_up(runtime->scheduler, now);
    group->resting = !send_frames(group, now);
    if (!group->resting) {
        barrier_begin(&group->barrier, now, 1 / runtime->rate);
        runtime->metrics.frames++;
    }
}

/* A late node is told too: when it has drawn, the swap is there and it need not wait. */
static void swap(struct group *group) {
    struct runtime *runtime = group->runtime;
    runtime->metrics.late_frames += barrier_swap(&group->barrier, clock_now(runtime->clock)) > 0;
    struct buffer text = {0};
    begin_message(&text, "swap", group);
    emit_integer(&text, "frame", group->barrier.frame);
    struct message *message = end_message(&text, MESSAGE_SWAP);
    list_for_each (link, &group->barrier.members) {
        struct node *node = node_at(link);
        if (node->member.takes_part) {
            mailbox_offer(&node->swaps, message);
        }
    }
    message_release(message);
}

static void schedule(struct group *group) {
    if (!group->resting) {
        group->owner->wake_at(group->owner, barrier_due(&group->barrier));
    }
}

void group_run(struct group *group) {
    struct barrier *barrier = &group->barrier;
    if (group->resting || barrier_due(barrier) > clock_now(group->runtime->clock)) {
        schedule(group);
        return;
    }
    if (!barrier->drawing) {
        begin_frame(group);
    }
    if (barrier->drawing && barrier_due(barrier) <= clock_now(group->runtime->clock)) {
        swap(group);
    }
    schedule(group);
}

struct group *group_create(struct runtime *runtime, struct group_owner *owner, const char *rig,
                           uint64_t last_frame) {
    struct group *group = must_alloc(sizeof *group);
    group->runtime = runtime;
    group->owner = owner;
    name_copy(group->rig, rig);
    barrier_init(&group->barrier, last_frame);
    group_rig_changed(group);
    return group;
}

void group_destroy(struct group *group) {
    free(group);
}

void group_rig_changed(struct group *group) {
    const struct rig *rig = group_find_rig(group);
    if (rig && (group->resting || group->barrier.timeout != rig->sync.timeout)) {
        group->barrier.timeout = rig->sync.timeout;
        group->resting = false;
        schedule(group);
    }
}

struct node *node_create(struct group *group, struct peer *peer) {
    struct node *node = must_alloc(sizeof *node);
    node->group = group;
    barrier_join(&group->barrier, &node->member);
    mailbox_init(&node->frames, peer);
    mailbox_init(&node->swaps, peer);
    return node;
}

static void free_options(struct node *node) {
    free((char *)node->options.fields);
    free((char *)node->options.displays);
    free(node->options_key);
}

void node_destroy(struct node *node) {
    barrier_leave(&node->group->barrier, &node->member);
    schedule(node->group);
    mailbox_finish(&node->frames);
    mailbox_finish(&node->swaps);
    free_options(node);
    free(node);
}

void node_set_options(struct node *node, const struct options *options) {
    const struct conventions *conventions = &options->conventions;
    free_options(node);
    node->options = (struct options){
        .conventions = *conventions,
        .aspect = options->aspect,
        .stereo = options->stereo,
        .fields = must_copy_text(options->fields),
        .displays = must_copy_text(options->displays),
    };
    node->options_key = must_format(
        "%d %d %d %d %d %a %s %s", conventions->clip, conventions->axes,
        conventions->reversed_depth, conventions->row_major, options->stereo, options->aspect,
        options->fields ? options->fields : "*", options->displays ? options->displays : "*");
    node->told_gone = false;

    /* A node that joins anew may well have dropped the frame that it was drawing. */
    barrier_excuse(&node->group->barrier, &node->member);
    node->group->resting = false;
    schedule(node->group);
}

void node_ready(struct node *node, uint64_t frame) {
    struct group *group = node->group;
    barrier_ready(&group->barrier, &node->member, frame, clock_now(group->runtime->clock));
    if (group->barrier.drawing && group->barrier.awaited == 0) {
        swap(group);
        schedule(group);
    }
}
