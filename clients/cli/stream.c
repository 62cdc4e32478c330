#include "clients/cli/stream.h"

#include <errno.h>
#include <math.h>

#include "clients/cli/path.h"

/* Whether it was this call that ended it. */
static bool end(struct stream *stream) {
    bool is_first = !atomic_exchange(&stream->has_ended, true);
    sem_post(&stream->ended);
    return is_first;
}

static void on_error(void *context, const struct camrig_error *error) {
    struct stream *stream = context;
    if (end(stream)) {
        json_t *problem = json_pack("{si ss ss}", "status", error->status, "code", error->code,
                                    "detail", error->detail);
        cli_refused(stream->cli, problem);
        json_decref(problem);
    }
}

static void on_state(void *context, enum camrig_state state, const struct camrig_error *why) {
    struct stream *stream = context;
    if (state == CAMRIG_DISCONNECTED && (why->status == 401 || why->status == 403)) {
        on_error(stream, why);
    } else if (state == CAMRIG_DISCONNECTED && !stream->was_lost && !stream->has_ended) {
        cli_note("%s; still trying", why->detail);
        stream->was_lost = true;
    } else if (state == CAMRIG_CONNECTED && stream->was_lost) {
        cli_note("connected");
        stream->was_lost = false;
    }
}

static bool connect_stream(struct stream *stream, const struct endpoint *endpoint) {
    struct buffer urls = {0};
    for (size_t i = 0; i < endpoint->count; i++) {
        buffer_printf(&urls, "%s%s", i ? "," : "", endpoint->urls[i]);
    }
    struct camrig_options options = {.token = endpoint->token,
                                     .name = path_client_name(stream->cli),
                                     .ca_file = cli_option(stream->cli, OPTION_CA_FILE),
                                     .on_state = on_state,
                                     .on_error = on_error,
                                     .context = stream};
    struct camrig_error error;
    stream->client = camrig_connect(buffer_text(&urls), &options, &error);
    buffer_finish(&urls);
    return stream->client || cli_fail(stream->cli, error.code, "%s", error.detail);
}

bool stream_init(struct stream *stream, struct cli *cli, const char *path,
                 struct camrig_subscribe_options options) {
    *stream = (struct stream){.cli = cli, .lines_left = INFINITY};
    sem_init(&stream->ended, false, 0);
    if (!path || !cli_number(cli, OPTION_LINE_COUNT, 1, 1e15, &stream->lines_left) ||
        !cli_endpoint(cli) || !connect_stream(stream, &cli->endpoint)) {
        return false;
    }
    struct buffer whole = {0};
    buffer_append_text(&whole, path);
    path_add_options(cli, &whole);
    options.context = stream;
    options.on_error = on_error;
    stream->subscription = camrig_subscribe(stream->client, buffer_text(&whole), &options);
    buffer_finish(&whole);
    return true;
}

bool stream_finish(struct stream *stream) {
    camrig_close(stream->client);
    sem_destroy(&stream->ended);
    return stream->cli->exit_status == 0;
}

void stream_print(struct stream *stream, struct buffer *line) {
    if (!stream->has_ended) {
        bool is_written = puts(buffer_text(line)) >= 0 && fflush(stdout) == 0;
        int error = errno;
        if ((!is_written || --stream->lines_left < 1) && end(stream) && !is_written) {
            cli_fail(stream->cli, "output", "cannot write the output: %s", strerror(error));
        }
    }
    line->length = 0;
}

void stream_wait(struct stream *stream) {
    while (sem_wait(&stream->ended) != 0) {
    }
}
