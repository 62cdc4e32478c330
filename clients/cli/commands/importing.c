#include <stdlib.h>

#include "clients/cli/files.h"
#include "clients/cli/folder.h"
#include "clients/cli/import/import.h"
#include "clients/cli/import/meshes/mesh_file.h"
#include "clients/cli/path.h"
#include "clients/cli/print.h"
#include "clients/cli/request.h"
#include "protocol/base/alloc.h"
#include "protocol/blob/content.h"

/* "rooms/Dome 2.mpcdi.xml" gives "Dome_2". */
static char *name_after_file(const char *path) {
    const char *slash = strrchr(path, '/');
    const char *base = slash ? slash + 1 : path;
    char *stem = must_exist(strndup(base, strcspn(base, ".")));
    char *name = import_name_from(stem, "imported");
    free(stem);
    return name;
}

/* The daemon names a request by its place in the batch, which means nothing to the user. */
static bool explain_refusal(struct cli *cli, const json_t *problem, const json_t *batch) {
    double index = member_number(problem, "index");
    const json_t *requests = json_object_get(batch, "requests");
    if (!(index >= 0 && index < (double)json_array_size(requests))) {
        return cli_refused(cli, problem);
    }
    const char *path =
        member_text(json_array_get(requests, (size_t)index), "path") + strlen("/v1/");
    const char *code = member_text(problem, "code");
    if (strcmp(code, "precondition_failed") == 0) {
        return cli_fail(cli, "exists",
                        "%s exists already, so nothing was imported; choose another --name, or "
                        "replace it with --force",
                        path);
    }
    const char *detail = member_text(problem, "detail");
    const char *rest = strstr(detail, "]: ");
    return cli_fail(cli, code, "%s: %s; nothing was imported", path, rest ? rest + 3 : detail);
}

static void add_new_warnings(json_t *warnings, const json_t *more) {
    for (size_t i = 0; i < json_array_size(more); i++) {
        json_t *warning = json_array_get(more, i);
        size_t at = 0;
        while (at < json_array_size(warnings) &&
               !json_equal(json_array_get(warnings, at), warning)) {
            at++;
        }
        if (at == json_array_size(warnings)) {
            json_array_append(warnings, warning);
        }
    }
}

/* `warnings` may be NULL. */
static bool send_batch(struct cli *cli, const struct import *import, bool is_dry_run,
                       json_t *warnings) {
    json_t *batch = import_batch(import, cli_option(cli, OPTION_OVERWRITE) != NULL, is_dry_run);
    struct request request = {.method = "POST", .path = "/v1/batch", .body = batch};
    struct reply reply;
    bool done = request_send(cli, &request, &reply) &&
                (reply.status < 300 || explain_refusal(cli, reply.body, batch));
    const json_t *responses = json_object_get(reply.body, "responses");
    for (size_t i = 0; warnings && i < json_array_size(responses); i++) {
        const json_t *body = json_object_get(json_array_get(responses, i), "body");
        add_new_warnings(warnings, json_object_get(body, "warnings"));
    }
    json_decref(reply.body);
    json_decref(batch);
    return done;
}

static bool check_room(struct cli *cli, const struct import *import) {
    json_t *list = request_json(cli, "GET", must_copy_text("/v1/blobs"), NULL);
    if (!list) {
        return false;
    }
    double total = 0;
    size_t index;
    const char *name;
    json_t *blob;
    json_array_foreach (json_object_get(list, "blobs"), index, blob) {
        total += json_object_get(import->blobs, member_text(blob, "name"))
                     ? 0
                     : member_number(blob, "bytes");
    }
    json_object_foreach (import->blobs, name, blob) {
        total += (double)json_string_length(blob);
    }
    json_decref(list);
    return total <= BLOBS_MAX_BYTES ||
           cli_fail(cli, "limit_exceeded",
                    "the stored meshes and maps would take %.0f MiB, and the limit is %d, so "
                    "nothing was imported; those that no rig uses go after 10 minutes, or can be "
                    "deleted (camrigctl get blobs)",
                    ceil(total / (1 << 20)), BLOBS_MAX_BYTES >> 20);
}

static bool upload_blobs(struct cli *cli, const struct import *import) {
    const char *name;
    json_t *blob;
    json_object_foreach (import->blobs, name, blob) {
        struct buffer bytes = {.data = (char *)json_string_value(blob),
                               .length = json_string_length(blob)};
        struct request request = {.method = "POST", .path = "/v1/blobs", .upload = &bytes};
        struct reply reply;
        if (!request_send(cli, &request, &reply) || !reply_accept(cli, &reply)) {
            return false;
        }
        json_decref(reply.body);
    }
    return true;
}

/* Blobs cannot be part of the batch, so it is tried without them before they are stored. */
static bool send_import(struct cli *cli, const struct import *import) {
    bool has_blobs = json_object_size(import->blobs) > 0;
    if (has_blobs && !check_room(cli, import)) {
        return false;
    }
    if (cli_option(cli, OPTION_DRY_RUN)) {
        return send_batch(cli, import, true, import->warnings);
    }
    return (!has_blobs || (send_batch(cli, import, true, NULL) && upload_blobs(cli, import))) &&
           send_batch(cli, import, false, import->warnings);
}

static void print_import(const json_t *result) {
    bool is_dry_run = json_is_true(json_object_get(result, "dry_run"));
    const char *format = member_text(result, "format");
    const char *path;
    json_t *body;
    json_object_foreach (json_object_get(result, "documents"), path, body) {
        json_t *displays = json_object_get(body, "displays");
        size_t count = json_object_size(displays);
        if (count > 0 && !json_object_get(body, "camera")) {
            printf("%s the display %s of %s from %s\n", is_dry_run ? "would set" : "set",
                   json_object_iter_key(json_object_iter(displays)), path, format);
            continue;
        }
        printf("%s %s from %s", is_dry_run ? "would make" : "made", path, format);
        if (count > 0) {
            printf(", with %zu display%s:", count, count == 1 ? "" : "s");
        }
        putchar('\n');
        print_displays(body);
    }
    cli_warn(json_object_get(result, "warnings"));
}

static bool read_pfm_option(struct cli *cli, unsigned *switches) {
    char *words = must_copy_text(cli_option(cli, OPTION_PFM) ? cli_option(cli, OPTION_PFM) : "");
    bool is_valid = true;
    char *rest = NULL;
    for (char *word = strtok_r(words, ",", &rest); word && is_valid;
         word = strtok_r(NULL, ",", &rest)) {
        int index = 0;
        struct problem problem;
        is_valid = choice_parse(pfm_switch_names, word, "--pfm", &index, &problem) ||
                   cli_usage(cli, "%s", problem.detail);
        *switches |= 1U << index;
    }
    free(words);
    return is_valid;
}

/* A dry run works without a daemon too, as far as it can. */
static bool find_daemon(struct cli *cli, bool *is_there) {
    struct request request = {.method = "GET", .path = "/v1/health", .is_optional = true};
    struct reply reply = {.status = 200};
    bool done = !cli_option(cli, OPTION_DRY_RUN) || request_send(cli, &request, &reply);
    *is_there = reply.status != 0;
    json_decref(reply.body);
    return done;
}

/* Only a file that holds a view can make a display that is not there. */
static bool check_target(struct cli *cli, const struct import *import, const json_t *rig,
                         const struct import_options *options) {
    json_t *body = json_object_iter_value(json_object_iter(import->documents));
    json_t *display = json_object_get(json_object_get(body, "displays"), options->display);
    return !rig || json_object_get(json_object_get(rig, "displays"), options->display) ||
           json_object_get(display, "type") ||
           cli_fail(cli, "not_found", "the rig %s has no display %s", options->name,
                    options->display);
}

/* `rig` is the one that a lone file goes onto, if that is known. */
static bool import_file(struct cli *cli, const struct import_options *options, bool has_daemon,
                        const json_t *rig) {
    const char *path = cli_operand(cli, 0, "");
    struct buffer bytes = {0};
    struct import import = {0};
    struct problem problem;
    bool done =
        (file_read(path, &bytes, &problem) || cli_fail(cli, "bad_file", "%s", problem.detail)) &&
        (import_read(&import, bytes.data, bytes.length, options, &problem) ||
         cli_fail(cli, "bad_file", "%s: %s", path, problem.detail)) &&
        check_target(cli, &import, rig, options) && (!has_daemon || send_import(cli, &import));
    if (done && !has_daemon && !cli_wants_json(cli)) {
        cli_note("no daemon answers, so only the file was checked");
    }
    done = done && cli_show(cli,
                            json_pack("{ss sb sO sO}", "format", import.format, "dry_run",
                                      cli_option(cli, OPTION_DRY_RUN) != NULL, "documents",
                                      import.documents, "warnings", import.warnings),
                            print_import);
    import_finish(&import);
    buffer_finish(&bytes);
    return done;
}

static bool import_onto_display(struct cli *cli, struct import_options options, bool has_daemon) {
    struct display_name name;
    if (!display_name_of(cli, cli_operand(cli, 1, ""), &name)) {
        return false;
    }
    if (!*name.display) {
        return cli_usage(cli,
                         "a mesh or a map goes onto RIG/DISPLAY; a new rig is named by --name");
    }
    json_t *rig =
        has_daemon ? request_json(cli, "GET", path_of(cli, "rigs", name.rig, ""), NULL) : NULL;
    const json_t *pixels =
        json_object_get(json_object_get(json_object_get(rig, "displays"), name.display), "pixels");
    options.name = name.rig;
    options.display = name.display;
    if (pixels) {
        options.aspect = json_number_value(json_array_get(pixels, 0)) /
                         json_number_value(json_array_get(pixels, 1));
    }
    bool done = (rig || !has_daemon) && import_file(cli, &options, has_daemon, rig);
    json_decref(rig);
    return done;
}

static bool import_room(struct cli *cli, struct import_options options, bool has_daemon) {
    const char *path = cli_operand(cli, 0, "");
    const char *given = cli_option(cli, OPTION_NAME);
    char *own = name_after_file(path);
    struct folder folder;
    folder_init(&folder, path);
    options.name = given ? name_of(cli, "rigs", given) : own;
    options.files = &folder.source;
    bool done = options.name && import_file(cli, &options, has_daemon, NULL);
    folder_finish(&folder);
    free(own);
    return done;
}

bool run_import(struct cli *cli) {
    struct import_options options = {.is_black_map = cli_option(cli, OPTION_BLACK) != NULL};
    bool has_daemon = true;
    if (!read_pfm_option(cli, &options.pfm) || !find_daemon(cli, &has_daemon)) {
        return false;
    }
    if (cli_operand(cli, 1, NULL)) {
        return import_onto_display(cli, options, has_daemon);
    }
    return import_room(cli, options, has_daemon);
}
