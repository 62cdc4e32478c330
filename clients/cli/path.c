#include "clients/cli/path.h"

#include <ctype.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/json/read.h"

static const char prefix[] = "/v1/";

static const char *const routes[] = {"cameras",      "presets",      "paths",   "rigs",  "blobs",
                                     "batch",        "backup",       "nodes",   "time",  "health",
                                     "openapi.json", "calibrations", "screens", "scene", NULL};

void path_append_escaped(struct buffer *path, const char *text, const char *kept) {
    for (; *text; text++) {
        unsigned char c = (unsigned char)*text;
        buffer_printf(path, isalnum(c) || strchr(kept, c) ? "%c" : "%%%02X", c);
    }
}

char *path_of_target(struct cli *cli, const char *target) {
    if (strstr(target, "://")) {
        cli_usage(cli, "a target is a path such as rigs/lobby; the daemon's address goes in --url");
        return NULL;
    }
    target += *target == '/';
    target += strncmp(target, prefix + 1, 3) == 0 ? 3 : 0;
    const char *query = target + strcspn(target, "?");
    size_t length = (size_t)(query - target);
    char *route = must_exist(strndup(target, length - (length > 0 && query[-1] == '/')));
    char *first = must_exist(strndup(route, strcspn(route, "/")));
    bool is_camera = choice_index(routes, first) < 0 && !strchr(route, '/');
    struct buffer path = {0};
    if (!is_camera || name_of(cli, "cameras", route)) {
        buffer_printf(&path, "%s%s", prefix, is_camera ? "cameras/" : "");
        path_append_escaped(&path, route, "/_.-");
        path_append_escaped(&path, query, "?&=%,_.-");
    }
    free(first);
    free(route);
    return path.length > 0 ? buffer_take(&path) : NULL;
}

const char *name_of(struct cli *cli, const char *kind, const char *given) {
    size_t length = strlen(kind);
    given += strncmp(given, kind, length) == 0 && given[length] == '/' ? length + 1 : 0;
    struct problem problem;
    return name_check(given, "name", &problem) || cli_usage(cli, "%s", problem.detail) ? given
                                                                                       : NULL;
}

bool display_name_of(struct cli *cli, const char *given, struct display_name *name) {
    char *copy = must_copy_text(given);
    char *rig = copy + (strncmp(copy, "rigs/", strlen("rigs/")) == 0 ? strlen("rigs/") : 0);
    char *display = rig + strcspn(rig, "/");
    if (*display) {
        *display++ = '\0';
        display += strncmp(display, "views/", strlen("views/")) == 0 ? strlen("views/") : 0;
    }
    bool is_valid = name_of(cli, "rigs", rig) && (!*display || name_of(cli, "views", display));
    if (is_valid) {
        name_copy(name->rig, rig);
        name_copy(name->display, display);
    }
    free(copy);
    return is_valid;
}

char *path_of(struct cli *cli, const char *kind, const char *given, const char *suffix) {
    const char *name = name_of(cli, kind, given);
    return name ? must_format("%s%s/%s%s", prefix, kind, name, suffix) : NULL;
}

void path_add_query(struct buffer *path, const char *name, const char *value) {
    const char *query = strchr(buffer_text(path), '?');
    size_t length = strlen(name);
    for (const char *at = query; at; at = strchr(at + 1, '&')) {
        if (strncmp(at + 1, name, length) == 0 && at[length + 1] == '=') {
            return;
        }
    }
    buffer_printf(path, "%c%s=", query ? '&' : '?', name);
    path_append_escaped(path, value, ",_.-");
}

void path_add_options(const struct cli *cli, struct buffer *path) {
    for (enum option_id id = 0; id < OPTION_COUNT; id++) {
        if (option_table[id].type == TYPE_QUERY && cli_option(cli, id)) {
            path_add_query(path, option_table[id].field, cli_option(cli, id));
        }
    }
}

const char *path_client_name(const struct cli *cli) {
    const char *name = cli_option(cli, OPTION_CLIENT);
    return name ? name : "camrigctl";
}

const char *path_for_people(const char *path, struct buffer *text) {
    path += strlen(prefix);
    buffer_append(text, path, strcspn(path, "?"));
    return buffer_text(text);
}
