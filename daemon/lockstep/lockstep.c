#include "daemon/lockstep/lockstep.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "daemon/api/api.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/api/handlers/views.h"
#include "daemon/lockstep/group.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    MAX_SEATS_A_PEER = 64,
    /* Each troupe holds a file descriptor, and a viewer can name any rig. */
    MAX_TROUPES_WITHOUT_RIG = 64,
    PEER_KEY_SIZE = 24,
};

struct lockstep {
    struct api *api;
    struct world_observer observer;
    struct map troupes;     /* by the name of the rig */
    struct map seats;       /* by the key of a peer: a map of its seats, by the name of the rig */
    uint64_t highest_frame; /* of the troupes that have broken up */
};

static void wake_troupe(const char *rig, void *troupe, void *context) {
    (void)rig;
    (void)context;
    troupe_rig_changed(troupe);
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct lockstep *lockstep = CONTAINER_OF(observer, struct lockstep, observer);
    for (size_t i = 0; i < commit->count && lockstep->troupes.count > 0; i++) {
        const struct change *change = &commit->changes[i];
        const struct document *subject = change_subject(change);
        if (subject->kind == DOCUMENT_RIG) {
            struct troupe *troupe = map_get(&lockstep->troupes, subject->name);
            if (troupe) {
                troupe_rig_changed(troupe);
            }
        } else if (subject->kind == DOCUMENT_CAMERA && !change->before) {
            map_each(&lockstep->troupes, wake_troupe, NULL);
        }
    }
}

struct lockstep *lockstep_create(struct api *api) {
    struct lockstep *lockstep = must_alloc(sizeof *lockstep);
    lockstep->api = api;
    lockstep->observer.committed = on_commit;
    world_observe(api->world, &lockstep->observer);
    return lockstep;
}

static char *peer_key(const struct peer *peer, char key[PEER_KEY_SIZE]) {
    snprintf(key, PEER_KEY_SIZE, "%" PRIu64, peer->id);
    return key;
}

/* NULL if the peer has never joined. */
static struct map *seats_of(const struct lockstep *lockstep, const struct peer *peer) {
    char key[PEER_KEY_SIZE];
    return map_get(&lockstep->seats, peer_key(peer, key));
}

static struct seat *find_seat(const struct call *call) {
    const struct map *seats = seats_of(call->api->lockstep, call->peer);
    return seats ? map_get(seats, call->name) : NULL;
}

/* The caller takes the seat out of its peer's map. */
static void vacate(void *value) {
    struct seat *seat = value;
    struct troupe *troupe = seat->troupe;
    struct lockstep *lockstep = troupe->api->lockstep;
    seat_destroy(seat);
    if (list_is_empty(&troupe->barrier.members)) {
        if (troupe->barrier.frame > lockstep->highest_frame) {
            lockstep->highest_frame = troupe->barrier.frame;
        }
        map_remove(&lockstep->troupes, troupe->rig);
        troupe_destroy(troupe);
    }
}

static void vacate_all(void *seats) {
    if (seats) {
        map_finish(seats, vacate);
        free(seats);
    }
}

void lockstep_forget(struct lockstep *lockstep, struct peer *peer) {
    char key[PEER_KEY_SIZE];
    vacate_all(map_remove(&lockstep->seats, peer_key(peer, key)));
}

void lockstep_destroy(struct lockstep *lockstep) {
    if (lockstep) {
        map_finish(&lockstep->seats, vacate_all);
        list_remove(&lockstep->observer.link);
        free(lockstep);
    }
}

static struct troupe *find_or_add_troupe(struct call *call) {
    struct lockstep *lockstep = call->api->lockstep;
    struct troupe *troupe = map_get(&lockstep->troupes, call->name);
    if (troupe) {
        return troupe;
    }
    size_t room = world_count(call->world, DOCUMENT_RIG) + MAX_TROUPES_WITHOUT_RIG;
    if (lockstep->troupes.count >= room && !world_find(call->world, DOCUMENT_RIG, call->name)) {
        problem_set(&call->problem, PROBLEM_LIMIT, NULL,
                    "there is no rig \"%s\", and too many others are being waited for", call->name);
        return NULL;
    }
    /* Counting from the clock's milliseconds, which outrun the frames, keeps the numbers growing
     * across a restart or a change of leader. */
    double last_frame = fmax(call->now * 1000, (double)lockstep->highest_frame);
    troupe = troupe_create(call->api, call->name, (uint64_t)last_frame);
    map_put(&lockstep->troupes, call->name, troupe);
    return troupe;
}

static struct seat *add_seat(struct call *call) {
    struct lockstep *lockstep = call->api->lockstep;
    struct map *seats = seats_of(lockstep, call->peer);
    if (!seats) {
        char key[PEER_KEY_SIZE];
        seats = must_alloc(sizeof *seats);
        map_put(&lockstep->seats, peer_key(call->peer, key), seats);
    }
    if (seats->count == MAX_SEATS_A_PEER) {
        problem_set(&call->problem, PROBLEM_LIMIT, NULL, "one connection can join at most %d rigs",
                    MAX_SEATS_A_PEER);
        return NULL;
    }
    struct troupe *troupe = find_or_add_troupe(call);
    if (!troupe) {
        return NULL;
    }
    struct seat *seat = seat_create(troupe, call->peer);
    map_put(seats, call->name, seat);
    return seat;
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
    const struct document *rig = world_find(call->world, DOCUMENT_RIG, call->name);
    if (!views_check_displays((const struct rig *)rig, options->displays, &call->problem)) {
        return false;
    }
    struct seat *seat = find_seat(call);
    seat = seat ? seat : add_seat(call);
    if (!seat) {
        return false;
    }
    seat_set_options(seat, options);
    return reply_with_frame(call, seat->troupe->barrier.frame);
}

bool lockstep_join(struct call *call) {
    struct buffer list = {0};
    struct options options = *call->options;
    bool read = read_displays(&call->body, &list);
    if (list.length > 0) {
        options.displays = buffer_text(&list);
    }
    bool joined = read && join_with(call, &options);
    buffer_finish(&list);
    return joined;
}

static bool refuse_stranger(struct call *call) {
    return problem_set(&call->problem, PROBLEM_CONFLICT, NULL,
                       "this connection has not joined the rig \"%s\": POST /v1/rigs/%s/join first",
                       call->name, call->name);
}

bool lockstep_ready(struct call *call) {
    struct seat *seat = find_seat(call);
    if (!seat) {
        return refuse_stranger(call);
    }
    const struct reader *body = &call->body;
    uint64_t newest = seat->troupe->barrier.frame;
    double frame = 0;
    if (!read_only(body, (const char *const[]){"frame", NULL}) || !read_require(body, "frame") ||
        !read_number(body, "frame", &frame)) {
        return false;
    }
    if (frame < 1 || frame > (double)newest || frame != floor(frame)) {
        return read_refuse(body, PROBLEM_INVALID_VALUE, "frame",
                           "%.16g has not been sent; the newest is %" PRIu64, frame, newest);
    }
    seat_ready(seat, (uint64_t)frame);
    return reply_with_frame(call, newest);
}

bool lockstep_leave(struct call *call) {
    struct seat *seat = find_seat(call);
    if (!seat) {
        return refuse_stranger(call);
    }
    if (!read_only(&call->body, (const char *const[]){NULL})) {
        return false;
    }
    uint64_t newest = seat->troupe->barrier.frame;
    vacate(map_remove(seats_of(call->api->lockstep, call->peer), call->name));
    return reply_with_frame(call, newest);
}

struct tally {
    struct buffer *out;
    bool late;
    uint64_t late_frames;
};

static void emit_seat(const char *rig, void *value, void *context) {
    const struct seat *seat = value;
    struct tally *tally = context;
    tally->late = tally->late || seat->member.late;
    tally->late_frames += seat->member.late_frames;

    emit_object_begin(tally->out, NULL);
    emit_string(tally->out, "rig", rig);
    emit_array_begin(tally->out, "displays");
    for (const char *list = seat->options.displays; list;) {
        char name[NAME_SIZE];
        take_listed_name(&list, name);
        emit_string(tally->out, NULL, name);
    }
    const struct rig *whole = seat->options.displays ? NULL : troupe_find_rig(seat->troupe);
    for (size_t i = 0; whole && i < whole->displays->count; i++) {
        emit_string(tally->out, NULL, whole->displays->items[i].name);
    }
    emit_array_end(tally->out);
    emit_object_end(tally->out);
}

void lockstep_emit_node(const struct lockstep *lockstep, const struct peer *peer,
                        struct buffer *out) {
    struct tally tally = {.out = out};
    const struct map *seats = seats_of(lockstep, peer);
    emit_array_begin(out, "lockstep");
    if (seats) {
        map_each(seats, emit_seat, &tally);
    }
    emit_array_end(out);
    emit_bool(out, "late", tally.late);
    emit_integer(out, "late_frames", tally.late_frames);
}
