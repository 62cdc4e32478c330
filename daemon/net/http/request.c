#include "daemon/net/http/request.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "daemon/align/photo.h"
#include "daemon/base/log.h"
#include "daemon/base/memory.h"
#include "daemon/codec/blob.h"
#include "daemon/net/limits.h"
#include "daemon/net/websocket/handshake.h"
#include "daemon/net/websocket/session.h"
#include "daemon/pairing/identity.h"
#include "protocol/base/alloc.h"

static const char *header(const struct http_request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

struct header_list {
    const char *name;
    struct buffer *items;
};

static enum MHD_Result add_line(void *context, enum MHD_ValueKind kind, const char *name,
                                const char *value) {
    (void)kind;
    const struct header_list *list = context;
    if (strcasecmp(name, list->name) == 0) {
        buffer_printf(list->items, "%s, ", value ? value : "");
    }
    return MHD_YES;
}

/* A header that is a list may come as several lines. This joins them in `items`. */
static const char *list_header(const struct http_request *request, const char *name,
                               struct buffer *items) {
    MHD_get_connection_values(request->connection, MHD_HEADER_KIND, add_line,
                              &(struct header_list){name, items});
    return items->length > 0 ? buffer_text(items) : NULL;
}

static bool lists_item(const struct http_request *request, const char *name, const char *item) {
    struct buffer items = {0};
    bool has_item = header_has_item(list_header(request, name, &items), item);
    buffer_finish(&items);
    return has_item;
}

static enum http_step queue(struct http_request *request, int status, struct MHD_Response *reply) {
    if (request->allows_origin) {
        MHD_add_response_header(reply, "Access-Control-Allow-Origin", header(request, "Origin"));
        MHD_add_response_header(reply, "Access-Control-Expose-Headers", "ETag");
        MHD_add_response_header(reply, "Vary", "Origin");
    }
    bool queued = MHD_queue_response(request->connection, status, reply) == MHD_YES;
    MHD_destroy_response(reply);
    return queued ? HTTP_RESPONDED : HTTP_ABORT;
}

static void add_refusal_headers(const struct http_request *request, int status,
                                struct MHD_Response *reply) {
    if (status == MHD_HTTP_UNAUTHORIZED) {
        MHD_add_response_header(reply, "WWW-Authenticate", "Bearer realm=\"camrig\"");
    } else if (status == MHD_HTTP_SERVICE_UNAVAILABLE) {
        MHD_add_response_header(reply, "Retry-After", "1");
    } else if (status == MHD_HTTP_UPGRADE_REQUIRED) {
        MHD_add_response_header(reply, "Sec-WebSocket-Version", "13");
    } else if (status == MHD_HTTP_METHOD_NOT_ALLOWED) {
        struct buffer methods = {0};
        target_list_methods(request->url, &methods);
        MHD_add_response_header(reply, "Allow", buffer_text(&methods));
        buffer_finish(&methods);
    }
}

static bool refuse_busy(const char *what, struct problem *problem) {
    return problem_set(problem, PROBLEM_UNAVAILABLE, NULL,
                       "too many large %s are on their way; try again", what);
}

static void evict(void *context) {
    struct http_request *request = context;
    log_warning("dropping a client that has left %zu KiB unread while memory for sending is short",
                request->unsent.bytes >> 10);
    shutdown(request->fd, SHUT_RDWR);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the library sets the type
static ssize_t read_nothing(void *context, uint64_t position, char *bytes, size_t length) {
    (void)context;
    (void)position;
    (void)bytes;
    (void)length;
    return MHD_CONTENT_READER_END_OF_STREAM;
}

static struct MHD_Response *create_reply(const struct response *response) {
    const struct raw_body *raw = &response->raw;
    /* A 304 may give only the length of a 200. The library leaves it out only by closing. */
    if (response->status == MHD_HTTP_NOT_MODIFIED) {
        struct MHD_Response *reply = MHD_create_response_from_callback(
            raw->size ? raw->size : MHD_SIZE_UNKNOWN, 1, read_nothing, NULL, NULL);
        if (reply && !raw->size) {
            MHD_set_response_options(reply, MHD_RF_HTTP_VERSION_1_0_ONLY, MHD_RO_END);
        }
        return reply;
    }
    /* The exchange keeps the body until libmicrohttpd says that the request is complete. */
    return MHD_create_response_from_buffer(raw->bytes ? raw->size : response->body.length,
                                           raw->bytes ? (void *)raw->bytes : response->body.data,
                                           MHD_RESPMEM_PERSISTENT);
}

enum http_step http_request_respond(struct http_request *request) {
    struct response *response = &request->exchange.response;
    if (!claim_insist(&request->unsent, response->body.length)) {
        /* A refusal would say that a write was not made. */
        if (request->method != METHOD_GET) {
            return HTTP_ABORT;
        }
        struct problem problem;
        refuse_busy("replies", &problem);
        response_refuse(response, &problem);
    }
    const struct raw_body *raw = &response->raw;
    struct MHD_Response *reply = create_reply(response);
    if (!reply) {
        return HTTP_ABORT;
    }
    if (raw->content_type) {
        MHD_add_response_header(reply, "Content-Type", raw->content_type);
    } else if (response->body.length > 0) {
        MHD_add_response_header(reply, "Content-Type",
                                response->is_problem ? "application/problem+json"
                                                     : "application/json");
    }
    for (const char *const *extra = raw->headers; extra && *extra; extra += 2) {
        MHD_add_response_header(reply, extra[0], extra[1]);
    }
    if (response->rev > 0) {
        char tag[24];
        snprintf(tag, sizeof tag, "\"%" PRIu64 "\"", response->rev);
        MHD_add_response_header(reply, "ETag", tag);
    }
    add_refusal_headers(request, response->status, reply);
    return queue(request, response->status, reply);
}

static void set_refusal(struct http_request *request, const struct problem *problem) {
    request->net->api->runtime->metrics.requests++;
    api_refuse(request->net->api, &request->exchange, problem);
}

static enum http_step refuse(struct http_request *request, const struct problem *problem) {
    set_refusal(request, problem);
    return http_request_respond(request);
}

static const char *bearer_token(const struct http_request *request) {
    static const char scheme[] = "Bearer ";
    const char *value = header(request, "Authorization");
    if (!value || strncasecmp(value, scheme, strlen(scheme)) != 0) {
        return NULL;
    }
    return value + strlen(scheme) + strspn(value + strlen(scheme), " ");
}

static bool identify(struct http_request *request, const char *token, struct problem *problem) {
    const char *host = request->host ? request->host : header(request, "Host");
    struct credentials credentials = {token, host, header(request, "Origin")};
    bool identified =
        access_identify(request->net->api->access, &credentials, &request->role, problem);
    /* Anyone can have a secret paired, so it must not take rights from a real token. */
    bool has_no_token =
        request->role == ROLE_NOBODY || !access_requires_token(request->net->api->access);
    if (identified && has_no_token && screen_of_token(request->net->api->runtime->world, token)) {
        request->role = ROLE_VIEW;
    }
    request->token_mark = access_token_mark(token);
    request->allows_origin = identified && credentials.origin;
    return identified;
}

static bool admit(struct http_request *request, const char *method, struct problem *problem) {
    if (!identify(request, bearer_token(request), problem)) {
        return false;
    }
    int index = strcmp(method, "HEAD") == 0 ? METHOD_GET : choice_index(method_names, method);
    request->method = index;
    return index >= 0 ||
           problem_set(problem, PROBLEM_METHOD, NULL, "no route takes the method %.20s", method);
}

static bool refuse_size(const struct http_request *request, size_t size, struct problem *problem) {
    if (size <= request->body_limit && request->lacks_memory) {
        problem_set(problem, PROBLEM_UNAVAILABLE, NULL,
                    "the daemon has too little memory to take a body of %zu MiB", size >> 20);
        log_warning("%s", problem->detail);
        return false;
    }
    if (size <= request->body_limit) {
        return refuse_busy("requests", problem);
    }
    return problem_set(problem, PROBLEM_TOO_LARGE, NULL,
                       "the body is larger than the limit of %zu MiB", request->body_limit >> 20);
}

/* Nobody gets to send a body that their role could not use. */
static bool admit_body(struct http_request *request, const char *method, const char *declared,
                       struct problem *problem) {
    if (!admit(request, method, problem)) {
        return false;
    }
    struct target target;
    target_parse(&target, request->method, request->url, NULL, problem);
    const struct route *route = target.route;
    target_finish(&target);
    if (route && route->flags & ROUTE_LARGE_BODY) {
        request->body_limit = MAX_RESTORE_BYTES;
        claim_init(&request->input, &request->net->restores, NULL, NULL);
    }
    if (route && route->flags & (ROUTE_BLOB_BODY | ROUTE_PHOTO_BODY)) {
        request->convert =
            route->flags & ROUTE_BLOB_BODY ? blob_record_from_bytes : photo_find_markers;
    }
    size_t size = declared ? strtoull(declared, NULL, 10) : 0;
    enum role needed = route && route->role > ROLE_VIEW ? route->role : ROLE_VIEW;
    if (route && route->role == ROLE_NOBODY && route->flags & ROUTE_NEEDS_BODY && declared &&
        size <= MAX_STRANGER_BYTES) {
        needed = ROLE_NOBODY;
        request->body_limit = MAX_STRANGER_BYTES;
    }
    return access_permit(request->role, needed, problem) &&
           ((size <= request->body_limit && claim_fits(&request->input, size)) ||
            refuse_size(request, size, problem));
}

/* A target in absolute form names the host itself, in place of the header (RFC 9112, 3.2.2). */
static void take_target(struct http_request *request, const char *target) {
    if (strncasecmp(target, "http://", 7) != 0 && strncasecmp(target, "https://", 8) != 0) {
        request->url = must_copy_text(target);
        return;
    }
    const char *host = strchr(target, '/') + 2;
    const char *path = host + strcspn(host, "/?");
    request->host = must_format("%.*s", (int)(path - host), host);
    request->url = must_format("%s%s", *path == '/' ? "" : "/", path);
}

void http_request_init(struct http_request *request, const char *url,
                       void (*answered)(struct exchange *exchange)) {
    take_target(request, url);
    request->body_limit = MAX_BODY_BYTES;
    request->websocket_fd = -1;
    claim_init(&request->input, &request->net->input, NULL, NULL);
    claim_init(&request->unsent, &request->net->unsent, evict, request);
    exchange_init(&request->exchange, answered);
}

enum http_step http_request_begin(struct http_request *request, const char *method) {
    const char *declared = header(request, "Content-Length");
    bool has_body =
        (declared && strcmp(declared, "0") != 0) || header(request, "Transfer-Encoding");
    struct problem problem;
    if (!has_body || admit_body(request, method, declared, &problem)) {
        return HTTP_READ_BODY;
    }
    return refuse(request, &problem) == HTTP_ABORT ? HTTP_ABORT : HTTP_RESPONDED_EARLY;
}

static bool make_room(struct http_request *request, size_t length) {
    request->lacks_memory = !memory_reserve(&request->body, length);
    return !request->lacks_memory;
}

void http_request_add_body(struct http_request *request, const char *bytes, size_t length) {
    bool is_whole = request->received == request->body.length;
    request->received += length;
    if (is_whole && request->received <= request->body_limit &&
        claim_try(&request->input, request->received) && make_room(request, length)) {
        buffer_append(&request->body, bytes, length);
    } else {
        buffer_finish(&request->body);
        claim_finish(&request->input);
    }
}

/* A browser asks this before it lets a page of another origin send a token or a PATCH. */
static enum http_step answer_preflight(struct http_request *request) {
    struct problem problem;
    if (!identify(request, NULL, &problem)) {
        return refuse(request, &problem);
    }
    struct MHD_Response *reply = MHD_create_response_from_buffer(0, NULL, MHD_RESPMEM_PERSISTENT);
    if (!reply) {
        return HTTP_ABORT;
    }
    MHD_add_response_header(reply, "Access-Control-Allow-Methods", "GET, PUT, PATCH, POST, DELETE");
    MHD_add_response_header(reply, "Access-Control-Allow-Headers",
                            "Authorization, Content-Type, If-Match, If-None-Match");
    MHD_add_response_header(reply, "Access-Control-Max-Age", "3600");
    return queue(request, MHD_HTTP_NO_CONTENT, reply);
}

/* An upgraded connection would keep libmicrohttpd's memory pool, which is 40 times all that we
 * need. So we keep a copy of the socket, and let it close its own. */
static void on_upgraded(void *context, struct MHD_Connection *connection, void *request_context,
                        const char *early, size_t early_length, MHD_socket socket,
                        struct MHD_UpgradeResponseHandle *handle) {
    (void)connection;
    (void)request_context;
    (void)socket;
    struct http_request *request = context;
    websockets_adopt(request->websockets, request->websocket_fd, request->role, request->token_mark,
                     request->url, early, early_length);
    request->websocket_fd = -1;
    MHD_upgrade_action(handle, MHD_UPGRADE_ACTION_CLOSE);
}

static enum http_step upgrade(struct http_request *request, const char *version) {
    struct buffer connection = {0};
    struct buffer protocols = {0};
    struct handshake_request headers = {
        .http_version = version,
        .connection = list_header(request, "Connection", &connection),
        .version = header(request, "Sec-WebSocket-Version"),
        .key = header(request, "Sec-WebSocket-Key"),
        .protocols = list_header(request, "Sec-WebSocket-Protocol", &protocols),
    };
    struct handshake handshake;
    struct problem problem;
    bool is_read = handshake_read(&headers, &handshake, &problem);
    buffer_finish(&connection);
    buffer_finish(&protocols);
    if (!is_read ||
        !identify(request, handshake.token[0] ? handshake.token : bearer_token(request),
                  &problem) ||
        !access_permit(request->role, ROLE_VIEW, &problem) ||
        !session_admit(request->net->api, request->role, request->url, &problem)) {
        return refuse(request, &problem);
    }
    if ((request->websocket_fd = fcntl(request->fd, F_DUPFD_CLOEXEC, 0)) < 0) {
        problem_set(&problem, PROBLEM_UNAVAILABLE, NULL, "the daemon has no file descriptors left");
        return refuse(request, &problem);
    }
    struct MHD_Response *reply = MHD_create_response_for_upgrade(on_upgraded, request);
    if (!reply) {
        return HTTP_ABORT;
    }
    MHD_add_response_header(reply, "Upgrade", "websocket");
    MHD_add_response_header(reply, "Sec-WebSocket-Accept", handshake.accept);
    if (handshake.offers_camrig) {
        MHD_add_response_header(reply, "Sec-WebSocket-Protocol", "camrig");
    }
    return queue(request, MHD_HTTP_SWITCHING_PROTOCOLS, reply);
}

/* True if the response is there already. */
static bool submit(struct http_request *request, const json_t *body) {
    struct buffer matches = {0};
    struct buffer mismatches = {0};
    struct request call = {
        .method = request->method,
        .url = request->url,
        .body = body,
        .if_match = list_header(request, "If-Match", &matches),
        .if_none_match = list_header(request, "If-None-Match", &mismatches),
        .role = request->role,
        .accepts_gzip = lists_item(request, "Accept-Encoding", "gzip"),
    };
    bool is_answered = api_submit(request->net->api, &call, &request->exchange);
    buffer_finish(&matches);
    buffer_finish(&mismatches);
    return is_answered;
}

static bool submit_parsed(struct http_request *request, const json_t *body,
                          const struct problem *problem) {
    claim_finish(&request->input);
    if (!body) {
        set_refusal(request, problem);
    }
    return !body || submit(request, body);
}

static void on_parsed(void *context, const json_t *body, const struct problem *problem) {
    struct http_request *request = context;
    request->job = NULL;
    if (submit_parsed(request, body, problem)) {
        request->exchange.answered(&request->exchange);
    }
}

static bool parse_and_submit(struct http_request *request) {
    if (request->convert) {
        request->job = parser_convert(request->net->parser, &request->body, request->convert,
                                      on_parsed, request);
        return false;
    }
    struct parse_limits limits = session_limits;
    if (request->body_limit == MAX_RESTORE_BYTES) {
        limits = (struct parse_limits){MAX_RESTORE_DEPTH, MAX_RESTORE_VALUES};
    }
    if (request->body.length > LARGE_BODY_BYTES) {
        request->job =
            parser_submit(request->net->parser, &request->body, limits, on_parsed, request);
        return false;
    }
    struct problem problem;
    json_t *body = parse_json_within(request->body.data, request->body.length, limits, &problem);
    buffer_finish(&request->body);
    bool is_answered = submit_parsed(request, body, &problem);
    json_decref(body);
    return is_answered;
}

enum http_step http_request_end(struct http_request *request, const char *method,
                                const char *version) {
    if (strcmp(method, "OPTIONS") == 0) {
        return answer_preflight(request);
    }
    if (strcmp(method, "GET") == 0 && lists_item(request, "Upgrade", "websocket")) {
        return upgrade(request, version);
    }
    struct problem problem;
    if (!admit(request, method, &problem) || (request->received > request->body.length &&
                                              !refuse_size(request, request->received, &problem))) {
        return refuse(request, &problem);
    }
    /* This is how curl sends an empty or missing file, which must not reset a document. */
    if (request->method == METHOD_PUT && request->received == 0 &&
        header(request, "Content-Type") && request->role >= ROLE_CONTROL) {
        problem_set(&problem, PROBLEM_BAD_JSON, NULL, "the body is empty; {} gives the defaults");
        return refuse(request, &problem);
    }
    bool is_answered = request->received > 0 ? parse_and_submit(request) : submit(request, NULL);
    return is_answered ? http_request_respond(request) : HTTP_WAIT;
}

void http_request_withdraw(struct http_request *request, const struct problem *problem) {
    parse_job_cancel(request->job);
    request->job = NULL;
    exchange_withdraw(&request->exchange);
    response_refuse(&request->exchange.response, problem);
    request->exchange.answered(&request->exchange);
}

void http_request_finish(struct http_request *request) {
    parse_job_cancel(request->job);
    exchange_finish(&request->exchange);
    claim_finish(&request->input);
    claim_finish(&request->unsent);
    buffer_finish(&request->body);
    if (request->websocket_fd >= 0) {
        close(request->websocket_fd);
    }
    free(request->host);
    free(request->url);
    request->url = NULL;
}
