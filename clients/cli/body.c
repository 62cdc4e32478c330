#include "clients/cli/body.h"

#include <stdlib.h>
#include <unistd.h>

#include "clients/cli/files.h"
#include "protocol/base/alloc.h"
#include "protocol/json/parse.h"
#include "protocol/json/read.h"

void body_put(json_t *body, const char *field, json_t *value) {
    for (const char *dot; (dot = strchr(field, '.')); field = dot + 1) {
        json_t *inner = json_object_getn(body, field, (size_t)(dot - field));
        if (!json_is_object(inner)) {
            inner = json_object();
            json_object_setn_new_nocheck(body, field, (size_t)(dot - field), inner);
        }
        body = inner;
    }
    json_object_set_new_nocheck(body, field, value);
}

/* "2" is a number and "0,2,8" an array of them; anything else is NULL. */
static json_t *parse_numbers(const char *text) {
    json_t *numbers = json_array();
    double number;
    while ((text = scan_number(text + strspn(text, " "), &number))) {
        json_array_append_new(numbers, json_real(number));
        if (*text != ',') {
            break;
        }
        text++;
    }
    json_t *value = json_array_size(numbers) == 1 ? json_array_get(numbers, 0) : numbers;
    value = text && !*text ? json_incref(value) : NULL;
    json_decref(numbers);
    return value;
}

/* These hold a name or free text, so preset=1 and label=[spare] mean what they say. */
static bool holds_text(const char *field) {
    static const char *const names[] = {"label", "name", "preset", "camera", "from", "path", NULL};
    const char *dot = strrchr(field, '.');
    return strncmp(field, "data.", 5) != 0 && choice_index(names, dot ? dot + 1 : field) >= 0;
}

static json_t *parse_value(const char *field, const char *text, struct problem *problem) {
    static const char *const words[] = {"true", "false", NULL};
    bool is_json = strcmp(text, "null") == 0 ||
                   (!holds_text(field) && (strspn(text, "[{\"") || choice_index(words, text) >= 0));
    if (is_json) {
        return parse_json(text, strlen(text), problem);
    }
    json_t *value = holds_text(field) ? NULL : parse_numbers(text);
    value = value ? value : json_string(text);
    if (!value) {
        problem_set(problem, PROBLEM_BAD_JSON, NULL, "the text is not UTF-8");
    }
    return value;
}

static bool apply_assignment(struct cli *cli, json_t *body, const char *field, const char *text) {
    if (!*field || *field == '.' || strstr(field, "..") || field[strlen(field) - 1] == '.') {
        return cli_usage(cli, "\"%s\" is not a field, such as yaw or projection.fovy", field);
    }
    struct problem problem;
    json_t *value = parse_value(field, text, &problem);
    if (!value) {
        return cli_usage(cli, "the value of %s: %s", field, problem.detail);
    }
    body_put(body, field, value);
    return true;
}

static bool apply_change(struct cli *cli, json_t *body, const char *change) {
    const char *equals = strchr(change, '=');
    /* A file's name may have "=" in it too, but a field has no "/". */
    if (equals && !memchr(change, '/', (size_t)(equals - change))) {
        char *field = must_exist(strndup(change, (size_t)(equals - change)));
        bool applied = apply_assignment(cli, body, field, equals + 1);
        free(field);
        return applied;
    }
    if (!strpbrk(change, "./-") && access(change, F_OK) != 0) {
        return cli_usage(cli, "\"%s\" is neither FIELD=VALUE nor a file", change);
    }
    struct problem problem;
    json_t *object = file_read_object(change, &problem);
    if (!object) {
        return cli_fail(cli, "bad_file", "%s", problem.detail);
    }
    json_object_update_recursive(body, object);
    json_decref(object);
    return true;
}

static json_t *split_words(const char *text) {
    json_t *words = json_array();
    for (size_t length; *(text += strspn(text, ", ")); text += length) {
        length = strcspn(text, ", ");
        json_array_append_new(words, json_stringn_nocheck(text, length));
    }
    return words;
}

static json_t *option_to_json(enum option_type type, const struct option_value *value) {
    if (type == TYPE_SWITCH) {
        return json_true();
    }
    if (type == TYPE_WORDS) {
        return split_words(value->text);
    }
    if (type == TYPE_TEXT) {
        return json_string_nocheck(value->text);
    }
    if (value->count == 1) {
        return json_real(value->numbers[0]);
    }
    json_t *numbers = json_array();
    for (size_t i = 0; i < value->count; i++) {
        json_array_append_new(numbers, json_real(value->numbers[i]));
    }
    return numbers;
}

static bool apply_options(struct cli *cli, json_t *body) {
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        const struct option_entry *option = &option_table[id];
        if (option->field && option->type != TYPE_QUERY && cli_option(cli, id)) {
            body_put(body, option->field,
                     option_to_json(option->type, &cli->arguments.options[id]));
        }
    }
    const char *easing = cli_option(cli, OPTION_EASING);
    if (easing && !cli_option(cli, OPTION_TRANSITION)) {
        return cli_usage(cli, "--easing needs --transition");
    }
    return !easing || apply_assignment(cli, body, "transition.easing", easing);
}

json_t *body_from_arguments(struct cli *cli, size_t first_change) {
    json_t *body = json_object();
    bool done = true;
    for (size_t i = first_change; done && i < cli->arguments.count; i++) {
        done = apply_change(cli, body, cli->arguments.operands[i]);
    }
    if (!done || !apply_options(cli, body)) {
        json_decref(body);
        return NULL;
    }
    return body;
}
