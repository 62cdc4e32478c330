/* pair, blackout and identify. */
#include <ctype.h>
#include <stdlib.h>

#include "clients/cli/path.h"
#include "clients/cli/print.h"
#include "clients/cli/request.h"
#include "protocol/base/alloc.h"
#include "protocol/base/name.h"

struct place {
    char rig[NAME_SIZE];
    char display[NAME_SIZE]; /* or empty */
};

static bool read_place(struct cli *cli, const char *text, struct place *place) {
    *place = (struct place){0};
    char *copy = must_copy_text(text);
    char *display = copy;
    const char *rig = strsep(&display, "/");
    struct problem problem;
    bool is_valid =
        name_check(rig, NULL, &problem) && (!display || name_check(display, NULL, &problem));
    if (is_valid) {
        name_copy(place->rig, rig);
        name_copy(place->display, display ? display : "");
    }
    free(copy);
    return is_valid || cli_usage(cli, "%s", problem.detail);
}

static void add_pixels(struct table *table, const json_t *screen) {
    const json_t *pixels = json_object_get(screen, "pixels");
    table_cell(table, "%.0fx%.0f", json_number_value(json_array_get(pixels, 0)),
               json_number_value(json_array_get(pixels, 1)));
    table_end_row(table);
}

static void print_screens(const json_t *both) {
    const json_t *waiting = json_object_get(both, "waiting");
    const json_t *paired = json_object_get(both, "screens");
    struct table table = {0};
    table_heading(&table, "code\tdisplay\tpixels");
    for (size_t i = 0; i < json_array_size(waiting); i++) {
        table_cell(&table, "%s", member_text(json_array_get(waiting, i), "code"));
        table_cell(&table, "waiting");
        add_pixels(&table, json_array_get(waiting, i));
    }
    for (size_t i = 0; i < json_array_size(paired); i++) {
        const json_t *screen = json_array_get(paired, i);
        table_cell(&table, "%s", member_text(screen, "name"));
        table_cell(&table, "%s/%s", member_text(screen, "rig"), member_text(screen, "display"));
        add_pixels(&table, screen);
    }
    table_print(&table);
}

static bool list_screens(struct cli *cli) {
    json_t *waiting = request_json(cli, "GET", must_copy_text("/v1/pair"), NULL);
    json_t *both = waiting ? request_json(cli, "GET", must_copy_text("/v1/screens"), NULL) : NULL;
    json_object_update(both, waiting);
    json_decref(waiting);
    return cli_show(cli, both, print_screens);
}

static bool assign(struct cli *cli, const char *code) {
    struct place place;
    if (!read_place(cli, cli_operand(cli, 1, ""), &place)) {
        return false;
    }
    if (!*place.display) {
        return cli_usage(cli, "pair needs RIG/DISPLAY; `camrigctl list rigs/%s` has the displays",
                         place.rig);
    }
    json_t *body = json_pack("{ss ss}", "rig", place.rig, "display", place.display);
    return cli_tell(cli, request_json(cli, "PUT", path_of(cli, "screens", code, ""), body),
                    "%s shows %s/%s", code, place.rig, place.display);
}

bool run_pair(struct cli *cli) {
    if (cli->arguments.count == 0) {
        return list_screens(cli);
    }
    char *code = must_copy_text(cli_operand(cli, 0, ""));
    for (char *letter = code; *letter; letter++) {
        *letter = (char)toupper((unsigned char)*letter);
    }
    bool done =
        cli->arguments.count > 1
            ? assign(cli, code)
            : cli_tell(cli, request_json(cli, "POST", path_of(cli, "pair", code, "/flash"), NULL),
                       "%s is flashing", code);
    free(code);
    return done;
}

static bool cover(struct cli *cli, const char *key) {
    struct place place;
    if (!read_place(cli, cli_operand(cli, 0, ""), &place)) {
        return false;
    }
    bool is_on = !cli_option(cli, OPTION_OFF);
    json_t *value = *place.display ? json_pack("{sb}", place.display, is_on) : json_boolean(is_on);
    json_t *rig = request_json(cli, "PATCH", path_of(cli, "rigs", place.rig, ""),
                               json_pack("{s{so}}", "show", key, value));
    return cli_tell(cli, rig, "%s is %s for %s", key, is_on ? "on" : "off",
                    cli_operand(cli, 0, ""));
}

bool run_blackout(struct cli *cli) {
    return cover(cli, "blackout");
}

bool run_identify(struct cli *cli) {
    return cover(cli, "identify");
}
