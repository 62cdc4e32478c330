#include "clients/c/locksteps.h"

#include <inttypes.h>
#include <stdlib.h>

#include "clients/c/snapshot.h"
#include "clients/c/tracked.h"
#include "protocol/base/alloc.h"

/* How long frames may stay away before the node joins again. */
static const double REJOIN_SECONDS = 1;

struct camrig_lockstep {
    struct camrig *client;
    char *rig;
    char *join_path, *join_body;
    struct matrix_layout layout;

    /* Among the client's `joined_rigs`, and guarded by its lock. */
    struct list claim;

    /* The caller's own: the frame message last taken. */
    struct value *taken;

    /* Guards this group. */
    struct lock *lock;
    struct value *next; /* the newest frame message, until it is taken */
    bool next_swapped;
    uint64_t taken_number;
    bool taken_swapped;
    bool taken_void; /* it is from before an interruption, so its number means nothing */

    /* The client's thread's own. */
    struct pending joining;
    struct camrig_error refusal;
    double rejoin_at;
    struct list place;
};

static struct camrig_lockstep *lockstep_at(struct list *place) {
    return CONTAINER_OF(place, struct camrig_lockstep, place);
}

static char *action_path(const char *rig, const char *action) {
    char *escaped = path_escape(rig);
    char *path = must_format("/v1/rigs/%s/%s", escaped, action);
    free(escaped);
    return path;
}

static void on_joined(struct pending *pending, const struct camrig_error *error,
                      const struct value *body) {
    (void)body;
    struct camrig_lockstep *lockstep = CONTAINER_OF(pending, struct camrig_lockstep, joining);
    if (error && error->status != 0 && strcmp(error->detail, lockstep->refusal.detail) != 0) {
        client_report(lockstep->client, error);
    }
    lockstep->refusal = error ? *error : (struct camrig_error){0};
}

static void send_join(struct camrig_lockstep *lockstep) {
    struct link *link = &lockstep->client->link;
    lockstep->rejoin_at = link->up ? local_now() + REJOIN_SECONDS : INFINITY;
    if (link->up) {
        list_remove(&lockstep->joining.place);
        struct link_request request = {"POST", lockstep->join_path, lockstep->join_body, NULL};
        link_send(link, request, &lockstep->joining);
    }
}

static void take_frame(struct camrig_lockstep *lockstep, struct value *message) {
    value_release(lockstep->next);
    lockstep->next = value_retain(message);
    lockstep->next_swapped = false;
    lockstep->taken_swapped = true;
    lockstep->rejoin_at = local_now() + REJOIN_SECONDS;
}

static void take_swap(struct camrig_lockstep *lockstep, uint64_t number) {
    lockstep->taken_swapped |= number >= lockstep->taken_number;
    lockstep->next_swapped |= number >= message_count(lockstep->next, "frame");
}

/* The link or the rig is gone, so no swap will come. */
static void interrupt(struct camrig_lockstep *lockstep) {
    value_release(lockstep->next);
    lockstep->next = NULL;
    lockstep->taken_swapped = true;
    lockstep->taken_void = true;
}

static void announce_and_unlock(struct camrig_lockstep *lockstep) {
    lock_release(lockstep->lock);
    lock_notify(lockstep->lock);
}

void locksteps_receive(struct camrig *client, const char *type, const char *rig,
                       struct value *message) {
    list_for_each (place, &client->locksteps) {
        struct camrig_lockstep *lockstep = lockstep_at(place);
        if (strcmp(lockstep->rig, rig) != 0) {
            continue;
        }
        lock_acquire(lockstep->lock);
        if (strcmp(type, "frame") == 0) {
            take_frame(lockstep, message);
        } else if (strcmp(type, "swap") == 0) {
            take_swap(lockstep, message_count(message, "frame"));
        } else if (strcmp(type, "gone") == 0) {
            interrupt(lockstep);
        }
        announce_and_unlock(lockstep);
    }
}

void locksteps_connected(struct camrig *client) {
    list_for_each (place, &client->locksteps) {
        send_join(lockstep_at(place));
    }
}

void locksteps_disconnected(struct camrig *client) {
    list_for_each (place, &client->locksteps) {
        struct camrig_lockstep *lockstep = lockstep_at(place);
        lock_acquire(lockstep->lock);
        interrupt(lockstep);
        announce_and_unlock(lockstep);
    }
}

double locksteps_tick(struct camrig *client, double now) {
    double due = INFINITY;
    list_for_each (place, &client->locksteps) {
        struct camrig_lockstep *lockstep = lockstep_at(place);
        if (now >= lockstep->rejoin_at) {
            send_join(lockstep);
        }
        due = fmin(due, lockstep->rejoin_at);
    }
    return due;
}

static void destroy_lockstep(struct camrig_lockstep *lockstep) {
    list_remove(&lockstep->place);
    list_remove(&lockstep->joining.place);
    value_release(lockstep->next);
    value_release(lockstep->taken);
    lock_destroy(lockstep->lock);
    free(lockstep->rig);
    free(lockstep->join_path);
    free(lockstep->join_body);
    free(lockstep);
}

void locksteps_finish(struct camrig *client) {
    list_for_each_safe (place, &client->locksteps) {
        destroy_lockstep(lockstep_at(place));
    }
}

static char *join_body(const char *displays) {
    if (!displays) {
        return must_copy_text("{}");
    }
    struct buffer body = {0};
    buffer_append_text(&body, "{\"displays\":[");
    const char *comma = "";
    for (char *name; (name = text_next_item(&displays)); free(name), comma = ",") {
        buffer_append_text(&body, comma);
        append_quoted(&body, name);
    }
    buffer_append_text(&body, "]}");
    return buffer_take(&body);
}

static void enrol(void *subject) {
    struct camrig_lockstep *lockstep = subject;
    list_append(&lockstep->client->locksteps, &lockstep->place);
    send_join(lockstep);
}

struct camrig_lockstep *camrig_join(struct camrig *client, const char *rig, const char *displays,
                                    const char *query) {
    lock_acquire(client->lock);
    list_for_each (place, &client->joined_rigs) {
        if (strcmp(CONTAINER_OF(place, struct camrig_lockstep, claim)->rig, rig) == 0) {
            lock_release(client->lock);
            return NULL;
        }
    }
    char *action = query && *query ? must_format("join?%s", query) : must_copy_text("join");
    struct camrig_lockstep *lockstep = must_alloc(sizeof *lockstep);
    *lockstep = (struct camrig_lockstep){
        .client = client,
        .rig = must_copy_text(rig),
        .join_path = action_path(rig, action),
        .join_body = join_body(displays),
        .layout = matrix_layout_of(action),
        .lock = lock_create(),
        .taken_swapped = true,
        .taken_void = true,
        .joining.answer = on_joined,
    };
    free(action);
    list_init(&lockstep->joining.place);
    list_append(&client->joined_rigs, &lockstep->claim);
    client_post(client, enrol, lockstep);
    lock_release(client->lock);
    return lockstep;
}

static void withdraw(void *subject) {
    struct camrig_lockstep *lockstep = subject;
    char *path = action_path(lockstep->rig, "leave");
    link_send_unheeded(&lockstep->client->link, (struct link_request){"POST", path, NULL, NULL});
    free(path);
    destroy_lockstep(lockstep);
}

void camrig_leave(struct camrig_lockstep *lockstep) {
    if (!lockstep) {
        return;
    }
    /* Under one lock, so that a new join cannot overtake the leave. */
    struct camrig *client = lockstep->client;
    lock_acquire(client->lock);
    list_remove(&lockstep->claim);
    client_post(client, withdraw, lockstep);
    lock_release(client->lock);
}

static double deadline_in(double timeout) {
    return local_now() + fmax(timeout, 0);
}

bool camrig_wait_frame(struct camrig_lockstep *lockstep, double timeout,
                       struct camrig_frame *frame) {
    double deadline = deadline_in(timeout);
    lock_acquire(lockstep->lock);
    while (!lockstep->next && lock_wait(lockstep->lock, deadline)) {
    }
    struct value *message = lockstep->next;
    if (message) {
        lockstep->next = NULL;
        lockstep->taken_number = message_count(message, "frame");
        lockstep->taken_swapped = lockstep->next_swapped;
        lockstep->taken_void = false;
    }
    lock_release(lockstep->lock);
    if (!message) {
        return false;
    }
    value_release(lockstep->taken);
    lockstep->taken = message;
    if (frame) {
        frame->number = message_count(message, "frame");
        frame->moment = value_number(value_member(message, "time"));
    }
    return true;
}

bool camrig_frame_view(const struct camrig_lockstep *lockstep, const char *display,
                       enum camrig_eye eye, struct camrig_view *view) {
    const struct value *views = value_member(value_member(lockstep->taken, "body"), "views");
    const struct value *body = value_member(views, display);
    if (eye != CAMRIG_EYE_ONLY) {
        body = value_member(body, eye == CAMRIG_EYE_LEFT ? "left" : "right");
    }
    struct snapshot snapshot;
    if (!snapshot_read(&snapshot, body, lockstep->layout)) {
        return false;
    }
    snapshot_to_view(&snapshot, lockstep->layout, view);
    snapshot_read_data(view->data, body);
    return true;
}

/* All views of a frame have the same things. */
bool camrig_frame_tracked(const struct camrig_lockstep *lockstep, const char *name,
                          struct camrig_tracked *thing) {
    const struct value *views = value_member(value_member(lockstep->taken, "body"), "views");
    const struct value *view = value_item(views, 0);
    const struct value *left = value_member(view, "left");
    struct tracked_list list;
    tracked_list_read(&list, left ? left : view);
    return tracked_list_find(&list, name, thing);
}

double camrig_frame_scene_time(const struct camrig_lockstep *lockstep) {
    struct scene_clock clock = snapshot_read_clock(value_member(lockstep->taken, "body"));
    return scene_clock_time(&clock, value_number(value_member(lockstep->taken, "time")));
}

void camrig_ready(struct camrig_lockstep *lockstep) {
    lock_acquire(lockstep->lock);
    bool is_void = lockstep->taken_void;
    lock_release(lockstep->lock);
    if (!is_void) {
        char *path = action_path(lockstep->rig, "ready");
        char *body =
            must_format("{\"frame\":%" PRIu64 "}", message_count(lockstep->taken, "frame"));
        camrig_send(lockstep->client, "POST", path, body, NULL);
        free(body);
        free(path);
    }
}

bool camrig_wait_swap(struct camrig_lockstep *lockstep, double timeout) {
    double deadline = deadline_in(timeout);
    lock_acquire(lockstep->lock);
    while (!lockstep->taken_swapped && lock_wait(lockstep->lock, deadline)) {
    }
    bool swapped = lockstep->taken_swapped;
    lock_release(lockstep->lock);
    return swapped;
}
