#include <stdlib.h>

#include "clients/cli/files.h"
#include "clients/cli/import/import.h"
#include "clients/cli/path.h"
#include "clients/cli/print.h"
#include "clients/cli/request.h"
#include "protocol/base/alloc.h"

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

static bool send_batch(struct cli *cli, const struct import *import) {
    json_t *batch = import_batch(import, cli_option(cli, OPTION_OVERWRITE) != NULL);
    struct request request = {.method = "POST", .path = "/v1/batch", .body = batch};
    struct reply reply;
    bool done = request_send(cli, &request, &reply) &&
                (reply.status < 300 || explain_refusal(cli, reply.body, batch));
    const json_t *responses = json_object_get(reply.body, "responses");
    for (size_t i = 0; i < json_array_size(responses); i++) {
        const json_t *body = json_object_get(json_array_get(responses, i), "body");
        json_array_extend(import->warnings, json_object_get(body, "warnings"));
    }
    json_decref(reply.body);
    json_decref(batch);
    return done;
}

static void print_import(const json_t *result) {
    const char *verb = json_is_true(json_object_get(result, "dry_run")) ? "would make" : "made";
    const char *path;
    json_t *body;
    json_object_foreach (json_object_get(result, "documents"), path, body) {
        size_t count = json_object_size(json_object_get(body, "displays"));
        printf("%s %s from %s", verb, path, member_text(result, "format"));
        if (count > 0) {
            printf(", with %zu display%s:", count, count == 1 ? "" : "s");
        }
        putchar('\n');
        print_displays(body);
    }
    cli_warn(json_object_get(result, "warnings"));
}

static bool import_bytes(struct cli *cli, const char *path, const struct buffer *bytes,
                         const char *name) {
    bool is_dry_run = cli_option(cli, OPTION_DRY_RUN) != NULL;
    struct import import;
    struct problem problem;
    bool done = (import_read(&import, bytes->data, bytes->length, name, &problem) ||
                 cli_fail(cli, "bad_file", "%s: %s", path, problem.detail)) &&
                (is_dry_run || send_batch(cli, &import)) &&
                cli_show(cli,
                         json_pack("{ss sb sO sO}", "format", import.format, "dry_run", is_dry_run,
                                   "documents", import.documents, "warnings", import.warnings),
                         print_import);
    import_finish(&import);
    return done;
}

bool run_import(struct cli *cli) {
    const char *path = cli_operand(cli, 0, "");
    const char *given = cli_option(cli, OPTION_NAME);
    char *own = name_after_file(path);
    const char *name = given ? name_of(cli, "rigs", given) : own;
    struct buffer bytes = {0};
    struct problem problem;
    bool done =
        name &&
        (file_read(path, &bytes, &problem) || cli_fail(cli, "bad_file", "%s", problem.detail)) &&
        import_bytes(cli, path, &bytes, name);
    buffer_finish(&bytes);
    free(own);
    return done;
}
