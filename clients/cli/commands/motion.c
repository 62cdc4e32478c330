/* move, presets, play, stop and the lock. */
#include <math.h>
#include <stdlib.h>

#include "clients/cli/body.h"
#include "clients/cli/path.h"
#include "clients/cli/print.h"
#include "clients/cli/request.h"
#include "protocol/base/alloc.h"

/* It is each of these commands' last operand. */
static const char *camera_operand(const struct cli *cli) {
    return cli_operand(cli, strchr(cli->arguments.command->operands, ' ') ? 1 : 0, "main");
}

static json_t *body_from_options(struct cli *cli) {
    return body_from_arguments(cli, cli->arguments.count);
}

/* Takes over `body`, which is NULL after a failure. */
static json_t *ask_camera(struct cli *cli, const char *method, const char *action, json_t *body) {
    return body ? request_json(cli, method, path_of(cli, "cameras", camera_operand(cli), action),
                               body)
                : NULL;
}

static bool tell_pose(struct cli *cli, json_t *camera) {
    static const char *const fields[] = {"eye", "center", "yaw", "pitch", "roll"};
    const json_t *motion = json_object_get(camera, "motion");
    struct buffer line = {0};
    append_printable(&line, member_text(camera, "name"));
    if (json_is_object(motion)) {
        buffer_append_text(&line, member_number(motion, "rate") == 0 ? " is paused at"
                                                                     : " is on its way from");
    } else {
        buffer_append_text(&line, " is at");
    }
    for (size_t i = 0; camera && i < ARRAY_LENGTH(fields); i++) {
        buffer_printf(&line, " %s=", fields[i]);
        const json_t *value = json_object_get(camera, fields[i]);
        append_value(&line, value ? value : json_null(), false);
    }
    bool done = cli_tell(cli, camera, "%s", buffer_text(&line));
    buffer_finish(&line);
    return done;
}

bool run_move(struct cli *cli) {
    json_t *body = body_from_options(cli);
    if (!body) {
        return false;
    }
    if (cli_option(cli, OPTION_FIT)) {
        const double *a = cli->arguments.options[OPTION_FIT].numbers;
        const double *b = a + 3;
        body_put(body, "fit.min",
                 json_pack("[fff]", fmin(a[0], b[0]), fmin(a[1], b[1]), fmin(a[2], b[2])));
        body_put(body, "fit.max",
                 json_pack("[fff]", fmax(a[0], b[0]), fmax(a[1], b[1]), fmax(a[2], b[2])));
    }
    if (json_object_size(body) == (cli_option(cli, OPTION_TRANSITION) ? 1U : 0U)) {
        json_decref(body);
        return cli_usage(cli, "move needs --orbit, --turn, --truck, --dolly, --zoom or --fit");
    }
    return tell_pose(cli, ask_camera(cli, "POST", "/move", body));
}

/* The options, and the first operand as `field`. It names a document of this `kind`. */
static json_t *body_naming(struct cli *cli, const char *field, const char *kind) {
    const char *name = name_of(cli, kind, cli_operand(cli, 0, ""));
    json_t *body = name ? body_from_options(cli) : NULL;
    if (body) {
        body_put(body, field, json_string(name));
    }
    return body;
}

bool run_preset_save(struct cli *cli) {
    const char *camera = name_of(cli, "cameras", camera_operand(cli));
    char *path = camera ? path_of(cli, "presets", cli_operand(cli, 0, ""), "") : NULL;
    if (!path) {
        return false;
    }
    /* Saving over a preset keeps its label. */
    json_t *body = json_pack("{ss}", "from", camera);
    struct reply reply;
    bool done = request_save(cli, path, body, &reply) &&
                cli_tell(cli, reply.body, "%s presets%s from %s",
                         reply.status == 201 ? "saved" : "replaced", strrchr(path, '/'), camera);
    json_decref(body);
    free(path);
    return done;
}

bool run_preset_recall(struct cli *cli) {
    return tell_pose(cli, ask_camera(cli, "PATCH", "", body_naming(cli, "preset", "presets")));
}

bool run_preset_list(struct cli *cli) {
    json_t *presets = request_json(cli, "GET", must_copy_text("/v1/presets"), NULL);
    return cli_show(cli, presets, print_collection);
}

bool run_play(struct cli *cli) {
    return tell_pose(cli, ask_camera(cli, "POST", "/play", body_naming(cli, "path", "paths")));
}

bool run_stop(struct cli *cli) {
    return tell_pose(cli, ask_camera(cli, "POST", "/stop", json_object()));
}

bool run_record_start(struct cli *cli) {
    json_t *recording = ask_camera(cli, "POST", "/record", body_naming(cli, "path", "paths"));
    return cli_tell(cli, recording, "recording %s; `camrigctl record stop` stores it",
                    camera_operand(cli));
}

bool run_record_stop(struct cli *cli) {
    json_t *recording = ask_camera(cli, "DELETE", "/record", body_from_options(cli));
    if (cli_option(cli, OPTION_DISCARD)) {
        return cli_tell(cli, recording, "discarded the recording of %s", camera_operand(cli));
    }
    const json_t *deviation = json_object_get(recording, "deviation");
    return cli_tell(cli, recording,
                    "stored paths/%s: %.1f s in %.0f keys, within %.2g units and %.2g degrees",
                    member_text(recording, "path"), member_number(recording, "seconds"),
                    member_number(recording, "key_count"), member_number(deviation, "position"),
                    member_number(deviation, "angle"));
}

/* The key alone, so that CAMRIG_KEY=$(camrigctl lock) works. */
static void print_key(const json_t *lock) {
    struct buffer key = {0};
    append_printable(&key, member_text(lock, "key"));
    puts(buffer_text(&key));
    buffer_finish(&key);
}

bool run_lock(struct cli *cli) {
    return cli_show(cli, ask_camera(cli, "POST", "/lock", body_from_options(cli)), print_key);
}

bool run_unlock(struct cli *cli) {
    return cli_tell(cli, ask_camera(cli, "DELETE", "/lock", body_from_options(cli)), "unlocked %s",
                    camera_operand(cli));
}
