#include "daemon/lockstep/lockstep.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/api/handlers/views.h"
#include "daemon/api/services.h"
#include "daemon/base/timer.h"
#include "daemon/lockstep/group.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    MAX_RIGS_A_PEER = 64,
    /* A viewer can name any rig. */
    MAX_GROUPS_WITHOUT_RIG = 64,
    PEER_KEY_SIZE = 24,
};

struct lockstep {
    struct runtime *runtime;
    struct world_observer observer;
    struct group_owner owner;
    struct alarm *alarm;
    double alarm_time;      /* INFINITY if it is not set */
    struct map groups;      /* by the name of the rig */
    struct map nodes;       /* by the key of a peer: a map of its nodes, by the name of the rig */
    uint64_t highest_frame; /* of the groups that have broken up */
};

static void wake_group(const char *rig, void *group, void *context) {
    (void)rig;
    (void)context;
    group_rig_changed(group);
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct lockstep *lockstep = CONTAINER_OF(observer, struct lockstep, observer);
    for (size_t i = 0; i < commit->count && lockstep->groups.count > 0; i++) {
        const struct change *change = &commit->changes[i];
        const struct document *subject = change_subject(change);
        if (subject->kind == DOCUMENT_RIG) {
            struct group *group = map_get(&lockstep->groups, subject->name);
            if (group) {
                group_rig_changed(group);
            }
        } else if (subject->kind == DOCUMENT_CAMERA && !change->before) {
            map_each(&lockstep->groups, wake_group, NULL);
        }
    }
}

static void wake_at(struct group_owner *owner, double time) {
    struct lockstep *lockstep = CONTAINER_OF(owner, struct lockstep, owner);
    if (time < lockstep->alarm_time) {
        lockstep->alarm_time = time;
        alarm_set(lockstep->alarm, time);
    }
}

static void run_group(const char *rig, void *group, void *context) {
    (void)rig;
    (void)context;
    group_run(group);
}

static void on_alarm(void *context) {
    struct lockstep *lockstep = context;
    lockstep->alarm_time = INFINITY;
    map_each(&lockstep->groups, run_group, NULL);
}

struct lockstep *lockstep_create(struct runtime *runtime) {
    struct lockstep *lockstep = must_alloc(sizeof *lockstep);
    lockstep->runtime = runtime;
    lockstep->owner.wake_at = wake_at;
    lockstep->alarm = alarm_create(runtime->loop, runtime->clock, on_alarm, lockstep);
    lockstep->alarm_time = INFINITY;
    lockstep->observer.committed = on_commit;
    world_observe(runtime->world, &lockstep->observer);
    return lockstep;
}

static char *peer_key(const struct peer *peer, char key[PEER_KEY_SIZE]) {
    snprintf(key, PEER_KEY_SIZE, "%" PRIu64, peer->id);
    return key;
}

/* NULL if the peer has never joined. */
static struct map *nodes_of(const struct lockstep *lockstep, const struct peer *peer) {
    char key[PEER_KEY_SIZE];
    return map_get(&lockstep->nodes, peer_key(peer, key));
}

static struct node *find_node(const struct call *call) {
    const struct map *nodes = nodes_of(call->services->lockstep, call->peer);
    return nodes ? map_get(nodes, call->name) : NULL;
}

/* The caller takes the node out of its peer's map. */
static void remove_node(void *value) {
    struct node *node = value;
    struct group *group = node->group;
    struct lockstep *lockstep = CONTAINER_OF(group->owner, struct lockstep, owner);
    node_destroy(node);
    if (list_is_empty(&group->barrier.members)) {
        if (group->barrier.frame > lockstep->highest_frame) {
            lockstep->highest_frame = group->barrier.frame;
        }
        map_remove(&lockstep->groups, group->rig);
        group_destroy(group);
    }
}

static void remove_nodes(void *nodes) {
    if (nodes) {
        map_finish(nodes, remove_node);
        free(nodes);
    }
}

void lockstep_forget(struct lockstep *lockstep, struct peer *peer) {
    char key[PEER_KEY_SIZE];
    remove_nodes(map_remove(&lockstep->nodes, peer_key(peer, key)));
}

void lockstep_destroy(struct lockstep *lockstep) {
    if (lockstep) {
        map_finish(&lockstep->nodes, remove_nodes);
        list_remove(&lockstep->observer.link);
        alarm_destroy(lockstep->alarm);
        free(lockstep);
    }
}

static struct group *find_or_add_group(struct call *call) {
    struct lockstep *lockstep = call->services->lockstep;
    struct group *group = map_get(&lockstep->groups, call->name);
    if (group) {
        return group;
    }
    size_t room = world_count(call->world, DOCUMENT_RIG) + MAX_GROUPS_WITHOUT_RIG;
    if (lockstep->groups.count >= room && !world_find(call->world, DOCUMENT_RIG, call->name)) {
        problem_set(&call->problem, PROBLEM_LIMIT, NULL,
                    "there is no rig \"%s\", and too many others are being waited for", call->name);
        return NULL;
    }
    /* Counting from the clock's milliseconds, which outrun the frames, keeps the numbers growing
     * across a restart or a change of leader. */
    double last_frame = fmax(call->now * 1000, (double)lockstep->highest_frame);
    group = group_create(lockstep->runtime, &lockstep->owner, call->name, (uint64_t)last_frame);
    map_put(&lockstep->groups, call->name, group);
    return group;
}

static struct node *add_node(struct call *call) {
    struct lockstep *lockstep = call->services->lockstep;
    struct map *nodes = nodes_of(lockstep, call->peer);
    if (!nodes) {
        char key[PEER_KEY_SIZE];
        nodes = must_alloc(sizeof *nodes);
        map_put(&lockstep->nodes, peer_key(call->peer, key), nodes);
    }
    if (nodes->count == MAX_RIGS_A_PEER) {
        problem_set(&call->problem, PROBLEM_LIMIT, NULL, "one connection can join at most %d rigs",
                    MAX_RIGS_A_PEER);
        return NULL;
    }
    struct group *group = find_or_add_group(call);
    if (!group) {
        return NULL;
    }
    struct node *node = node_create(group, call->peer);
    map_put(nodes, call->name, node);
    return node;
}

/* Appends the body's `displays` to `list`, with commas between them. */
static bool read_displays(const struct reader *body, struct buffer *list) {
    const json_t *names = NULL;
    if (!read_only(body, (const char *const[]){"displays", NULL}) ||
        !read_array(body, "displays", MAX_DISPLAYS, &names)) {
        return false;
    }
    if (names && json_array_size(names) == 0) {
        return read_refuse(body, PROBLEM_INVALID_VALUE, "displays",
                           "must name at least one display; leave it out for all of them");
    }
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        if (!name) {
            return read_refuse(body, PROBLEM_WRONG_TYPE, "displays", "must be an array of names");
        }
        if (!name_check(name, NULL, body->problem)) {
            return problem_within(body->problem, "displays");
        }
        buffer_printf(list, "%s%s", i > 0 ? "," : "", name);
    }
    return true;
}

static bool reply_with_frame(struct call *call, uint64_t frame) {
    if (!call->live) {
        emit_object_begin(call->out, NULL);
        emit_string(call->out, "rig", call->name);
        emit_integer(call->out, "frame", frame);
        emit_object_end(call->out);
    }
    return true;
}

static bool join_with(struct call *call, const struct options *options) {
    struct node *node = find_node(call);
    node = node ? node : add_node(call);
    if (!node) {
        return false;
    }
    node_set_options(node, options);
    return reply_with_frame(call, node->group->barrier.frame);
}

static bool join_nothing(struct call *call, const struct options *options) {
    (void)options;
    return reply_with_frame(call, 0);
}

static bool read_join(struct call *call,
                      bool (*join)(struct call *call, const struct options *options)) {
    const struct rig *rig = (const struct rig *)world_find(call->world, DOCUMENT_RIG, call->name);
    struct buffer list = {0};
    struct options options = *call->options;
    bool read = read_displays(&call->body, &list);
    if (list.length > 0) {
        options.displays = buffer_text(&list);
    }
    bool joined =
        read && views_check_displays(rig, options.displays, &call->problem) && join(call, &options);
    buffer_finish(&list);
    return joined;
}

bool lockstep_join(struct call *call) {
    return read_join(call, join_with);
}

bool lockstep_check_join(struct call *call) {
    return read_join(call, join_nothing);
}

static bool refuse_stranger(struct call *call) {
    return problem_set(&call->problem, PROBLEM_CONFLICT, NULL,
                       "this connection has not joined the rig \"%s\": POST /v1/rigs/%s/join first",
                       call->name, call->name);
}

bool lockstep_ready(struct call *call) {
    struct node *node = find_node(call);
    if (!node) {
        return refuse_stranger(call);
    }
    const struct reader *body = &call->body;
    uint64_t newest = node->group->barrier.frame;
    double frame = 0;
    if (!read_only(body, (const char *const[]){"frame", NULL}) || !read_require(body, "frame") ||
        !read_number(body, "frame", &frame)) {
        return false;
    }
    if (frame < 1 || frame > (double)newest || frame != floor(frame)) {
        return read_refuse(body, PROBLEM_INVALID_VALUE, "frame",
                           "%.16g has not been sent; the newest is %" PRIu64, frame, newest);
    }
    node_ready(node, (uint64_t)frame);
    return reply_with_frame(call, newest);
}

bool lockstep_leave(struct call *call) {
    struct node *node = find_node(call);
    if (!node) {
        return refuse_stranger(call);
    }
    if (!read_only(&call->body, (const char *const[]){NULL})) {
        return false;
    }
    uint64_t newest = node->group->barrier.frame;
    remove_node(map_remove(nodes_of(call->services->lockstep, call->peer), call->name));
    return reply_with_frame(call, newest);
}

const struct options *lockstep_options(const struct lockstep *lockstep, const struct peer *peer,
                                       const char *rig) {
    const struct map *nodes = nodes_of(lockstep, peer);
    const struct node *node = nodes ? map_get(nodes, rig) : NULL;
    return node ? &node->options : NULL;
}

struct tally {
    struct buffer *out;
    bool late;
    uint64_t late_frames;
    double ready_time;
};

static void emit_node(const char *rig, void *value, void *context) {
    const struct node *node = value;
    struct tally *tally = context;
    tally->late = tally->late || node->member.late;
    tally->late_frames += node->member.late_frames;
    tally->ready_time = fmax(tally->ready_time, node->member.ready_time);

    emit_object_begin(tally->out, NULL);
    emit_string(tally->out, "rig", rig);
    emit_array_begin(tally->out, "displays");
    for (const char *list = node->options.displays; list;) {
        char name[NAME_SIZE];
        take_listed_name(&list, name);
        emit_string(tally->out, NULL, name);
    }
    const struct rig *whole = node->options.displays ? NULL : group_find_rig(node->group);
    for (size_t i = 0; whole && i < whole->displays->count; i++) {
        emit_string(tally->out, NULL, whole->displays->items[i].name);
    }
    emit_array_end(tally->out);
    if (node->options.stereo != STEREO_NONE) {
        emit_string(tally->out, "stereo", stereo_names[node->options.stereo]);
    }
    emit_object_end(tally->out);
}

void lockstep_emit_node(const struct lockstep *lockstep, const struct peer *peer,
                        struct buffer *out) {
    struct tally tally = {.out = out};
    const struct map *nodes = nodes_of(lockstep, peer);
    emit_array_begin(out, "lockstep");
    if (nodes) {
        map_each(nodes, emit_node, &tally);
    }
    emit_array_end(out);
    emit_bool(out, "late", tally.late);
    emit_integer(out, "late_frames", tally.late_frames);
    if (tally.ready_time > 0) {
        emit_number(out, "ready_time", ceil(tally.ready_time * 1e6) / 1e6);
        emit_bool(out, "slow", tally.ready_time > 1 / lockstep->runtime->rate);
    }
}
