/* Open Sound Control as requests. An address is a route without /v1, and then the path of a field:
 * `/cameras/main/projection/fovy 40` is PATCH /v1/cameras/main {"projection":{"fovy":40}}. */
#include <stdlib.h>

#include "daemon/input/driver.h"
#include "daemon/input/osc_packet.h"
#include "protocol/base/alloc.h"

enum {
    MAX_SEGMENTS = 8
};

static const char *const collections[] = {"cameras", "rigs", "presets", "paths", NULL};
static const char *const camera_actions[] = {"move", "drive", "play", "stop", NULL};
/* Many control surfaces can send only numbers: 0 and 1 for a switch, 3 for the preset "3". */
static const char *const switch_fields[] = {"cut",     "loop",    "even_speed",
                                            "pattern", "overlay", NULL};
static const char *const name_fields[] = {"preset", "path", "camera", "from", NULL};
/* These take the seconds of a transition as a second argument. */
static const char *const recall_fields[] = {"preset", "view", NULL};

/* An address, taken apart. */
struct destination {
    enum method method;
    const char *collection;
    const char *name;
    const char *action;                   /* or NULL */
    const char *fields[MAX_SEGMENTS + 1]; /* from the body's top down, ended by NULL */
};

struct translation {
    struct input_write last; /* the request that the next message may add to */
    json_t *earlier;         /* those before it, as a batch has them; or NULL */
    struct buffer addresses;
    bool only_sets;
};

static bool refuse_address(struct problem *problem, const char *address, const char *reason) {
    return problem_set(problem, PROBLEM_NOT_FOUND, NULL, "%s %s", address, reason);
}

/* Cuts up `text`, a copy of the address, and points into it. */
static bool find_destination(const char *address, char *text, struct destination *to,
                             struct problem *problem) {
    char *rest = text + 1;
    *to = (struct destination){.method = METHOD_PATCH, .collection = strsep(&rest, "/")};
    to->name = strsep(&rest, "/");
    if (choice_index(collections, to->collection) < 0 || !rest) {
        return refuse_address(problem, address,
                              "is not an address like /cameras/NAME/FIELD or /rigs/NAME/FIELD");
    }
    for (size_t count = 0; rest; count++) {
        if (count == MAX_SEGMENTS) {
            return refuse_address(problem, address, "has too many parts");
        }
        to->fields[count] = strsep(&rest, "/");
    }

    bool is_camera = strcmp(to->collection, "cameras") == 0;
    if (is_camera && strcmp(to->fields[0], "lock") == 0) {
        return refuse_address(problem, address, "cannot be used: OSC has no reply for the key");
    }
    if (is_camera && choice_index(camera_actions, to->fields[0]) >= 0) {
        to->method = METHOD_POST;
        to->action = to->fields[0];
        memmove(to->fields, to->fields + 1, MAX_SEGMENTS * sizeof *to->fields);
        if (!to->fields[0] && strcmp(to->action, "play") == 0) {
            to->fields[0] = "path";
        }
    } else if (strcmp(to->collection, "presets") == 0 && strcmp(to->fields[0], "from") == 0) {
        to->method = METHOD_PUT;
    }
    return name_check(to->name, NULL, problem);
}

/* A new reference. */
static json_t *coerce(const char *field, json_t *value) {
    if (json_is_number(value) && choice_index(switch_fields, field) >= 0) {
        return json_boolean(json_number_value(value) != 0);
    }
    if (json_is_number(value) && choice_index(name_fields, field) >= 0) {
        return must_exist(json_sprintf("%.15g", json_number_value(value)));
    }
    return json_incref(value);
}

static json_t *make_body(const char *const *fields, json_t *arguments) {
    json_t *body = must_exist(json_object());
    if (!fields[0]) {
        return body;
    }
    size_t count = json_array_size(arguments);
    if (fields[1]) {
        json_object_set_new(body, fields[0], make_body(fields + 1, arguments));
    } else if (count == 1 || (count == 2 && choice_index(recall_fields, fields[0]) >= 0)) {
        json_object_set_new(body, fields[0], coerce(fields[0], json_array_get(arguments, 0)));
        if (count == 2) {
            json_object_set(body, "transition", json_array_get(arguments, 1));
        }
    } else {
        json_object_set(body, fields[0], arguments);
    }
    return body;
}

static bool share_a_field(json_t *first, json_t *second) {
    if (!json_is_object(first) || !json_is_object(second)) {
        return true;
    }
    const char *key;
    json_t *member;
    json_object_foreach (second, key, member) {
        json_t *other = json_object_get(first, key);
        if (other && share_a_field(other, member)) {
            return true;
        }
    }
    return false;
}

static void close_request(struct translation *translation) {
    struct input_write *last = &translation->last;
    if (!translation->earlier) {
        translation->earlier = must_exist(json_array());
    }
    json_array_append_new(translation->earlier,
                          must_exist(json_pack("{ss ss sO}", "method", method_names[last->method],
                                               "path", last->url, "body", last->body)));
    input_write_finish(last);
}

/* Takes over what the request holds. Fields that arrive together are written together, since an
 * eye and a center that are fine as a pair may not be fine one after the other. */
static void add_request(struct translation *translation, struct input_write *request) {
    struct input_write *last = &translation->last;
    if (last->url && last->method == request->method && strcmp(last->url, request->url) == 0 &&
        !share_a_field(last->body, request->body)) {
        json_object_update_recursive(last->body, request->body);
        input_write_finish(request);
        return;
    }
    if (last->url) {
        close_request(translation);
    }
    *last = *request;
}

static char *make_url(const struct destination *to) {
    const char *const segments[] = {"v1", to->collection, to->name, to->action, NULL};
    struct buffer url = {0};
    for (const char *const *segment = segments; *segment; segment++) {
        buffer_append_text(&url, "/");
        buffer_append_text(&url, *segment);
    }
    return buffer_take(&url);
}

/* A button sends 1 when it is pressed, and 0 when it is let go. */
static bool is_release(json_t *arguments) {
    json_t *first = json_array_get(arguments, 0);
    return json_is_false(first) || (json_is_number(first) && json_number_value(first) == 0);
}

static bool add_message(struct translation *translation, const char *address,
                        const struct destination *to, json_t *arguments, struct problem *problem) {
    if (to->fields[0] && json_array_size(arguments) == 0) {
        return problem_set(problem, PROBLEM_MISSING_FIELD, NULL, "%s needs an argument", address);
    }
    if (to->action && !to->fields[0] && strcmp(to->action, "stop") != 0) {
        return refuse_address(problem, address, "needs a field after it, such as /orbit");
    }
    if (!to->fields[0] && is_release(arguments)) {
        return true;
    }
    struct input_write request = {to->method, make_url(to), make_body(to->fields, arguments), NULL};
    add_request(translation, &request);
    buffer_append_text(&translation->addresses, address);
    buffer_append_text(&translation->addresses, " ");
    translation->only_sets = translation->only_sets && to->method == METHOD_PATCH;
    return true;
}

static bool on_message(void *context, const char *address, json_t *arguments,
                       struct problem *problem) {
    struct destination destination;
    char *text = must_copy_text(address);
    bool accepted = find_destination(address, text, &destination, problem) &&
                    add_message(context, address, &destination, arguments, problem);
    free(text);
    return accepted;
}

static void make_write(struct translation *translation, struct input_write *write) {
    if (translation->earlier) {
        close_request(translation);
        write->method = METHOD_POST;
        write->url = must_copy_text("/v1/batch");
        write->body = must_exist(json_pack("{sO}", "requests", translation->earlier));
    } else {
        *write = translation->last;
        translation->last = (struct input_write){0};
    }
    write->key = translation->only_sets ? buffer_take(&translation->addresses) : NULL;
}

/* In a bundle, neighbouring messages to different fields of one route share a body, and several
 * requests become a batch. */
static bool parse(const struct input_url *url, const uint8_t *bytes, size_t length,
                  struct input_write *write, struct problem *problem) {
    (void)url;
    struct translation translation = {.only_sets = true};
    bool accepted = osc_visit_messages(bytes, length, on_message, &translation, problem);
    if (accepted && translation.last.url) {
        make_write(&translation, write);
    }
    input_write_finish(&translation.last);
    json_decref(translation.earlier);
    buffer_finish(&translation.addresses);
    return accepted;
}

const struct input_driver osc_driver = {.parse = parse};
