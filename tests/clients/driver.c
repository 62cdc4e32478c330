/* Lets a system test use libcamrig: each line of JSON on descriptor 3 is a command, which gets a
 * line of type "result" on stdout. Callbacks and lockstep frames print lines of their own. */
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "tests/clients/output.h"

enum {
    COMMANDS_FD = 3,
    MOST_SUBSCRIPTIONS = 1024,
};

struct slot {
    struct driver *driver;
    struct camrig_subscription *subscription;
    struct camrig_events *events;
    bool blocks; /* its callback waits for the command "release" */
};

struct driver {
    struct camrig *client;
    struct slot slots[MOST_SUBSCRIPTIONS];
    sem_t released;
    struct camrig_lockstep *lockstep;
    char *display;
    enum camrig_eye eye;
    pthread_t renderer;
    atomic_bool leaving, hanging;
};

/* The sanitizer's hook has no context. It is absent from a plain build. */
static _Thread_local uint64_t allocations;
// NOLINTNEXTLINE(bugprone-reserved-identifier)
int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void *, size_t),
                                              void (*)(const volatile void *))
    __attribute__((weak));

static void count_allocation(const volatile void *memory, size_t size) {
    (void)memory, (void)size;
    allocations++;
}

static void ignore_release(const volatile void *memory) {
    (void)memory;
}

static const char *text_of(const json_t *command, const char *key) {
    return json_string_value(json_object_get(command, key));
}

static double number_of(const json_t *command, const char *key) {
    return json_number_value(json_object_get(command, key));
}

static struct slot *slot_of(struct driver *driver, const json_t *command) {
    return &driver->slots[(size_t)number_of(command, "id") % MOST_SUBSCRIPTIONS];
}

static void on_state(void *context, enum camrig_state state, const struct camrig_error *why) {
    (void)context;
    struct buffer line = output_begin(state == CAMRIG_CONNECTED ? "connected" : "disconnected");
    if (why) {
        output_error(&line, "error", why);
    }
    output_end(&line);
}

static void on_error(void *context, const struct camrig_error *error) {
    (void)context;
    struct buffer line = output_begin("error");
    output_error(&line, "error", error);
    output_end(&line);
}

static void on_update(void *context, const char *body) {
    struct slot *slot = context;
    struct buffer line = output_begin(body ? "update" : "gone");
    emit_integer(&line, "id", (uint64_t)(slot - slot->driver->slots));
    if (body) {
        emit_encoded(&line, "body", body, strlen(body));
    }
    struct camrig_error error;
    if (slot->blocks && !camrig_call(slot->driver->client, "GET", "time", NULL, NULL, &error)) {
        output_error(&line, "error", &error);
    }
    output_end(&line);
    if (slot->blocks) {
        sem_wait(&slot->driver->released);
    }
}

static void run_connect(struct driver *driver, const json_t *command, struct buffer *result) {
    struct camrig_options options = {
        .token = text_of(command, "token"),
        .name = text_of(command, "name"),
        .ca_file = text_of(command, "caFile"),
        .connect_timeout = number_of(command, "connectTimeout"),
        .on_state = on_state,
        .on_error = on_error,
    };
    struct camrig_error error;
    driver->client = camrig_connect(text_of(command, "urls"), &options, &error);
    if (!driver->client) {
        output_error(result, "error", &error);
    }
}

static void run_call(struct driver *driver, const json_t *command, struct buffer *result) {
    const char *method = text_of(command, "method");
    const char *path = text_of(command, "path");
    const char *body = text_of(command, "body");
    uint64_t rev = (uint64_t)number_of(command, "ifRev");
    char *reply;
    struct camrig_error error;
    if (!(rev ? camrig_call_if_rev(driver->client, rev, method, path, body, &reply, &error)
              : camrig_call(driver->client, method, path, body, &reply, &error))) {
        output_error(result, "error", &error);
    } else if (reply) {
        emit_encoded(result, "value", reply, strlen(reply));
    }
    camrig_free(reply);
}

static void run_send(struct driver *driver, const json_t *command, struct buffer *result) {
    emit_bool(result, "value",
              camrig_send(driver->client, text_of(command, "method"), text_of(command, "path"),
                          text_of(command, "body"), NULL));
}

static void run_subscribe(struct driver *driver, const json_t *command, struct buffer *result) {
    (void)result;
    struct slot *slot = slot_of(driver, command);
    slot->driver = driver;
    slot->blocks = json_is_true(json_object_get(command, "blocks"));
    struct camrig_subscribe_options options = {
        .on_update = on_update, .context = slot, .delay = number_of(command, "delay")};
    if (json_is_true(json_object_get(command, "silent"))) {
        options.on_update = NULL;
    }
    slot->subscription = camrig_subscribe(driver->client, text_of(command, "path"), &options);
}

static void run_unsubscribe(struct driver *driver, const json_t *command, struct buffer *result) {
    (void)result;
    camrig_unsubscribe(slot_of(driver, command)->subscription);
}

static void output_wand(struct buffer *out, const struct camrig_tracked *wand) {
    emit_object_begin(out, "wand");
    emit_numbers(out, "position", wand->position, 3);
    emit_numbers(out, "quaternion", wand->quaternion, 4);
    emit_array_begin(out, "buttons");
    for (int i = 0; i < 2; i++) {
        emit_bool(out, NULL, wand->buttons >> i & 1);
    }
    emit_array_end(out);
    emit_numbers(out, "analog", wand->analog, 2);
    emit_object_end(out);
}

static void run_sample(struct driver *driver, const json_t *command, struct buffer *result) {
    double origin[3];
    for (size_t i = 0; i < 3; i++) {
        origin[i] = json_number_value(json_array_get(json_object_get(command, "origin"), i));
    }
    bool timed = json_object_get(command, "time") != NULL;
    struct camrig_view view;
    struct camrig_float_matrices floats;
    uint64_t before = allocations;
    double time = timed ? number_of(command, "time") : camrig_now(driver->client);
    if (camrig_sample(slot_of(driver, command)->subscription, time, &view)) {
        camrig_to_floats(&view, origin, &floats);
        emit_integer(result, "allocations", allocations - before);
        output_view(result, "value", &view);
        output_floats(result, "floats", &floats);
        emit_integer(result, "allocations_with_output", allocations - before);
    }
    struct camrig_tracked wand;
    if (camrig_sample_tracked(slot_of(driver, command)->subscription, time, "wand", &wand)) {
        output_wand(result, &wand);
    }
}

static void run_scene_time(struct driver *driver, const json_t *command, struct buffer *result) {
    emit_number(
        result, "value",
        camrig_scene_time(slot_of(driver, command)->subscription, number_of(command, "time")));
}

static void run_gather(struct driver *driver, const json_t *command, struct buffer *result) {
    (void)result;
    slot_of(driver, command)->events =
        camrig_subscribe_events(driver->client, text_of(command, "path"), NULL);
}

static void run_take(struct driver *driver, const json_t *command, struct buffer *result) {
    struct camrig_events *events = slot_of(driver, command)->events;
    bool missed = false;
    emit_object_begin(result, "value");
    emit_array_begin(result, "events");
    for (const struct camrig_event *event;
         (event = camrig_next_event(events, number_of(command, "time")));) {
        missed |= event->missed;
        if (!event->missed) {
            output_event(result, event);
        }
    }
    emit_array_end(result);
    emit_bool(result, "missed", missed);
    emit_object_end(result);
}

static void run_stop_gathering(struct driver *driver, const json_t *command,
                               struct buffer *result) {
    (void)result;
    camrig_unsubscribe_events(slot_of(driver, command)->events);
}

static void run_now(struct driver *driver, const json_t *command, struct buffer *result) {
    (void)command;
    emit_number(result, "value", camrig_now(driver->client));
}

static void print_frame(const struct driver *driver, const char *type, struct camrig_frame frame) {
    struct buffer line = output_begin(type);
    struct camrig_view view;
    emit_integer(&line, "frame", frame.number);
    emit_number(&line, "moment", frame.moment);
    emit_number(&line, "sceneTime", camrig_frame_scene_time(driver->lockstep));
    if (camrig_frame_view(driver->lockstep, driver->display, driver->eye, &view)) {
        output_view(&line, "view", &view);
    }
    struct camrig_tracked wand;
    if (camrig_frame_tracked(driver->lockstep, "wand", &wand)) {
        output_wand(&line, &wand);
    }
    output_end(&line);
}

static void *render(void *context) {
    struct driver *driver = context;
    struct camrig_frame frame;
    while (!driver->leaving) {
        if (!camrig_wait_frame(driver->lockstep, 0.02, &frame)) {
            continue;
        }
        bool hangs = atomic_exchange(&driver->hanging, false);
        print_frame(driver, hangs ? "hang" : "draw", frame);
        if (hangs) {
            sem_wait(&driver->released);
        }
        camrig_ready(driver->lockstep);
        while (!driver->leaving && !camrig_wait_swap(driver->lockstep, 0.02)) {
        }
        print_frame(driver, "swap", frame);
    }
    return NULL;
}

static void run_join(struct driver *driver, const json_t *command, struct buffer *result) {
    const char *display = text_of(command, "display");
    struct camrig_lockstep *lockstep =
        camrig_join(driver->client, text_of(command, "rig"), display, text_of(command, "query"));
    emit_bool(result, "value", lockstep != NULL);
    if (lockstep) {
        driver->lockstep = lockstep;
        driver->display = must_copy_text(display);
        driver->eye = text_of(command, "eye") ? CAMRIG_EYE_RIGHT : CAMRIG_EYE_ONLY;
        driver->leaving = false;
        pthread_create(&driver->renderer, NULL, render, driver);
    }
}

static void stop_rendering(struct driver *driver) {
    if (driver->lockstep) {
        driver->leaving = true;
        pthread_join(driver->renderer, NULL);
        free(driver->display);
    }
}

static void run_leave(struct driver *driver, const json_t *command, struct buffer *result) {
    (void)command, (void)result;
    stop_rendering(driver);
    camrig_leave(driver->lockstep);
    driver->lockstep = NULL;
}

static void run_hang(struct driver *driver, const json_t *command, struct buffer *result) {
    (void)command, (void)result;
    driver->hanging = true;
}

static void run_release(struct driver *driver, const json_t *command, struct buffer *result) {
    (void)command, (void)result;
    sem_post(&driver->released);
}

static const struct {
    const char *name;
    void (*run)(struct driver *driver, const json_t *command, struct buffer *result);
} COMMANDS[] = {
    {"connect", run_connect},
    {"call", run_call},
    {"send", run_send},
    {"subscribe", run_subscribe},
    {"unsubscribe", run_unsubscribe},
    {"sample", run_sample},
    {"sceneTime", run_scene_time},
    {"gather", run_gather},
    {"take", run_take},
    {"stopGathering", run_stop_gathering},
    {"now", run_now},
    {"join", run_join},
    {"leave", run_leave},
    {"hang", run_hang},
    {"release", run_release},
};

int main(void) {
    if (__sanitizer_install_malloc_and_free_hooks) {
        __sanitizer_install_malloc_and_free_hooks(count_allocation, ignore_release);
    }
    struct driver driver = {0};
    sem_init(&driver.released, 0, 0);
    FILE *commands = must_exist(fdopen(COMMANDS_FD, "r"));
    char *line = NULL;
    size_t size = 0;
    while (getline(&line, &size, commands) > 0) {
        json_t *command = must_exist(json_loads(line, 0, NULL));
        struct buffer result = output_begin("result");
        for (size_t i = 0; i < ARRAY_LENGTH(COMMANDS); i++) {
            if (strcmp(COMMANDS[i].name, text_of(command, "do")) == 0) {
                COMMANDS[i].run(&driver, command, &result);
            }
        }
        output_end(&result);
        json_decref(command);
    }
    free(line);
    fclose(commands);
    /* Subscriptions and the lockstep are left for camrig_close() to free. */
    sem_post(&driver.released);
    stop_rendering(&driver);
    camrig_close(driver.client);
    return 0;
}
