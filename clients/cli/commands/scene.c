/* clock, data and event. */
#include <math.h>

#include "clients/cli/body.h"
#include "clients/cli/path.h"
#include "clients/cli/print.h"
#include "clients/cli/request.h"

/* A GET if there is nothing to write. Takes over `body`. */
static json_t *read_or_patch(struct cli *cli, const char *part, json_t *body) {
    char *path = path_of(cli, "cameras", cli_operand(cli, 0, "main"), part);
    if (json_object_size(body) > 0) {
        return request_json(cli, "PATCH", path, body);
    }
    json_decref(body);
    return request_json(cli, "GET", path, NULL);
}

bool run_clock(struct cli *cli) {
    if (cli_option(cli, OPTION_PLAY) && cli_option(cli, OPTION_PAUSE)) {
        return cli_usage(cli, "give --play or --pause, not both");
    }
    json_t *body = body_from_arguments(cli, cli->arguments.count);
    if (!body) {
        return false;
    }
    if (cli_option(cli, OPTION_PAUSE)) {
        body_put(body, "playing", json_false());
    }
    json_t *clock = read_or_patch(cli, "/clock", body);
    const char *following =
        json_is_true(json_object_get(clock, "follow_path")) ? "follows the path, and " : "";
    double at = member_number(clock, "at");
    if (!json_is_true(json_object_get(clock, "playing"))) {
        return cli_tell(cli, clock, "the clock %sis paused at %.3f s", following, at);
    }
    if (member_number(clock, "start") == 0) {
        return cli_tell(cli, clock, "the clock shows the daemon's time");
    }
    return cli_tell(cli, clock, "the clock %sruns from %.3f s at rate %g", following, at,
                    member_number(clock, "rate"));
}

bool run_data(struct cli *cli) {
    json_t *body = body_from_arguments(cli, 1);
    return body && cli_show(cli, read_or_patch(cli, "/data", body), print_document);
}

bool run_event(struct cli *cli) {
    const char *name = cli_operand(cli, 0, "");
    const char *camera = cli_option(cli, OPTION_OF_CAMERA);
    double seconds = 0;
    json_t *data =
        cli_number(cli, OPTION_IN, 0, INFINITY, &seconds) ? body_from_arguments(cli, 1) : NULL;
    if (!data) {
        return false;
    }
    json_t *body = json_pack("{s:s? s:f}", "name", name, "in", seconds);
    if (!body) {
        json_decref(data);
        return cli_usage(cli, "the event's name is not UTF-8");
    }
    if (json_object_size(data) > 0) {
        json_object_set(body, "data", data);
    }
    json_decref(data);
    char *path = path_of(cli, "cameras", camera ? camera : "main", "/events");
    return cli_tell(cli, request_json(cli, "POST", path, body), "%s %s",
                    seconds > 0 ? "scheduled" : "sent", name);
}
