/* rig, for each layout, and report. */
#include <stdlib.h>

#include "clients/cli/body.h"
#include "clients/cli/path.h"
#include "clients/cli/print.h"
#include "clients/cli/request.h"
#include "protocol/base/alloc.h"

static bool tell_rig(struct cli *cli, const struct reply *reply, const char *name) {
    json_t *rig = json_incref(reply->body);
    struct buffer camera = {0};
    append_printable(&camera, member_text(rig, "camera"));
    size_t count = json_object_size(json_object_get(rig, "displays"));
    bool done = cli_tell(cli, reply->body, "%s rigs/%s on the camera %s, with %zu display%s:",
                         reply->status == 201 ? "created" : "set", name, buffer_text(&camera),
                         count, count == 1 ? "" : "s");
    if (!cli_wants_json(cli)) {
        print_displays(rig);
        printf("`camrigctl links %s` prints the page to open on each.\n", name);
    }
    buffer_finish(&camera);
    json_decref(rig);
    return done;
}

bool run_rig(struct cli *cli) {
    char *path = path_of(cli, "rigs", cli_operand(cli, 0, ""), "");
    json_t *body = path ? body_from_arguments(cli, 1) : NULL;
    if (body) {
        body_put(body, "layout.type", json_string(strchr(cli->arguments.command->name, ' ') + 1));
    }
    struct reply reply;
    bool done = body && request_save(cli, path, body, &reply) &&
                tell_rig(cli, &reply, strrchr(path, '/') + 1);
    json_decref(body);
    free(path);
    return done;
}

static void print_angles(const json_t *displays) {
    static const char *const angles[] = {"yaw", "pitch", "roll", "left", "right", "down", "up"};
    struct table table = {0};
    table_heading(&table, "DISPLAY\tYAW\tPITCH\tROLL\tLEFT\tRIGHT\tDOWN\tUP");
    const char *name;
    json_t *display;
    json_object_foreach ((json_t *)displays, name, display) {
        table_cell(&table, "%s", name);
        for (size_t i = 0; i < ARRAY_LENGTH(angles); i++) {
            table_number(&table, member_number(display, angles[i]), 3, "");
        }
        table_end_row(&table);
    }
    table_print(&table);
}

static void print_seams(const json_t *seams) {
    struct table table = {0};
    table_heading(&table, "\nSEAM\tGAP");
    for (size_t i = 0; i < json_array_size(seams); i++) {
        const json_t *seam = json_array_get(seams, i);
        const char *unit = member_text(seam, "unit");
        double gap = member_number(seam, "gap");
        table_value(&table, json_object_get(seam, "displays"));
        if (strcmp(unit, "m") == 0) {
            table_number(&table, gap * 1000, 1, " mm");
        } else if (strcmp(unit, "picture") == 0) {
            table_number(&table, gap * 100, 3, "% of the picture");
        } else {
            table_number(&table, gap, 3, " degrees");
        }
        table_cell(&table, "%s", gap < -1e-6 ? "(an overlap)" : "");
        table_end_row(&table);
    }
    table_print(&table);
}

static void print_report(const json_t *report) {
    const json_t *seams = json_object_get(report, "seams");
    const json_t *warnings = json_object_get(report, "warnings");
    print_angles(json_object_get(report, "displays"));
    if (json_array_size(seams) > 0) {
        print_seams(seams);
    }
    struct table table = {0};
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        if (i == 0) {
            table_heading(&table, "\nWARNINGS");
        }
        table_value(&table, json_array_get(warnings, i));
        table_end_row(&table);
    }
    table_print(&table);
}

bool run_report(struct cli *cli) {
    char *path = path_of(cli, "rigs", cli_operand(cli, 0, ""), "/report");
    return cli_show(cli, request_json(cli, "GET", path, NULL), print_report);
}
