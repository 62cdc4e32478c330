#include "tests/bench/speed/contender.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "protocol/base/alloc.h"

#define PEERS "tests/bench/speed/peers"

static void start_camrigd(struct server *server, const struct speed *speed) {
    server_start_camrigd(server, speed->camrigd, NULL);
}

static void start_camrigd_send_loop(struct server *server, const struct speed *speed) {
    server_start_camrigd(server, speed->camrigd, (const char *[]){"--no-io-uring", NULL});
}

static void start_baseline(struct server *server, const struct speed *speed) {
    server_start_camrigd(server, speed->baseline, NULL);
}

static void start_bun(struct server *server, const struct speed *speed) {
    (void)speed;
    server_start(server, (const char *[]){PEERS "/node_modules/.bin/bun", PEERS "/bun.mjs", NULL});
}

static void start_node_ws(struct server *server, const struct speed *speed) {
    (void)speed;
    server_start(server, (const char *[]){"node", PEERS "/ws.mjs", NULL});
}

/* nginx cannot pick its own. */
static int free_port(void) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof(address);
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    if (fd < 0 || bind(fd, (struct sockaddr *)&address, size) != 0 ||
        getsockname(fd, (struct sockaddr *)&address, &size) != 0) {
        run_fail("cannot find a free port: %s", strerror(errno));
    }
    close(fd);
    return ntohs(address.sin_port);
}

static void start_nginx(struct server *server, const char *modules, const char *locations) {
    server->port = free_port();
    char *path = must_format("%s/nginx.conf", server_folder(server));
    FILE *file = fopen(path, "w");
    if (!file) {
        run_fail("cannot write %s: %s", path, strerror(errno));
    }
    fprintf(file,
            "%s\n"
            "daemon off; pid nginx.pid; error_log stderr notice; worker_processes 1;\n"
            "events { worker_connections 12000; }\n"
            "http {\n"
            "  access_log off; tcp_nodelay on; keepalive_requests 100000000;\n"
            "  client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi;\n"
            "  uwsgi_temp_path uwsgi; scgi_temp_path scgi;\n"
            "  server { listen 127.0.0.1:%d; %s }\n"
            "}\n",
            modules, server->port, locations);
    fclose(file);
    const char *arguments[] = {"nginx", "-e", "stderr", "-p", server->folder, "-c", path, NULL};
    process_start(&server->process, arguments, CORE_SERVER);
    process_await(&server->process, "start worker process ", 20);
    free(path);
}

static void start_nchan(struct server *server, const struct speed *speed) {
    (void)speed;
    start_nginx(server, "load_module /usr/lib/nginx/modules/ngx_nchan_module.so;",
                "location ~ ^/publish(/.+)$ {\n"
                "  nchan_publisher websocket; nchan_channel_id $1; nchan_store_messages off;\n"
                "}\n"
                "location / { nchan_subscriber websocket; nchan_channel_id $uri; }");
}

void contender_start_fixed_nginx(struct server *server, const char *body) {
    char *location =
        must_format("location / { default_type application/json; return 200 '%s'; }", body);
    start_nginx(server, "", location);
    free(location);
}

const struct contender contenders[CONTENDER_COUNT] = {
    [CAMRIGD] = {"camrigd", start_camrigd, WRITE_LIVE},
    [CAMRIGD_ANSWERED] = {"camrigd-answered", start_camrigd, WRITE_ANSWERED},
    [CAMRIGD_SEND_LOOP] = {"camrigd-send-loop", start_camrigd_send_loop, WRITE_LIVE},
    [BASELINE] = {"baseline", start_baseline, WRITE_LIVE},
    [BUN] = {"bun", start_bun, RELAY_BY_TEXT},
    [NCHAN] = {"nchan", start_nchan, RELAY_BY_SOCKET},
    [NODE_WS] = {"ws", start_node_ws, RELAY_BY_TEXT},
};

bool contender_takes_part(enum contender_id id, const struct speed *speed) {
    return id == BASELINE ? speed->baseline != NULL
                          : speed_picks(speed->servers, contenders[id].name);
}
