/* calibrate: takes a tracker's present pose as a known one. */
#include <stdlib.h>

#include "clients/cli/body.h"
#include "clients/cli/path.h"
#include "clients/cli/print.h"
#include "clients/cli/request.h"
#include "protocol/base/alloc.h"

/* Of several with one target, the one that was heard last. */
static const json_t *find_tracker(const json_t *inputs, const char *target) {
    const json_t *found = NULL;
    for (size_t i = 0; i < json_array_size(inputs); i++) {
        const json_t *input = json_array_get(inputs, i);
        if (strcmp(member_text(input, "target"), target) == 0 &&
            (!found || json_number_value(json_object_get(input, "last_packet")) >
                           json_number_value(json_object_get(found, "last_packet")))) {
            found = input;
        }
    }
    return found;
}

static char *calibration_path(struct cli *cli, const json_t *tracker) {
    return path_of(cli, "calibrations", member_text(tracker, "calibration"), "");
}

static bool tell_placement(struct cli *cli, json_t *calibration) {
    if (!calibration) {
        return false;
    }
    struct buffer line = {0};
    buffer_append_text(&line, "heading=");
    append_value(&line, json_object_get(calibration, "heading"), false);
    buffer_append_text(&line, " offset=");
    append_value(&line, json_object_get(calibration, "offset"), false);
    bool done = cli_tell(cli, calibration, "calibrated: %s", buffer_text(&line));
    buffer_finish(&line);
    return done;
}

static bool calibrate(struct cli *cli, const json_t *tracker, const char *target) {
    json_t *reported = json_object_get(tracker, "reported");
    if (!reported) {
        return cli_fail(cli, "unavailable",
                        "the tracker of %s has sent no pose yet; camrigctl nodes may say why",
                        target);
    }
    /* Some servers report only changes, so their silence may only mean that nothing moves. */
    if (json_is_true(json_object_get(tracker, "silent"))) {
        if (!json_is_true(json_object_get(tracker, "connected"))) {
            return cli_fail(cli, "unavailable", "the tracker of %s has gone silent", target);
        }
        cli_note("the tracker has been silent for over a second; taking its last pose");
    }
    json_t *known = body_from_arguments(cli, 1);
    return known && tell_placement(cli, request_json(cli, "PUT", calibration_path(cli, tracker),
                                                     json_pack("{sO so}", "reported", reported,
                                                               "known", known)));
}

static bool reset(struct cli *cli, const json_t *tracker, const char *target) {
    json_t *reply = json_null();
    if (json_is_true(json_object_get(tracker, "calibrated"))) {
        reply = request_json(cli, "DELETE", calibration_path(cli, tracker), NULL);
    }
    return cli_tell(cli, reply, "the tracker of %s has the heading and offset of its URL", target);
}

bool run_calibrate(struct cli *cli) {
    if (cli_option(cli, OPTION_RESET) && cli->arguments.count > 1) {
        return cli_usage(cli, "--reset takes no pose");
    }
    char *path = path_of_target(cli, cli_operand(cli, 0, ""));
    json_t *nodes = path ? request_json(cli, "GET", must_copy_text("/v1/nodes"), NULL) : NULL;
    bool done = false;
    if (nodes) {
        const char *target = path + strlen("/v1/");
        const json_t *tracker = find_tracker(json_object_get(nodes, "inputs"), target);
        if (!tracker) {
            cli_fail(cli, "not_found",
                     "no tracker moves %s; camrigctl nodes lists this daemon's inputs", target);
        } else if (cli_option(cli, OPTION_RESET)) {
            done = reset(cli, tracker, target);
        } else {
            done = calibrate(cli, tracker, target);
        }
    }
    json_decref(nodes);
    free(path);
    return done;
}
