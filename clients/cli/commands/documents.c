/* list, get, set, delete and call. */
#include <ctype.h>
#include <stdlib.h>

#include "clients/cli/body.h"
#include "clients/cli/path.h"
#include "clients/cli/print.h"
#include "clients/cli/request.h"
#include "protocol/base/alloc.h"
#include "protocol/json/read.h"

/* What `list` shows of a reply, in the same shape: a collection, a rig's displays, or one document
 * as its collection would have it. NULL if it is none of these. */
static json_t *listing_of(json_t *body, const char *kind) {
    json_t *displays = json_object_get(body, "displays");
    json_t *name = json_object_get(body, "name");
    if (name && displays) {
        return json_pack("{sO}", "displays", displays);
    }
    if (name) {
        return json_pack("{s[{sO sO*}]}", kind, "name", name, "label",
                         json_object_get(body, "label"));
    }
    bool is_collection = json_object_size(body) == 1 && json_is_array(json_object_get(body, kind));
    return is_collection ? json_incref(body) : NULL;
}

bool run_list(struct cli *cli) {
    const char *target = cli_operand(cli, 0, "cameras");
    if (strcmp(target, "nodes") == 0) {
        return run_nodes(cli);
    }
    char *path = path_of_target(cli, target);
    json_t *body = request_json(cli, "GET", must_copy_text(path), NULL);
    struct buffer kind = {0};
    json_t *listing = NULL;
    if (body) {
        kind.length = strcspn(path_for_people(path, &kind), "/");
        listing = listing_of(body, buffer_text(&kind));
    }
    bool has_displays = json_object_get(listing, "displays") != NULL;
    bool done = listing ? cli_show(cli, listing, has_displays ? print_displays : print_collection)
                        : body && cli_usage(cli, "%s is not a list; get prints it", target);
    buffer_finish(&kind);
    json_decref(body);
    free(path);
    return done;
}

/* A key may have dots of its own, as a display's name may, so each split is tried. */
static json_t *find_field(json_t *value, const char *field) {
    for (size_t length = 0;; length++) {
        length += strcspn(field + length, ".");
        json_t *member = json_object_getn(value, field, length);
        if (json_is_array(value) && length > 0 && strspn(field, "0123456789") == length) {
            member = json_array_get(value, strtoul(field, NULL, 10));
        }
        if (!field[length]) {
            return member;
        }
        json_t *found = member ? find_field(member, field + length + 1) : NULL;
        if (found) {
            return found;
        }
    }
}

static void print_field(const json_t *value) {
    if (json_is_object(value)) {
        print_document(value);
        return;
    }
    struct buffer text = {0};
    append_value(&text, value, true);
    puts(buffer_text(&text));
    buffer_finish(&text);
}

static bool refuse_field(struct cli *cli, const json_t *body, const char *field) {
    json_t *leaves = flatten(body);
    const char **known = must_alloc((json_object_size(leaves) + 1) * sizeof *known);
    const char *inner = NULL; /* "projection.fovy" for "fovy" */
    size_t count = 0;
    for (void *at = json_object_iter(leaves); at; at = json_object_iter_next(leaves, at)) {
        const char *leaf = known[count++] = json_object_iter_key(at);
        const char *dot = strrchr(leaf, '.');
        inner = dot && strcmp(dot + 1, field) == 0 ? leaf : inner;
    }
    struct problem problem;
    problem_set(&problem, PROBLEM_UNKNOWN_FIELD, NULL, "%s has no field %s",
                cli_operand(cli, 0, ""), field);
    problem_suggest(&problem, inner ? inner : field, known);
    free(known);
    json_decref(leaves);
    return cli_fail(cli, problem_code(&problem), "%s", problem.detail);
}

bool run_get(struct cli *cli) {
    json_t *body = request_json(cli, "GET", path_of_target(cli, cli_operand(cli, 0, "")), NULL);
    const char *field = cli_operand(cli, 1, NULL);
    if (!body || !field) {
        return cli_show(cli, body, print_document);
    }
    json_t *value = find_field(body, field);
    bool done =
        value ? cli_show(cli, json_incref(value), print_field) : refuse_field(cli, body, field);
    json_decref(body);
    return done;
}

bool run_set(struct cli *cli) {
    char *path = path_of_target(cli, cli_operand(cli, 0, ""));
    json_t *body = path ? body_from_arguments(cli, 1) : NULL;
    struct buffer name = {0};
    struct reply reply;
    bool done = body && request_save(cli, path, body, &reply) &&
                cli_tell(cli, reply.body, "%s %s", reply.status == 201 ? "created" : "set",
                         path_for_people(path, &name));
    buffer_finish(&name);
    json_decref(body);
    free(path);
    return done;
}

bool run_delete(struct cli *cli) {
    char *path = path_of_target(cli, cli_operand(cli, 0, ""));
    struct buffer name = {0};
    bool done = path && cli_tell(cli, request_json(cli, "DELETE", must_copy_text(path), NULL),
                                 "deleted %s", path_for_people(path, &name));
    buffer_finish(&name);
    free(path);
    return done;
}

bool run_call(struct cli *cli) {
    static const char *const methods[] = {"GET", "PUT", "PATCH", "POST", "DELETE", NULL};
    char *method = cli->arguments.operands[0];
    for (char *c = method; *c; c++) {
        *c = (char)toupper((unsigned char)*c);
    }
    struct problem problem;
    if (!choice_parse(methods, method, "METHOD", &(int){0}, &problem)) {
        return cli_usage(cli, "%s", problem.detail);
    }
    bool has_body = cli->arguments.count > 2;
    if (has_body && strcmp(method, "GET") == 0) {
        return cli_usage(cli, "GET has no body, so it takes no changes");
    }
    json_t *body = has_body ? body_from_arguments(cli, 2) : NULL;
    if (has_body && !body) {
        return false;
    }
    char *path = path_of_target(cli, cli_operand(cli, 1, ""));
    return cli_show(cli, request_json(cli, method, path, body), print_document);
}
