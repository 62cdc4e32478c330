/* Puts the parts together, and takes them apart again on a signal. */
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/base/log.h"
#include "daemon/base/warning.h"
#include "daemon/cluster/cluster.h"
#include "daemon/codec/format.h"
#include "daemon/input/input.h"
#include "daemon/model/motion/motion.h"
#include "daemon/net/address.h"
#include "daemon/net/server.h"
#include "daemon/output/output.h"
#include "daemon/pages/pages.h"
#include "daemon/pages/scenes.h"
#include "daemon/process/membership.h"
#include "daemon/process/supervisor.h"
#include "daemon/process/tokens.h"
#include "daemon/store/backups/backups.h"
#include "daemon/store/backups/folder.h"
#include "daemon/store/saver.h"
#include "daemon/store/sqlite/sqlite.h"
#include "protocol/base/alloc.h"

enum {
    EXIT_USAGE = 2
};

static const int stop_signals[] = {SIGTERM, SIGINT};

struct daemon {
    const struct settings *settings;
    uv_loop_t loop;
    uv_signal_t signals[ARRAY_LENGTH(stop_signals)];
    struct clock clock;
    struct runtime runtime;
    struct api api;
    struct state_folder folder;
    int listener; /* until the server has it */
    bool is_loopback;
    char *url;
    char *tokens;
    bool tokens_are_given;
    bool is_announced;
    struct store *store;     /* on its own */
    struct cluster *cluster; /* or else */
    struct server *server;
    struct input **inputs;
    struct output **outputs;
    struct timer *watchdog;
    char *advice; /* to follow the reason for not starting, which has no room for a second path */
    int exit_status;
};

static bool open_listener(struct daemon *daemon, struct problem *problem) {
    if (!supervisor_take_socket(&daemon->listener, problem)) {
        return false;
    }
    if (daemon->listener < 0 &&
        (daemon->listener = server_listen(daemon->settings->listen, problem)) < 0) {
        return false;
    }
    struct sockaddr_storage address = {0};
    char text[ADDRESS_TEXT_SIZE];
    getsockname(daemon->listener, (struct sockaddr *)&address, &(socklen_t){sizeof address});
    address_format(&address, text);
    daemon->url = must_format("http://%s", text);
    daemon->is_loopback = address_is_loopback(&address);
    return true;
}

static bool load_tokens(struct daemon *daemon, struct problem *problem) {
    char *given = tokens_given_file(daemon->settings);
    bool loaded = true;
    if (given) {
        loaded = tokens_load_file(daemon->api.access, given, &daemon->tokens, problem);
    } else if (!daemon->is_loopback && !daemon->settings->no_auth) {
        loaded = tokens_load_own(daemon->api.access, &daemon->folder, &daemon->tokens, problem);
    }
    daemon->tokens_are_given = given != NULL;
    free(given);
    return loaded;
}

static void write_url(const struct daemon *daemon) {
    struct problem problem;
    char *line = must_format("%s\n", daemon->url);
    if (!state_folder_write(&daemon->folder, "url", line, false, &problem)) {
        log_warning("%s", problem.detail);
    }
    free(line);
}

/* Whatever took the store may have taken the rest. New tokens would lock out every display. */
static bool reclaim_folder(void *context, struct problem *problem) {
    struct daemon *daemon = context;
    struct state_folder *folder = &daemon->folder;
    if (!state_folder_reclaim(folder, problem)) {
        return false;
    }
    if (daemon->is_announced && faccessat(folder->fd, "url", F_OK, 0) != 0) {
        write_url(daemon);
    }
    bool lacks_tokens = daemon->tokens && !daemon->tokens_are_given &&
                        faccessat(folder->fd, "tokens", F_OK, 0) != 0;
    return !lacks_tokens || state_folder_write(folder, "tokens", daemon->tokens, true, problem);
}

static void on_store_failed(void *context, const struct problem *failure) {
    struct daemon *daemon = context;
    if (daemon->api.services.saver) {
        saver_distrust_store(daemon->api.services.saver, failure);
    }
}

static void start_backups(struct daemon *daemon, bool is_world_new) {
    daemon->api.services.backups = backups_create(&(struct backups_settings){
        .loop = &daemon->loop,
        .state = daemon->folder.path,
        .world = daemon->runtime.world,
        .clock = &daemon->clock,
        .is_world_new = is_world_new,
        .saver = &daemon->api.services.saver,
    });
}

static bool open_store(struct daemon *daemon, struct problem *problem) {
    struct sqlite_settings settings = {
        .loop = &daemon->loop,
        .state = daemon->folder.path,
        .world = daemon->runtime.world,
        .clock = &daemon->clock,
        .fill = cameras_add_first,
        .reclaim_folder = reclaim_folder,
        .failed = on_store_failed,
        .context = daemon,
    };
    bool is_new;
    if (!(daemon->store = sqlite_store_load(&settings, &is_new, problem))) {
        daemon->advice = backup_folder_describe(daemon->folder.path);
        return false;
    }
    api_lead(&daemon->api, daemon->store);
    double now = clock_now(&daemon->clock);
    world_begin(daemon->runtime.world, now);
    motion_resume_all(daemon->runtime.world, now);
    world_commit(daemon->runtime.world);
    sqlite_store_start(daemon->store);
    start_backups(daemon, is_new);
    membership_end(&daemon->folder);
    return true;
}

static bool open_devices(struct daemon *daemon, struct problem *problem) {
    const struct text_list *urls = &daemon->settings->inputs;
    for (size_t i = 0; i < urls->count; i++) {
        if (!(daemon->inputs[i] = input_create(&daemon->api, urls->items[i], problem))) {
            return false;
        }
    }
    urls = &daemon->settings->outputs;
    for (size_t i = 0; i < urls->count; i++) {
        if (!(daemon->outputs[i] = output_create(&daemon->api, urls->items[i], problem))) {
            return false;
        }
    }
    return true;
}

static void close_devices(struct daemon *daemon) {
    for (struct input **input = daemon->inputs; *input; input++) {
        input_destroy(*input);
        *input = NULL;
    }
    for (struct output **output = daemon->outputs; *output; output++) {
        output_destroy(*output);
        *output = NULL;
    }
}

static bool open_server(struct daemon *daemon, struct problem *problem) {
    daemon->server =
        server_create(&daemon->api, daemon->listener, !daemon->settings->no_io_uring, problem);
    daemon->listener = -1;
    return daemon->server != NULL;
}

static void announce(void *context) {
    struct daemon *daemon = context;
    daemon->is_announced = true;
    write_url(daemon);
    log_info("listening on %s", daemon->url);
    if (daemon->settings->no_auth) {
        log_warning("--no-auth: ANYONE who can reach %s can move, change and delete everything",
                    daemon->url);
    } else if (access_requires_token(daemon->api.access)) {
        log_info("a token is required; `camrigctl links` on this machine prints the links to open");
    }
    daemon->watchdog = supervisor_ready(&daemon->loop, daemon->url);
}

static bool join_cluster(struct daemon *daemon, struct problem *problem) {
    const struct settings *settings = daemon->settings;
    struct cluster_settings membership = {
        .etcd = settings->etcd,
        .url = settings->advertise ? settings->advertise : daemon->url,
        .fill = cameras_add_first,
        .tokens = daemon->tokens,
        .tokens_are_given = daemon->tokens_are_given,
        .no_auth = settings->no_auth,
        .folder = &daemon->folder,
        .settled = announce,
        .context = daemon,
    };
    start_backups(daemon, true);
    pages_allow_failover(daemon->api.services.pages);
    daemon->cluster = cluster_create(&daemon->api, &daemon->clock, &membership, problem);
    return daemon->cluster != NULL;
}

static void resign(struct daemon *daemon) {
    struct problem reason;
    problem_set(&reason, PROBLEM_UNAVAILABLE, NULL, "the daemon is stopping");
    api_resign(&daemon->api, &reason);
}

static void on_closed(void *context) {
    struct daemon *daemon = context;
    uv_stop(&daemon->loop);
}

static void on_stopped(void *context, bool saved) {
    struct daemon *daemon = context;
    if (!saved) {
        log_error("stopping with changes that could not be saved");
        daemon->exit_status = EXIT_FAILURE;
    }
    resign(daemon);
    server_close(daemon->server, on_closed, daemon);
}

static void on_signal(uv_signal_t *handle, int number) {
    struct daemon *daemon = handle->data;
    if (daemon->api.is_stopping) {
        return;
    }
    log_info("stopping on SIG%s", sigabbrev_np(number));
    supervisor_stopping();
    close_devices(daemon);
    if (daemon->cluster) {
        cluster_stop(daemon->cluster, on_stopped, daemon);
    } else {
        api_stop(&daemon->api, on_stopped, daemon);
    }
}

static void daemon_init(struct daemon *daemon, const struct settings *settings) {
    daemon->settings = settings;
    daemon->listener = -1;
    daemon->inputs = must_alloc((settings->inputs.count + 1) * sizeof(void *));
    daemon->outputs = must_alloc((settings->outputs.count + 1) * sizeof(void *));
    clock_init(&daemon->clock);
    daemon->runtime = (struct runtime){
        .format = FORMAT_VERSION,
        .loop = &daemon->loop,
        .world = world_create(),
        .clock = &daemon->clock,
        .rate = settings->rate,
    };
    api_init(&daemon->api, &daemon->runtime,
             access_create((const char *const *)settings->allowed_origins.items,
                           (const char *const *)settings->allowed_hosts.items));
    for (size_t i = 0; i < ARRAY_LENGTH(stop_signals); i++) {
        uv_signal_init(&daemon->loop, &daemon->signals[i]);
        daemon->signals[i].data = daemon;
        uv_signal_start(&daemon->signals[i], on_signal, stop_signals[i]);
    }
}

static bool daemon_start(struct daemon *daemon, struct problem *problem) {
    daemon->api.services.pages = pages_create();
    return scenes_create(&daemon->api, daemon->settings->scene, problem) &&
           open_listener(daemon, problem) &&
           state_folder_init(&daemon->folder, daemon->settings->state, problem) &&
           load_tokens(daemon, problem) && open_devices(daemon, problem) &&
           (daemon->settings->etcd ? join_cluster : open_store)(daemon, problem) &&
           open_server(daemon, problem);
}

static void daemon_finish(struct daemon *daemon) {
    scenes_destroy(daemon->api.services.scenes);
    close_devices(daemon);
    resign(daemon);
    backups_destroy(daemon->api.services.backups, daemon->is_announced);
    daemon->api.services.backups = NULL;
    sqlite_store_close(daemon->store);
    server_destroy(daemon->server);
    cluster_destroy(daemon->cluster);
    api_finish(&daemon->api);
    timer_destroy(daemon->watchdog);
    for (size_t i = 0; i < ARRAY_LENGTH(stop_signals); i++) {
        uv_close((uv_handle_t *)&daemon->signals[i], NULL);
    }
    /* Lets the closed handles free themselves. */
    uv_run(&daemon->loop, UV_RUN_DEFAULT);
    state_folder_finish(&daemon->folder);
    if (daemon->listener >= 0) {
        close(daemon->listener);
    }
    pages_destroy(daemon->api.services.pages);
    access_destroy(daemon->api.access);
    world_destroy(daemon->runtime.world);
    free(daemon->advice);
    free(daemon->inputs);
    free(daemon->outputs);
    free(daemon->tokens);
    free(daemon->url);
    warnings_finish();
}

static int serve(const struct settings *settings) {
    /* Either must be an error from a write, not the end of the process. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    struct daemon daemon = {0};
    int error = uv_loop_init(&daemon.loop);
    if (error) {
        log_error("cannot start the event loop: %s", uv_strerror(error));
        return EXIT_FAILURE;
    }
    daemon_init(&daemon, settings);
    struct problem problem;
    if (daemon_start(&daemon, &problem)) {
        scenes_start(daemon.api.services.scenes);
        if (!daemon.cluster) {
            announce(&daemon);
        }
        uv_run(&daemon.loop, UV_RUN_DEFAULT);
    } else {
        log_error("%s%s%s", problem.detail, daemon.advice ? "; " : "",
                  daemon.advice ? daemon.advice : "");
        daemon.exit_status = EXIT_FAILURE;
    }
    daemon_finish(&daemon);
    uv_loop_close(&daemon.loop);
    return daemon.exit_status;
}

int main(int argc, char **argv) {
    struct settings settings;
    struct problem problem;
    int status = EXIT_SUCCESS;
    if (!settings_init(&settings, argc, argv, &problem)) {
        log_error("%s (see camrigd --help)", problem.detail);
        status = EXIT_USAGE;
    } else if (settings.help) {
        settings_print_help(stdout);
    } else if (settings.routes) {
        struct buffer text = {0};
        routes_describe(&text);
        puts(buffer_text(&text));
        buffer_finish(&text);
    } else if (settings.version) {
        puts("camrigd " CAMRIG_VERSION);
    } else {
        status = serve(&settings);
    }
    settings_finish(&settings);
    return status;
}
