#include <stdlib.h>

#include "clients/cli/path.h"
#include "clients/cli/print.h"
#include "clients/cli/stream.h"
#include "protocol/base/alloc.h"
#include "protocol/json/parse.h"

struct watch {
    struct stream stream;
    json_t *leaves; /* of the last update */
    struct buffer line;
};

/* They say again what the other fields do, and would drown them. */
static bool is_bulky(const char *field) {
    return strstr(field, "_matrix") || strstr(field, "quaternion");
}

static void add_field(struct buffer *line, const char *field, const json_t *value) {
    buffer_append_text(line, line->length ? " " : "");
    append_printable(line, field);
    buffer_append_text(line, "=");
    append_value(line, value, false);
}

static void describe_changes(struct watch *watch, json_t *leaves) {
    bool wants_all = cli_option(watch->stream.cli, OPTION_FIELDS) != NULL;
    const char *field;
    json_t *value;
    json_object_foreach (leaves, field, value) {
        if (!json_equal(value, json_object_get(watch->leaves, field)) &&
            (wants_all || !is_bulky(field))) {
            add_field(&watch->line, field, value);
        }
    }
    json_object_foreach (watch->leaves, field, value) {
        if (!json_object_get(leaves, field) && (wants_all || !is_bulky(field))) {
            add_field(&watch->line, field, json_null());
        }
    }
}

static void on_update(void *context, const char *body) {
    struct watch *watch = CONTAINER_OF(context, struct watch, stream);
    json_t *leaves = NULL;
    if (cli_wants_json(watch->stream.cli)) {
        buffer_append_text(&watch->line, body ? body : "null");
    } else if (!body) {
        buffer_append_text(&watch->line, "(does not exist)");
    } else {
        struct problem ignored;
        json_t *document = parse_json(body, strlen(body), &ignored);
        leaves = flatten(document);
        describe_changes(watch, leaves);
        json_decref(document);
    }
    json_decref(watch->leaves);
    watch->leaves = leaves;
    if (watch->line.length > 0) {
        stream_print(&watch->stream, &watch->line);
    }
}

bool run_watch(struct cli *cli) {
    struct watch watch = {0};
    char *path = path_of_target(cli, cli_operand(cli, 0, ""));
    if (stream_init(&watch.stream, cli, path,
                    (struct camrig_subscribe_options){.on_update = on_update})) {
        stream_wait(&watch.stream);
    }
    bool done = stream_finish(&watch.stream);
    json_decref(watch.leaves);
    buffer_finish(&watch.line);
    free(path);
    return done;
}
