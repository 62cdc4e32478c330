/* status and nodes. */
#include <math.h>
#include <stdlib.h>

#include "clients/cli/print.h"
#include "clients/cli/request.h"
#include "protocol/base/alloc.h"

static void print_health(const char *url, const json_t *health) {
    static const char *const fields[] = {"status", "detail", "role", "version"};
    struct table table = {0};
    table_cell(&table, "url");
    table_cell(&table, "%s", url);
    table_end_row(&table);
    for (size_t i = 0; i < ARRAY_LENGTH(fields); i++) {
        if (*member_text(health, fields[i])) {
            table_cell(&table, "%s", fields[i]);
            table_cell(&table, "%s", member_text(health, fields[i]));
            table_end_row(&table);
        }
    }
    const json_t *warnings = json_object_get(health, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        table_cell(&table, "warning");
        table_value(&table, json_array_get(warnings, i));
        table_end_row(&table);
    }
    table_print(&table);
    const json_t *members = json_object_get(health, "members");
    for (size_t i = 0; i < json_array_size(members); i++) {
        if (i == 0) {
            table_heading(&table, "\nMEMBER\tROLE");
        }
        table_value(&table, json_object_get(json_array_get(members, i), "url"));
        table_value(&table, json_object_get(json_array_get(members, i), "role"));
        table_end_row(&table);
    }
    table_print(&table);
}

bool run_status(struct cli *cli) {
    struct reply reply;
    if (!request_send(cli, &(struct request){.method = "GET", .path = "/v1/health"}, &reply) ||
        (!json_object_get(reply.body, "role") && !reply_accept(cli, &reply))) {
        return false;
    }
    if (cli_wants_json(cli)) {
        print_json(reply.body);
    } else {
        print_health(cli->endpoint.urls[cli->endpoint.current], reply.body);
    }
    bool is_well = strcmp(member_text(reply.body, "status"), "ok") == 0 ||
                   cli_fail(cli, "failing", "the daemon is failing");
    json_decref(reply.body);
    return is_well;
}

static void add_age(struct table *table, double seconds) {
    if (seconds >= 2 * 86400) {
        table_number(table, seconds / 86400, 0, " d");
    } else if (seconds >= 2 * 3600) {
        table_number(table, seconds / 3600, 0, " h");
    } else if (seconds >= 2 * 60) {
        table_number(table, seconds / 60, 0, " min");
    } else {
        table_number(table, seconds, 1, " s");
    }
}

static void add_interests(struct table *table, const json_t *node) {
    const json_t *subscriptions = json_object_get(node, "subscriptions");
    const json_t *locksteps = json_object_get(node, "lockstep");
    struct buffer text = {0};
    if (json_array_size(subscriptions) > 0) {
        append_value(&text, subscriptions, false);
    }
    for (size_t i = 0; i < json_array_size(locksteps); i++) {
        const json_t *joined = json_array_get(locksteps, i);
        const json_t *displays = json_object_get(joined, "displays");
        buffer_printf(&text, "%slockstep %s: ", text.length ? "; " : "",
                      member_text(joined, "rig"));
        append_value(&text, displays ? displays : json_null(), false);
    }
    table_cell(table, "%s", text.length ? buffer_text(&text) : "-");
    buffer_finish(&text);
}

/* In a cluster, each row starts with the daemon that it belongs to. */
static void add_heading(struct table *table, const char *before, const json_t *items,
                        const char *cells) {
    bool has_daemon = json_object_get(json_array_get(items, 0), "daemon");
    char *heading = must_format("%s%s%s", before, has_daemon ? "DAEMON\t" : "", cells);
    table_heading(table, heading);
    free(heading);
}

static void add_daemon(struct table *table, const json_t *item) {
    if (json_object_get(item, "daemon")) {
        table_value(table, json_object_get(item, "daemon"));
    }
}

static void print_nodes(const json_t *nodes, double now) {
    struct table table = {0};
    add_heading(
        &table, "", nodes,
        json_array_size(nodes) == 0
            ? "No node is connected."
            : "NODE\tADDRESS\tCONNECTED\tROUND TRIP\tSKIPPED\tLATE FRAMES\tREADY IN\tFOLLOWS");
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        const json_t *node = json_array_get(nodes, i);
        bool is_late = json_is_true(json_object_get(node, "late"));
        add_daemon(&table, node);
        table_value(&table, json_object_get(node, "name"));
        table_value(&table, json_object_get(node, "address"));
        add_age(&table, now - member_number(node, "connected"));
        table_number(&table, member_number(node, "round_trip") * 1000, 1, " ms");
        table_value(&table, json_object_get(node, "skipped"));
        table_number(&table, member_number(node, "late_frames"), 0, is_late ? " (late now)" : "");
        bool is_slow = json_is_true(json_object_get(node, "slow"));
        table_number(&table, member_number(node, "ready_time") * 1000, 1,
                     is_slow ? " ms (slow)" : " ms");
        add_interests(&table, node);
        if (json_object_get(node, "unwarped")) {
            table_cell(&table, "%s", "(draws without its warp)");
        }
        table_end_row(&table);
    }
    table_print(&table);
}

static const char *input_state(const json_t *input) {
    if (json_is_false(json_object_get(input, "connected"))) {
        return "connecting";
    }
    return json_is_true(json_object_get(input, "silent")) ? "silent" : "live";
}

static void print_inputs(const json_t *inputs, double now) {
    struct table table = {0};
    add_heading(&table, "\n", inputs, "INPUT\tSTATE\tRATE\tPACKETS\tBAD\tSINCE LAST\tLAST ERROR");
    for (size_t i = 0; i < json_array_size(inputs); i++) {
        const json_t *input = json_array_get(inputs, i);
        add_daemon(&table, input);
        table_value(&table, json_object_get(input, "url"));
        table_cell(&table, "%s", input_state(input));
        table_number(&table, member_number(input, "rate"), 0, " Hz");
        table_value(&table, json_object_get(input, "packets"));
        table_value(&table, json_object_get(input, "bad_packets"));
        add_age(&table, now - member_number(input, "last_packet"));
        table_value(&table, json_object_get(input, "last_error"));
        table_end_row(&table);
    }
    table_print(&table);
    for (size_t i = 0; i < json_array_size(inputs); i++) {
        const json_t *input = json_array_get(inputs, i);
        if (member_number(input, "skipped") > 0) {
            table_value(&table, json_object_get(input, "url"));
            table_number(&table, member_number(input, "skipped"), 0,
                         " skipped as foreign, such as");
            table_value(&table, json_object_get(input, "last_skipped"));
            table_end_row(&table);
        }
    }
    table_print(&table);
}

static void print_outputs(const json_t *outputs) {
    struct table table = {0};
    add_heading(&table, "\n", outputs, "OUTPUT\tSTATE\tRATE\tPACKETS\tECHOES\tLAST ERROR");
    for (size_t i = 0; i < json_array_size(outputs); i++) {
        const json_t *output = json_array_get(outputs, i);
        add_daemon(&table, output);
        table_value(&table, json_object_get(output, "url"));
        table_value(&table, json_object_get(output, "state"));
        table_number(&table, member_number(output, "rate"), 0, " Hz");
        table_value(&table, json_object_get(output, "packets"));
        table_value(&table, json_object_get(output, "echoes"));
        table_value(&table, json_object_get(output, "last_error"));
        table_end_row(&table);
    }
    table_print(&table);
}

bool run_nodes(struct cli *cli) {
    json_t *body = request_json(cli, "GET", must_copy_text("/v1/nodes"), NULL);
    if (!body || cli_wants_json(cli)) {
        return cli_show(cli, body, print_json);
    }
    /* Its times are on the daemon's clock, which need not agree with ours. */
    json_t *clock = request_json(cli, "GET", must_copy_text("/v1/time"), NULL);
    bool done = clock != NULL;
    const json_t *inputs = json_object_get(body, "inputs");
    if (done) {
        print_nodes(json_object_get(body, "nodes"), member_number(clock, "time"));
    }
    if (done && json_array_size(inputs) > 0) {
        print_inputs(inputs, member_number(clock, "time"));
    }
    if (done && json_array_size(json_object_get(body, "outputs")) > 0) {
        print_outputs(json_object_get(body, "outputs"));
    }
    json_decref(clock);
    json_decref(body);
    return done;
}
