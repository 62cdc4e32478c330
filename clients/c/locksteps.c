#include "clients/c/locksteps.h"

#include <inttypes.h>
#include <stdlib.h>

#include "clients/c/snapshot.h"
#include "clients/c/tracked.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

/* How long frames may stay away before the node joins again. */
static const double REJOIN_SECONDS = 1;
static const double LONGEST_WAIT = 1e9;

struct camrig_lockstep {
    struct camrig *client;
    char *rig;
    char *join_path, *join_body;
    struct matrix_layout layout;

    /* The caller's own: the frame message last taken. */
    json_t *taken;

    /* Guards this group. */
    pthread_mutex_t lock;
    pthread_cond_t changed;
    json_t *next; /* the newest frame message, until it is taken */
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
                      const json_t *body) {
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

static void take_frame(struct camrig_lockstep *lockstep, json_t *message) {
    json_decref(lockstep->next);
    lockstep->next = json_incref(message);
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
    json_decref(lockstep->next);
    lockstep->next = NULL;
    lockstep->taken_swapped = true;
    lockstep->taken_void = true;
}

static void announce_and_unlock(struct camrig_lockstep *lockstep) {
    pthread_mutex_unlock(&lockstep->lock);
    pthread_cond_broadcast(&lockstep->changed);
}

void locksteps_receive(struct camrig *client, const char *type, const char *rig, json_t *message) {
    list_for_each (place, &client->locksteps) {
        struct camrig_lockstep *lockstep = lockstep_at(place);
        if (strcmp(lockstep->rig, rig) != 0) {
            continue;
        }
        pthread_mutex_lock(&lockstep->lock);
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
        pthread_mutex_lock(&lockstep->lock);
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
    json_decref(lockstep->next);
    json_decref(lockstep->taken);
    pthread_cond_destroy(&lockstep->changed);
    pthread_mutex_destroy(&lockstep->lock);
    free(lockstep->rig);
    free(lockstep->join_path);
    free(lockstep->join_body);
    free(lockstep);
}

void locksteps_finish(struct camrig *client) {
    list_for_each_safe (place, &client->locksteps) {
        destroy_lockstep(lockstep_at(place));
    }
    map_finish(&client->joined_rigs, NULL);
}

static char *join_body(const char *displays) {
    struct buffer body = {0};
    emit_object_begin(&body, NULL);
    if (displays) {
        char *names = must_copy_text(displays);
        char *rest = NULL;
        emit_array_begin(&body, "displays");
        for (char *name = strtok_r(names, ", ", &rest); name; name = strtok_r(NULL, ", ", &rest)) {
            emit_string(&body, NULL, name);
        }
        emit_array_end(&body);
        free(names);
    }
    emit_object_end(&body);
    return buffer_take(&body);
}

static void enrol(void *subject) {
    struct camrig_lockstep *lockstep = subject;
    list_append(&lockstep->client->locksteps, &lockstep->place);
    send_join(lockstep);
}

struct camrig_lockstep *camrig_join(struct camrig *client, const char *rig, const char *displays,
                                    const char *query) {
    pthread_mutex_lock(&client->lock);
    bool joined_already = map_put(&client->joined_rigs, rig, client) != NULL;
    pthread_mutex_unlock(&client->lock);
    if (joined_already) {
        return NULL;
    }
    char *action = query && *query ? must_format("join?%s", query) : must_copy_text("join");
    struct camrig_lockstep *lockstep = must_alloc(sizeof *lockstep);
    *lockstep = (struct camrig_lockstep){
        .client = client,
        .rig = must_copy_text(rig),
        .join_path = action_path(rig, action),
        .join_body = join_body(displays),
        .layout = matrix_layout_of(action),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .changed = PTHREAD_COND_INITIALIZER,
        .taken_swapped = true,
        .taken_void = true,
        .joining.answer = on_joined,
    };
    free(action);
    list_init(&lockstep->joining.place);
    client_post(client, enrol, lockstep);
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
    /* The name is released after the task is queued, so a new join cannot overtake the leave. */
    struct camrig *client = lockstep->client;
    char *rig = must_copy_text(lockstep->rig);
    client_post(client, withdraw, lockstep);
    pthread_mutex_lock(&client->lock);
    map_remove(&client->joined_rigs, rig);
    pthread_mutex_unlock(&client->lock);
    free(rig);
}

/* With the lock held. Returns false once the deadline has passed. */
static bool await_change(struct camrig_lockstep *lockstep, double deadline) {
    struct timespec until = {(time_t)deadline, (long)(fmod(deadline, 1) * 1e9)};
    return pthread_cond_clockwait(&lockstep->changed, &lockstep->lock, CLOCK_MONOTONIC, &until) ==
           0;
}

static double deadline_in(double timeout) {
    return local_now() + fmin(fmax(timeout, 0), LONGEST_WAIT);
}

bool camrig_wait_frame(struct camrig_lockstep *lockstep, double timeout,
                       struct camrig_frame *frame) {
    double deadline = deadline_in(timeout);
    pthread_mutex_lock(&lockstep->lock);
    while (!lockstep->next && await_change(lockstep, deadline)) {
    }
    json_t *message = lockstep->next;
    if (message) {
        lockstep->next = NULL;
        lockstep->taken_number = message_count(message, "frame");
        lockstep->taken_swapped = lockstep->next_swapped;
        lockstep->taken_void = false;
    }
    pthread_mutex_unlock(&lockstep->lock);
    if (!message) {
        return false;
    }
    json_decref(lockstep->taken);
    lockstep->taken = message;
    if (frame) {
        frame->number = message_count(message, "frame");
        frame->moment = json_number_value(json_object_get(message, "time"));
    }
    return true;
}

bool camrig_frame_view(const struct camrig_lockstep *lockstep, const char *display,
                       enum camrig_eye eye, struct camrig_view *view) {
    const json_t *views = json_object_get(json_object_get(lockstep->taken, "body"), "views");
    const json_t *body = json_object_get(views, display);
    if (eye != CAMRIG_EYE_ONLY) {
        body = json_object_get(body, eye == CAMRIG_EYE_LEFT ? "left" : "right");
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
    json_t *views = json_object_get(json_object_get(lockstep->taken, "body"), "views");
    const json_t *view = json_object_iter_value(json_object_iter(views));
    const json_t *left = json_object_get(view, "left");
    struct tracked_list list;
    tracked_list_read(&list, left ? left : view);
    return tracked_list_find(&list, name, thing);
}

double camrig_frame_scene_time(const struct camrig_lockstep *lockstep) {
    struct scene_clock clock = snapshot_read_clock(json_object_get(lockstep->taken, "body"));
    return scene_clock_time(&clock, json_number_value(json_object_get(lockstep->taken, "time")));
}

void camrig_ready(struct camrig_lockstep *lockstep) {
    pthread_mutex_lock(&lockstep->lock);
    bool is_void = lockstep->taken_void;
    pthread_mutex_unlock(&lockstep->lock);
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
    pthread_mutex_lock(&lockstep->lock);
    while (!lockstep->taken_swapped && await_change(lockstep, deadline)) {
    }
    bool swapped = lockstep->taken_swapped;
    pthread_mutex_unlock(&lockstep->lock);
    return swapped;
}
