/* Lets a system test use libcamrig: each line of JSON on stdin is a command, which gets a
 * line of type "result" on stdout. Callbacks and lockstep frames print lines of their own. */
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "clients/c/system/system.h"
#include "clients/c/value.h"
#include "protocol/base/alloc.h"
#include "tests/clients/output.h"

enum {
    MOST_SUBSCRIPTIONS = 1024,
};

struct slot {
    struct driver *driver;
    struct camrig_subscription *subscription;
    struct camrig_events *events;
    struct camrig_warp_subscription *warp;
    bool blocks; /* its callback waits for the command "release" */
};

struct driver {
    struct camrig *client;
    struct slot slots[MOST_SUBSCRIPTIONS];
    struct lock *lock;
    int releases; /* guarded by `lock` */
    struct camrig_lockstep *lockstep;
    struct camrig_warp_subscription *warps;
    char *display;
    enum camrig_eye eye;
    struct thread *renderer;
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

static void await_release(struct driver *driver) {
    lock_acquire(driver->lock);
    while (driver->releases == 0) {
        lock_wait(driver->lock, INFINITY);
    }
    driver->releases--;
    lock_release(driver->lock);
}

static void release(struct driver *driver) {
    lock_acquire(driver->lock);
    driver->releases++;
    lock_notify(driver->lock);
    lock_release(driver->lock);
}

static const char *text_of(const struct value *command, const char *key) {
    return value_string(value_member(command, key));
}

static double number_of(const struct value *command, const char *key) {
    return value_number(value_member(command, key));
}

static struct slot *slot_of(struct driver *driver, const struct value *command) {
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
    put_number(&line, "id", (uint64_t)(slot - slot->driver->slots));
    if (body) {
        put_json(&line, "body", body);
    }
    struct camrig_error error;
    if (slot->blocks && !camrig_call(slot->driver->client, "GET", "time", NULL, NULL, &error)) {
        output_error(&line, "error", &error);
    }
    output_end(&line);
    if (slot->blocks) {
        await_release(slot->driver);
    }
}

static void run_connect(struct driver *driver, const struct value *command, struct buffer *result) {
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

static void run_call(struct driver *driver, const struct value *command, struct buffer *result) {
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
        put_json(result, "value", reply);
    }
    camrig_free(reply);
}

static void run_send(struct driver *driver, const struct value *command, struct buffer *result) {
    put_bool(result, "value",
             camrig_send(driver->client, text_of(command, "method"), text_of(command, "path"),
                         text_of(command, "body"), NULL));
}

static void run_subscribe(struct driver *driver, const struct value *command,
                          struct buffer *result) {
    (void)result;
    struct slot *slot = slot_of(driver, command);
    slot->driver = driver;
    slot->blocks = value_is(value_member(command, "blocks"), VALUE_TRUE);
    struct camrig_subscribe_options options = {
        .on_update = on_update, .context = slot, .delay = number_of(command, "delay")};
    if (value_is(value_member(command, "silent"), VALUE_TRUE)) {
        options.on_update = NULL;
    }
    slot->subscription = camrig_subscribe(driver->client, text_of(command, "path"), &options);
}

static void run_unsubscribe(struct driver *driver, const struct value *command,
                            struct buffer *result) {
    (void)result;
    camrig_unsubscribe(slot_of(driver, command)->subscription);
}

static void output_wand(struct buffer *out, const struct camrig_tracked *wand) {
    put_json(out, "wand", "{");
    put_numbers(out, "position", wand->position, 3);
    put_numbers(out, "quaternion", wand->quaternion, 4);
    put_json(out, "buttons", "[");
    for (int i = 0; i < 2; i++) {
        put_bool(out, NULL, wand->buttons >> i & 1);
    }
    buffer_append_text(out, "]");
    put_numbers(out, "analog", wand->analog, 2);
    buffer_append_text(out, "}");
}

static void run_sample(struct driver *driver, const struct value *command, struct buffer *result) {
    double origin[3];
    for (size_t i = 0; i < 3; i++) {
        origin[i] = value_number(value_item(value_member(command, "origin"), i));
    }
    bool timed = value_member(command, "time") != NULL;
    struct camrig_view view;
    struct camrig_float_matrices floats;
    uint64_t before = allocations;
    double time = timed ? number_of(command, "time") : camrig_now(driver->client);
    if (camrig_sample(slot_of(driver, command)->subscription, time, &view)) {
        camrig_to_floats(&view, origin, &floats);
        put_number(result, "allocations", allocations - before);
        output_view(result, "value", &view);
        output_floats(result, "floats", &floats);
        put_number(result, "allocations_with_output", allocations - before);
    }
    struct camrig_tracked wand;
    if (camrig_sample_tracked(slot_of(driver, command)->subscription, time, "wand", &wand)) {
        output_wand(result, &wand);
    }
}

static void run_scene_time(struct driver *driver, const struct value *command,
                           struct buffer *result) {
    put_number(
        result, "value",
        camrig_scene_time(slot_of(driver, command)->subscription, number_of(command, "time")));
}

static void run_gather(struct driver *driver, const struct value *command, struct buffer *result) {
    (void)result;
    slot_of(driver, command)->events =
        camrig_subscribe_events(driver->client, text_of(command, "path"), NULL);
}

static void run_take(struct driver *driver, const struct value *command, struct buffer *result) {
    struct camrig_events *events = slot_of(driver, command)->events;
    bool missed = false;
    put_json(result, "value", "{");
    put_json(result, "events", "[");
    for (const struct camrig_event *event;
         (event = camrig_next_event(events, number_of(command, "time")));) {
        missed |= event->missed;
        if (!event->missed) {
            output_event(result, event);
        }
    }
    buffer_append_text(result, "]");
    put_bool(result, "missed", missed);
    buffer_append_text(result, "}");
}

static void run_stop_gathering(struct driver *driver, const struct value *command,
                               struct buffer *result) {
    (void)result;
    camrig_unsubscribe_events(slot_of(driver, command)->events);
}

/* The first call subscribes. */
static void run_blend_sum(struct driver *driver, const struct value *command,
                          struct buffer *result) {
    if (!driver->warps) {
        driver->warps = camrig_subscribe_warp(driver->client, text_of(command, "path"));
    }
    const struct camrig_warp *warp = camrig_get_warp(driver->warps);
    double sum = 0;
    for (int i = 0; warp && i < warp->blend.width * warp->blend.height * warp->blend.channels;
         i++) {
        sum += warp->blend.samples[i];
    }
    put_number(result, "value", sum);
}

static void run_subscribe_warp(struct driver *driver, const struct value *command,
                               struct buffer *result) {
    (void)result;
    slot_of(driver, command)->warp =
        camrig_subscribe_warp(driver->client, text_of(command, "path"));
}

static void run_unsubscribe_warp(struct driver *driver, const struct value *command,
                                 struct buffer *result) {
    (void)result;
    camrig_unsubscribe_warp(slot_of(driver, command)->warp);
}

static void run_warp(struct driver *driver, const struct value *command, struct buffer *result) {
    struct slot *slot = slot_of(driver, command);
    const struct camrig_warp *warp = camrig_get_warp(slot->warp);
    struct camrig_view view;
    if (warp && camrig_sample(slot->subscription, INFINITY, &view)) {
        output_warp(result, "value", warp, &view, (int)number_of(command, "width"),
                    (int)number_of(command, "height"));
    }
}

static void run_now(struct driver *driver, const struct value *command, struct buffer *result) {
    (void)command;
    put_number(result, "value", camrig_now(driver->client));
}

static void print_frame(const struct driver *driver, const char *type, struct camrig_frame frame) {
    struct buffer line = output_begin(type);
    struct camrig_view view;
    put_number(&line, "frame", frame.number);
    put_number(&line, "moment", frame.moment);
    put_number(&line, "sceneTime", camrig_frame_scene_time(driver->lockstep));
    if (camrig_frame_view(driver->lockstep, driver->display, driver->eye, &view)) {
        output_view(&line, "view", &view);
    }
    struct camrig_tracked wand;
    if (camrig_frame_tracked(driver->lockstep, "wand", &wand)) {
        output_wand(&line, &wand);
    }
    output_end(&line);
}

static void render(void *context) {
    struct driver *driver = context;
    struct camrig_frame frame;
    while (!driver->leaving) {
        if (!camrig_wait_frame(driver->lockstep, 0.02, &frame)) {
            continue;
        }
        bool hangs = atomic_exchange(&driver->hanging, false);
        print_frame(driver, hangs ? "hang" : "draw", frame);
        if (hangs) {
            await_release(driver);
        }
        camrig_ready(driver->lockstep);
        while (!driver->leaving && !camrig_wait_swap(driver->lockstep, 0.02)) {
        }
        print_frame(driver, "swap", frame);
    }
}

static void run_join(struct driver *driver, const struct value *command, struct buffer *result) {
    const char *display = text_of(command, "display");
    struct camrig_lockstep *lockstep =
        camrig_join(driver->client, text_of(command, "rig"), display, text_of(command, "query"));
    put_bool(result, "value", lockstep != NULL);
    if (lockstep) {
        driver->lockstep = lockstep;
        driver->display = must_copy_text(display);
        driver->eye = text_of(command, "eye") ? CAMRIG_EYE_RIGHT : CAMRIG_EYE_ONLY;
        driver->leaving = false;
        thread_start(&driver->renderer, render, driver);
    }
}

static void stop_rendering(struct driver *driver) {
    if (driver->lockstep) {
        driver->leaving = true;
        thread_join(driver->renderer);
        free(driver->display);
    }
}

static void run_leave(struct driver *driver, const struct value *command, struct buffer *result) {
    (void)command, (void)result;
    stop_rendering(driver);
    camrig_leave(driver->lockstep);
    driver->lockstep = NULL;
}

static void run_hang(struct driver *driver, const struct value *command, struct buffer *result) {
    (void)command, (void)result;
    driver->hanging = true;
}

static void run_release(struct driver *driver, const struct value *command, struct buffer *result) {
    (void)command, (void)result;
    release(driver);
}

static const struct {
    const char *name;
    void (*run)(struct driver *driver, const struct value *command, struct buffer *result);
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
    {"blendSum", run_blend_sum},
    {"subscribeWarp", run_subscribe_warp},
    {"unsubscribeWarp", run_unsubscribe_warp},
    {"warp", run_warp},
    {"now", run_now},
    {"join", run_join},
    {"leave", run_leave},
    {"hang", run_hang},
    {"release", run_release},
};

static bool read_line(struct buffer *line) {
    line->length = 0;
    for (int c; (c = getchar()) != EOF && c != '\n';) {
        buffer_append(line, &(char){(char)c}, 1);
    }
    return line->length > 0;
}

int main(void) {
    if (__sanitizer_install_malloc_and_free_hooks) {
        __sanitizer_install_malloc_and_free_hooks(count_allocation, ignore_release);
    }
    struct driver driver = {.lock = lock_create()};
    struct buffer line = {0};
    while (read_line(&line)) {
        struct value *command = must_exist(value_parse(line.data, line.length));
        struct buffer result = output_begin("result");
        for (size_t i = 0; i < ARRAY_LENGTH(COMMANDS); i++) {
            if (strcmp(COMMANDS[i].name, text_of(command, "do")) == 0) {
                COMMANDS[i].run(&driver, command, &result);
            }
        }
        output_end(&result);
        value_release(command);
    }
    buffer_finish(&line);
    /* Subscriptions and the lockstep are left for camrig_close() to free. */
    release(&driver);
    stop_rendering(&driver);
    camrig_close(driver.client);
    lock_destroy(driver.lock);
    return 0;
}
