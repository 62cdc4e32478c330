/* The pages to open, at addresses that other machines can reach. */
#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <qrencode.h>
#include <stdlib.h>
#include <unistd.h>

#include "clients/cli/path.h"
#include "clients/cli/print.h"
#include "clients/cli/request.h"
#include "protocol/base/alloc.h"

/* A browser cannot open a link-local IPv6 address. */
static void add_interface(json_t *bases, const struct sockaddr *address, const char *port) {
    char host[INET6_ADDRSTRLEN];
    const struct in6_addr *six = &((const struct sockaddr_in6 *)address)->sin6_addr;
    if (address->sa_family == AF_INET) {
        inet_ntop(AF_INET, &((const struct sockaddr_in *)address)->sin_addr, host, sizeof host);
        json_array_append_new(bases, json_sprintf("http://%s%s", host, port));
    } else if (!IN6_IS_ADDR_LINKLOCAL(six)) {
        inet_ntop(AF_INET6, six, host, sizeof host);
        json_array_append_new(bases, json_sprintf("http://[%s]%s", host, port));
    }
}

static void add_interfaces(json_t *bases, int family, const char *port) {
    struct ifaddrs *interfaces = NULL;
    if (getifaddrs(&interfaces) != 0) {
        return;
    }
    for (const struct ifaddrs *at = interfaces; at; at = at->ifa_next) {
        bool is_usable = (at->ifa_flags & IFF_RUNNING) && !(at->ifa_flags & IFF_LOOPBACK);
        if (is_usable && at->ifa_addr && at->ifa_addr->sa_family == family) {
            add_interface(bases, at->ifa_addr, port);
        }
    }
    freeifaddrs(interfaces);
}

static json_t *find_bases(const struct endpoint *endpoint) {
    const char *bound = endpoint->bound_url ? endpoint->bound_url : "";
    bool is_any_six = strstr(bound, "//[::]:") != NULL;
    json_t *bases = json_array();
    if (is_any_six || strstr(bound, "//0.0.0.0:")) {
        add_interfaces(bases, AF_INET, strrchr(bound, ':'));
    }
    if (is_any_six) {
        add_interfaces(bases, AF_INET6, strrchr(bound, ':'));
    }
    if (json_array_size(bases) == 0) {
        json_array_append_new(bases, json_string_nocheck(endpoint->urls[endpoint->current]));
    }
    return bases;
}

/* "RIG/DISPLAY" for each display. */
static bool add_displays(struct cli *cli, const char *rig_name, json_t *pages) {
    json_t *rig = request_json(cli, "GET", path_of(cli, "rigs", rig_name, ""), NULL);
    const char *name;
    json_t *display;
    json_object_foreach (json_object_get(rig, "displays"), name, display) {
        json_array_append_new(pages, json_sprintf("%s/%s", member_text(rig, "name"), name));
    }
    bool done = rig != NULL;
    json_decref(rig);
    return done;
}

static bool find_pages(struct cli *cli, json_t *pages) {
    if (cli->arguments.count > 0) {
        return add_displays(cli, cli_operand(cli, 0, ""), pages);
    }
    json_t *list = request_json(cli, "GET", must_copy_text("/v1/rigs"), NULL);
    const json_t *rigs = json_object_get(list, "rigs");
    bool done = list != NULL;
    for (size_t i = 0; done && i < json_array_size(rigs); i++) {
        done = add_displays(cli, member_text(json_array_get(rigs, i), "name"), pages);
    }
    json_decref(list);
    return done;
}

/* Of the cameras that are open to visitors. */
static bool find_remotes(struct cli *cli, bool needs_token, json_t *names) {
    if (needs_token && !cli->endpoint.visit_token) {
        return cli_fail(cli, "not_found",
                        "no visit token is known; add a line \"visit TOKEN\" to the daemon's token "
                        "file, and restart it");
    }
    json_t *list = request_json(cli, "GET", must_copy_text("/v1/cameras"), NULL);
    size_t index;
    json_t *camera;
    json_array_foreach (json_object_get(list, "cameras"), index, camera) {
        if (!json_is_false(json_object_get(camera, "visitors"))) {
            json_array_append(names, json_object_get(camera, "name"));
        }
    }
    bool done = list != NULL;
    json_decref(list);
    return done;
}

static json_t *make_link(const char *base, const char *folder, const char *page,
                         const char *token) {
    struct buffer link = {0};
    buffer_printf(&link, "%s/%s%s", base, folder, page);
    if (token) {
        buffer_append_text(&link, "#token=");
        path_append_escaped(&link, token, "_.-~");
    }
    json_t *text = json_string_nocheck(buffer_text(&link));
    buffer_finish(&link);
    return text;
}

static json_t *make_links(const char *base, const char *folder, const json_t *pages,
                          const char *token) {
    json_t *links = json_object();
    for (size_t i = 0; i < json_array_size(pages); i++) {
        const char *page = json_string_value(json_array_get(pages, i));
        json_object_set_new(links, page, make_link(base, folder, page, token));
    }
    return links;
}

static void add_rows(struct table *table, const char *prefix, json_t *links) {
    const char *page;
    json_t *link;
    json_object_foreach (links, page, link) {
        table_cell(table, "%s%s", prefix, page);
        table_value(table, link);
        table_end_row(table);
    }
}

static void print_links(const json_t *body) {
    const json_t *links = json_object_get(body, "links");
    struct table table = {0};
    for (size_t i = 0; i < json_array_size(links); i++) {
        const json_t *set = json_array_get(links, i);
        if (i > 0) {
            table_heading(&table, "");
        }
        table_cell(&table, "console");
        table_value(&table, json_object_get(set, "console"));
        table_end_row(&table);
        add_rows(&table, "", json_object_get(set, "displays"));
        add_rows(&table, "remote ", json_object_get(set, "remotes"));
    }
    table_print(&table);
}

static bool is_light(const QRcode *code, int x, int y) {
    bool is_inside = x >= 0 && y >= 0 && x < code->width && y < code->width;
    return !is_inside || !(code->data[y * code->width + x] & 1);
}

/* Two rows of modules to a line. It goes beside the notes, so that a script still reads only links.
 */
static void print_qr_code(const char *text) {
    static const char *const blocks[] = {" ", "▄", "▀", "█"};
    const int border = 2;
    bool has_colours = isatty(STDERR_FILENO);
    QRcode *code = QRcode_encodeString8bit(text, 0, QR_ECLEVEL_L);
    struct buffer lines = {0};
    for (int y = -border; code && y < code->width + border; y += 2) {
        buffer_append_text(&lines, has_colours ? "\033[97;40m" : "");
        for (int x = -border; x < code->width + border; x++) {
            buffer_append_text(&lines, blocks[2 * is_light(code, x, y) + is_light(code, x, y + 1)]);
        }
        buffer_append_text(&lines, has_colours ? "\033[0m\n" : "\n");
    }
    fputs(buffer_text(&lines), stderr);
    buffer_finish(&lines);
    QRcode_free(code);
}

static void invite(const json_t *links) {
    fflush(stdout);
    print_qr_code(member_text(links, "console"));
    cli_note("scan this to open the console on a phone, and open %s on each screen",
             member_text(links, "pair"));
}

static void add_notes(const struct endpoint *endpoint, bool needs_token, bool has_displays) {
    const char *bound = endpoint->bound_url ? endpoint->bound_url : "";
    if (strstr(bound, "//127.") || strstr(bound, "//[::1]")) {
        cli_note(
            "these work on this machine only; for others, start camrigd with --listen 0.0.0.0%s",
            strrchr(bound, ':'));
    }
    if (needs_token && has_displays && !endpoint->view_token) {
        cli_note("the displays' links have your own token; --token-file gives them the view token");
    }
}

bool run_links(struct cli *cli) {
    json_t *pages = json_array();
    /* Tokens from an earlier run may lie in the state folder though none is needed now. */
    struct request probe = {.method = "GET", .path = "/v1/time", .anonymous = true};
    struct reply reply;
    if (!find_pages(cli, pages) || !request_send(cli, &probe, &reply)) {
        json_decref(pages);
        return false;
    }
    json_decref(reply.body);
    const struct endpoint *endpoint = &cli->endpoint;
    bool needs_token = reply.status == 401;
    const char *control = needs_token ? endpoint->token : NULL;
    const char *view = needs_token && endpoint->view_token ? endpoint->view_token : control;
    json_t *cameras = json_array();
    if (cli_option(cli, OPTION_REMOTES) && !find_remotes(cli, needs_token, cameras)) {
        json_decref(cameras);
        json_decref(pages);
        return false;
    }
    json_t *bases = find_bases(endpoint);
    json_t *links = json_array();
    for (size_t i = 0; i < json_array_size(bases); i++) {
        const char *base = json_string_value(json_array_get(bases, i));
        json_t *set = json_pack("{so so so}", "console", make_link(base, "", "", control), "pair",
                                make_link(base, "", "pair", NULL), "displays",
                                make_links(base, "display/", pages, view));
        if (cli_option(cli, OPTION_REMOTES)) {
            json_object_set_new(
                set, "remotes",
                make_links(base, "remote/", cameras, needs_token ? endpoint->visit_token : NULL));
        }
        json_array_append_new(links, set);
    }
    cli_show(cli, json_pack("{sO}", "links", links), print_links);
    if (!cli_wants_json(cli)) {
        invite(json_array_get(links, 0));
        add_notes(endpoint, needs_token, json_array_size(pages) > 0);
    }
    json_decref(links);
    json_decref(bases);
    json_decref(cameras);
    json_decref(pages);
    return true;
}
