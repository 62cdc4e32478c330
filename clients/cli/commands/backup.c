#include <stdlib.h>

#include "clients/cli/files.h"
#include "clients/cli/print.h"
#include "clients/cli/request.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static const char *const kinds[] = {"cameras", "presets", "paths", "rigs"};

/* How many of each kind, in the shape of a restore's reply. */
static json_t *count_kinds(const json_t *backup) {
    json_t *counts = json_object();
    for (size_t i = 0; i < ARRAY_LENGTH(kinds); i++) {
        size_t count = json_array_size(json_object_get(backup, kinds[i]));
        json_object_set_new(counts, kinds[i], json_real((double)count));
    }
    return counts;
}

static bool tell_counts(struct cli *cli, json_t *counts, const char *verb) {
    struct buffer text = {0};
    for (size_t i = 0; i < ARRAY_LENGTH(kinds); i++) {
        double count = member_number(counts, kinds[i]);
        buffer_printf(&text, "%s%.0f %.*s", i ? ", " : "", count,
                      (int)strlen(kinds[i]) - (count == 1), kinds[i]);
    }
    bool done = cli_tell(cli, counts, "%s %s", verb, buffer_text(&text));
    buffer_finish(&text);
    return done;
}

bool run_backup(struct cli *cli) {
    const char *path = cli_operand(cli, 0, "-");
    json_t *backup = request_json(cli, "GET", must_copy_text("/v1/backup"), NULL);
    if (!backup || strcmp(path, "-") == 0) {
        return cli_show(cli, backup, print_json);
    }
    struct buffer text = {0};
    emit_json(&text, NULL, backup);
    buffer_append_text(&text, "\n");
    struct problem problem;
    bool done = file_replace(path, &text, &problem)
                    ? tell_counts(cli, count_kinds(backup), "saved")
                    : cli_fail(cli, "bad_file", "%s", problem.detail);
    buffer_finish(&text);
    json_decref(backup);
    return done;
}

bool run_restore(struct cli *cli) {
    struct problem problem;
    json_t *backup = file_read_object(cli_operand(cli, 0, ""), &problem);
    if (!backup) {
        return cli_fail(cli, "bad_file", "%s", problem.detail);
    }
    return tell_counts(cli, request_json(cli, "PUT", must_copy_text("/v1/backup"), backup),
                       "restored");
}
