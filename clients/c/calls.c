#include "clients/c/calls.h"

#include <math.h>
#include <stdlib.h>

#include "clients/c/error.h"
#include "protocol/base/alloc.h"

struct call {
    struct camrig *client;
    char *method, *path, *body;
    const uint64_t *if_rev;
    /* The rest is for a call with a reply. Until it is sent, it is among the waiting calls. */
    struct pending pending;
    double deadline;
    struct lock *lock; /* guards `is_done` */
    bool is_done;
    bool succeeded;
    char *reply;
    struct camrig_error error;
};

/* The body becomes part of a message, so it is checked here, where the fault can still be named. */
static struct call *create_call(struct camrig *client, const char *method, const char *path,
                                const char *body, struct camrig_error *error) {
    struct value *value = NULL;
    if (body && *body && !(value = value_parse_strictly(body, error))) {
        return NULL;
    }
    struct call *call = must_alloc(sizeof *call);
    call->client = client;
    call->method = must_copy_text(method);
    call->path = path_complete(path);
    call->body = value_text(value);
    value_release(value);
    return call;
}

static void destroy_call(struct call *call) {
    free(call->method);
    free(call->path);
    free(call->body);
    free(call->reply);
    free(call);
}

static void transmit(struct call *call, struct pending *pending) {
    struct link_request request = {call->method, call->path, call->body, call->if_rev};
    link_send(&call->client->link, request, pending);
}

static void on_answer(struct pending *pending, const struct camrig_error *error,
                      const struct value *body) {
    struct call *call = CONTAINER_OF(pending, struct call, pending);
    call->succeeded = !error;
    if (error) {
        call->error = *error;
    } else if (body && !value_is(body, VALUE_NULL)) {
        call->reply = value_text(body);
    }
    lock_acquire(call->lock);
    call->is_done = true;
    lock_notify(call->lock);
    lock_release(call->lock);
}

static struct call *first_waiting(struct camrig *client) {
    struct list *calls = &client->waiting_calls;
    return list_is_empty(calls) ? NULL : CONTAINER_OF(calls->next, struct call, pending.place);
}

static void give_up(struct call *call, const struct camrig_error *error) {
    list_remove(&call->pending.place);
    on_answer(&call->pending, error, NULL);
}

void calls_connected(struct camrig *client) {
    for (struct call *call; (call = first_waiting(client));) {
        list_remove(&call->pending.place);
        transmit(call, &call->pending);
    }
}

void calls_disconnected(struct camrig *client, const struct camrig_error *why) {
    bool hopeless = why->status == 401 || why->status == 403;
    for (struct call *call; hopeless && (call = first_waiting(client));) {
        give_up(call, why);
    }
}

/* Only the client's thread writes the state, so it may read it with no lock. */
static void explain_absence(const struct camrig *client, struct camrig_error *error) {
    bool known = client->state == CAMRIG_DISCONNECTED;
    error_set(error, ERROR_UNREACHABLE, "%s", known ? client->why.detail : "No daemon answers yet");
}

double calls_tick(struct camrig *client, double now) {
    struct call *call;
    while ((call = first_waiting(client)) && call->deadline <= now) {
        struct camrig_error error;
        explain_absence(client, &error);
        give_up(call, &error);
    }
    return call ? call->deadline : INFINITY;
}

static void start_call(void *subject) {
    struct call *call = subject;
    struct camrig *client = call->client;
    if (client->link.up) {
        transmit(call, &call->pending);
    } else {
        call->deadline = local_now() + client->options.connect_timeout;
        list_append(&client->waiting_calls, &call->pending.place);
    }
}

static bool call_and_wait(struct camrig *client, struct link_request request, char **reply,
                          struct camrig_error *error) {
    if (reply) {
        *reply = NULL;
    }
    if (thread_is_current(client->thread)) {
        return error_set(error, ERROR_ARGUMENT,
                         "A callback cannot wait for a reply; use camrig_send");
    }
    struct call *call = create_call(client, request.method, request.path, request.body, error);
    if (!call) {
        return false;
    }
    call->if_rev = request.if_rev;
    call->pending.answer = on_answer;
    call->lock = lock_create();
    client_post(client, start_call, call);
    lock_acquire(call->lock);
    while (!call->is_done) {
        lock_wait(call->lock, INFINITY);
    }
    lock_release(call->lock);
    lock_destroy(call->lock);
    bool succeeded = call->succeeded;
    if (!succeeded && error) {
        *error = call->error;
    }
    if (reply) {
        *reply = call->reply;
        call->reply = NULL;
    }
    destroy_call(call);
    return succeeded;
}

bool camrig_call(struct camrig *client, const char *method, const char *path, const char *body,
                 char **reply, struct camrig_error *error) {
    return call_and_wait(client, (struct link_request){method, path, body, NULL}, reply, error);
}

bool camrig_call_if_rev(struct camrig *client, uint64_t rev, const char *method, const char *path,
                        const char *body, char **reply, struct camrig_error *error) {
    return call_and_wait(client, (struct link_request){method, path, body, &rev}, reply, error);
}

void camrig_free(char *reply) {
    free(reply);
}

static void send_and_forget(void *subject) {
    struct call *call = subject;
    if (call->client->link.up) {
        transmit(call, NULL);
    }
    destroy_call(call);
}

bool camrig_send(struct camrig *client, const char *method, const char *path, const char *body,
                 struct camrig_error *error) {
    struct camrig_error why = {.detail = "No daemon answers yet"};
    if (camrig_get_state(client, &why) != CAMRIG_CONNECTED) {
        return error_set(error, ERROR_UNREACHABLE, "%s", why.detail);
    }
    struct call *call = create_call(client, method, path, body, error);
    if (call) {
        client_post(client, send_and_forget, call);
    }
    return call != NULL;
}
