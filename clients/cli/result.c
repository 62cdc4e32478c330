#include "clients/cli/result.h"

#include <stdarg.h>

#include "clients/cli/print.h"

bool result_show(struct cli *cli, json_t *body, void (*for_people)(const json_t *body)) {
    if (!body) {
        return false;
    }
    (cli_wants_json(cli) ? print_json : for_people)(body);
    json_decref(body);
    return true;
}

bool result_tell(struct cli *cli, json_t *body, const char *format, ...) {
    if (!body) {
        return false;
    }
    bool is_cancelled = json_is_true(json_object_get(body, "cancelled"));
    if (cli_wants_json(cli)) {
        print_json(body);
    } else if (!is_cancelled) {
        va_list arguments;
        va_start(arguments, format);
        vprintf(format, arguments);
        va_end(arguments);
        putchar('\n');
        cli_warn(json_object_get(body, "warnings"));
    }
    json_decref(body);
    return !is_cancelled || cli_fail(cli, "cancelled", "the motion was cancelled before its end");
}

void print_collection(const json_t *body) {
    const json_t *entries = json_object_iter_value(json_object_iter((json_t *)body));
    struct table table = {0};
    for (size_t i = 0; i < json_array_size(entries); i++) {
        const json_t *entry = json_array_get(entries, i);
        table_cell(&table, "%s", member_text(entry, "name"));
        table_cell(&table, "%s", member_text(entry, "label"));
        table_end_row(&table);
    }
    table_print(&table);
}

void print_displays(const json_t *rig) {
    struct table table = {0};
    const char *name;
    json_t *display;
    json_object_foreach (json_object_get(rig, "displays"), name, display) {
        const json_t *pixels = json_object_get(display, "pixels");
        table_cell(&table, "%s", name);
        table_cell(&table, "%s", member_text(display, "type"));
        if (json_is_array(pixels)) {
            table_cell(&table, "%gx%g", json_number_value(json_array_get(pixels, 0)),
                       json_number_value(json_array_get(pixels, 1)));
        } else {
            table_cell(&table, "%s", "");
        }
        table_cell(&table, "%s", member_text(display, "label"));
        table_end_row(&table);
    }
    table_print(&table);
}
