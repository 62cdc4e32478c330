#include "clients/cli/cli.h"

#include <stdarg.h>
#include <stdlib.h>

#include "clients/cli/print.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    MESSAGE_SIZE = 4096
};

const char *cli_option(const struct cli *cli, enum option_id id) {
    return cli->arguments.options[id].text;
}

bool cli_wants_json(const struct cli *cli) {
    return cli_option(cli, OPTION_JSON) != NULL;
}

const char *cli_operand(const struct cli *cli, size_t index, const char *fallback) {
    return index < cli->arguments.count ? cli->arguments.operands[index] : fallback;
}

bool cli_number(struct cli *cli, enum option_id id, double lowest, double highest, double *value) {
    const struct option_value *given = &cli->arguments.options[id];
    if (!given->text) {
        return true;
    }
    *value = given->numbers[0];
    return (*value >= lowest && *value <= highest) ||
           cli_usage(cli, "%s must be from %g to %g, not %s", option_table[id].flag, lowest,
                     highest, given->text);
}

struct endpoint *cli_endpoint(struct cli *cli) {
    if (cli->endpoint.urls) {
        return &cli->endpoint;
    }
    struct endpoint_options options = {.urls = cli_option(cli, OPTION_URL),
                                       .state = cli_option(cli, OPTION_STATE),
                                       .token = cli_option(cli, OPTION_TOKEN),
                                       .token_file = cli_option(cli, OPTION_TOKEN_FILE)};
    struct problem problem;
    if (endpoint_init(&cli->endpoint, &options, &problem)) {
        return &cli->endpoint;
    }
    if (problem.kind == PROBLEM_BAD_REQUEST) {
        cli_usage(cli, "%s", problem.detail);
    } else {
        cli_fail(cli, "unreachable", "%s", problem.detail);
    }
    return NULL;
}

static void write_line(struct buffer *line) {
    fflush(stdout);
    fprintf(stderr, "%s\n", buffer_text(line));
    buffer_finish(line);
}

void cli_note(const char *format, ...) {
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    struct buffer line = {0};
    buffer_append_text(&line, "camrigctl: ");
    append_printable(&line, message);
    write_line(&line);
}

void cli_warn(const json_t *warnings) {
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const char *text = json_string_value(json_array_get(warnings, i));
        cli_note("warning: %s", text ? text : "");
    }
}

bool cli_fail(struct cli *cli, const char *code, const char *format, ...) {
    char detail[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    if (cli_wants_json(cli)) {
        struct buffer line = {0};
        emit_object_begin(&line, NULL);
        emit_string(&line, "code", code);
        emit_string(&line, "detail", detail);
        emit_object_end(&line);
        write_line(&line);
    } else {
        cli_note("%s", detail);
    }
    cli->exit_status = EXIT_FAILURE;
    return false;
}

bool cli_usage(struct cli *cli, const char *format, ...) {
    char detail[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    const struct command *command = cli->arguments.command;
    cli_fail(cli, "usage", "%s (see camrigctl %s%s--help)", detail, command ? command->name : "",
             command ? " " : "");
    cli->exit_status = EXIT_USAGE;
    return false;
}

static const char *advice_for(const char *code) {
    if (strcmp(code, "unauthorized") == 0) {
        return " (give --token or --token-file; on the daemon's machine, run this as its user or "
               "as root)";
    }
    return strcmp(code, "locked") == 0 ? " (give --key, or run camrigctl unlock --force)" : "";
}

bool cli_refused(struct cli *cli, const json_t *problem) {
    if (cli_wants_json(cli)) {
        struct buffer line = {0};
        emit_json(&line, NULL, problem);
        write_line(&line);
    } else {
        cli_note("%s%s", member_text(problem, "detail"), advice_for(member_text(problem, "code")));
    }
    cli->exit_status = EXIT_FAILURE;
    return false;
}

bool cli_show(struct cli *cli, json_t *body, void (*for_people)(const json_t *body)) {
    if (!body) {
        return false;
    }
    (cli_wants_json(cli) ? print_json : for_people)(body);
    json_decref(body);
    return true;
}

bool cli_tell(struct cli *cli, json_t *body, const char *format, ...) {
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
