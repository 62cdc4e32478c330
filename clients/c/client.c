#include "clients/c/client.h"

#include <stdio.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"

struct task {
    void (*run)(void *subject);
    void *subject;
    struct list place;
};

const char *camrig_version(void) {
    return CAMRIG_VERSION;
}

void client_post(struct camrig *client, void (*run)(void *subject), void *subject) {
    struct task *task = must_alloc(sizeof *task);
    *task = (struct task){.run = run, .subject = subject};
    lock_acquire(client->lock);
    list_append(&client->tasks, &task->place);
    lock_release(client->lock);
    link_wake(&client->link);
}

bool client_run_tasks(struct camrig *client) {
    struct list tasks;
    list_init(&tasks);
    lock_acquire(client->lock);
    list_move_all(&tasks, &client->tasks);
    lock_release(client->lock);
    bool any = !list_is_empty(&tasks);
    for (struct list *place; (place = list_pop(&tasks));) {
        struct task *task = CONTAINER_OF(place, struct task, place);
        task->run(task->subject);
        free(task);
    }
    return any;
}

void client_report(struct camrig *client, const struct camrig_error *error) {
    if (client->options.on_error) {
        client->options.on_error(client->options.context, error);
    } else {
        fprintf(stderr, "camrig: %s\n", error->detail);
    }
}

enum camrig_state camrig_get_state(struct camrig *client, struct camrig_error *why) {
    lock_acquire(client->lock);
    enum camrig_state state = client->state;
    if (why && state == CAMRIG_DISCONNECTED) {
        *why = client->why;
    }
    lock_release(client->lock);
    return state;
}

double camrig_now(const struct camrig *client) {
    return camrig_time_at(client, local_now());
}

double camrig_time_at(const struct camrig *client, double monotonic) {
    return remote_clock_at(&client->link.clock, monotonic);
}
