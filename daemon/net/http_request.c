#include "daemon/net/http_request.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "daemon/net/handshake.h"
#include "daemon/net/limits.h"
#include "daemon/net/session.h"
#include "protocol/json/parse.h"

static const char *header(const struct http_request *request, const char *name) {
    return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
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
    } else if (status == MHD_HTTP_UPGRADE_REQUIRED) {
        MHD_add_response_header(reply, "Sec-WebSocket-Version", "13");
    } else if (status == MHD_HTTP_METHOD_NOT_ALLOWED) {
        struct buffer methods = {0};
        target_list_methods(request->url, &methods);
        MHD_add_response_header(reply, "Allow", buffer_text(&methods));
        buffer_finish(&methods);
    }
}

enum http_step http_request_respond(struct http_request *request) {
    const struct response *response = &request->exchange.response;
    const struct asset *asset = &response->asset;
    /* The exchange keeps the body until libmicrohttpd says that the request is complete. */
    struct MHD_Response *reply = MHD_create_response_from_buffer(
        asset->bytes ? asset->size : response->body.length,
        asset->bytes ? (void *)asset->bytes : response->body.data, MHD_RESPMEM_PERSISTENT);
    if (!reply) {
        return HTTP_ABORT;
    }
    if (asset->content_type) {
        MHD_add_response_header(reply, "Content-Type", asset->content_type);
    } else if (response->body.length > 0) {
        MHD_add_response_header(reply, "Content-Type",
                                response->is_problem ? "application/problem+json"
                                                     : "application/json");
    }
    for (const char *const *extra = asset->headers; extra && *extra; extra += 2) {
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

static enum http_step refuse(struct http_request *request, const struct problem *problem) {
    request->api->metrics.requests++;
    request->api->metrics.refusals++;
    response_refuse(&request->exchange.response, problem);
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
    struct credentials credentials = {token, header(request, "Host"), header(request, "Origin")};
    bool identified = access_identify(request->api->access, &credentials, &request->role, problem);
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

static bool refuse_size(const struct http_request *request, struct problem *problem) {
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
    request->body_limit =
        route && route->flags & ROUTE_LARGE_BODY ? MAX_RESTORE_BYTES : MAX_BODY_BYTES;
    return access_permit(request->role, route && route->role > ROLE_VIEW ? route->role : ROLE_VIEW,
                         problem) &&
           (!declared || strtoull(declared, NULL, 10) <= request->body_limit ||
            refuse_size(request, problem));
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

void http_request_add_body(struct http_request *request, const char *bytes, size_t length) {
    request->is_too_large |= length > request->body_limit - request->body.length;
    if (request->is_too_large) {
        buffer_finish(&request->body);
    } else {
        buffer_append(&request->body, bytes, length);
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
    struct http_request *request = context;
    int fd = fcntl(socket, F_DUPFD_CLOEXEC, 0);
    if (fd >= 0) {
        websockets_adopt(request->websockets, fd, request->role, request->url, early, early_length);
    }
    MHD_upgrade_action(handle, MHD_UPGRADE_ACTION_CLOSE);
}

static enum http_step upgrade(struct http_request *request) {
    struct handshake_request headers = {
        .connection = header(request, "Connection"),
        .version = header(request, "Sec-WebSocket-Version"),
        .key = header(request, "Sec-WebSocket-Key"),
        .protocols = header(request, "Sec-WebSocket-Protocol"),
    };
    struct handshake handshake;
    struct problem problem;
    if (!handshake_read(&headers, &handshake, &problem) ||
        !identify(request, handshake.token[0] ? handshake.token : bearer_token(request),
                  &problem) ||
        !access_permit(request->role, ROLE_VIEW, &problem) ||
        !session_admit(request->api, request->role, request->url, &problem)) {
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

static enum http_step submit(struct http_request *request, const json_t *body) {
    const char *encodings = header(request, "Accept-Encoding");
    struct request call = {
        .method = request->method,
        .url = request->url,
        .body = body,
        .if_match = header(request, "If-Match"),
        .if_none_match = header(request, "If-None-Match"),
        .role = request->role,
        .accepts_gzip = header_has_item(encodings, "gzip"),
    };
    return api_submit(request->api, &call, &request->exchange) ? http_request_respond(request)
                                                               : HTTP_WAIT;
}

enum http_step http_request_end(struct http_request *request, const char *method) {
    if (strcmp(method, "OPTIONS") == 0) {
        return answer_preflight(request);
    }
    if (strcmp(method, "GET") == 0 && header_has_item(header(request, "Upgrade"), "websocket")) {
        return upgrade(request);
    }
    struct problem problem;
    if (!admit(request, method, &problem) ||
        (request->is_too_large && !refuse_size(request, &problem))) {
        return refuse(request, &problem);
    }
    if (request->body.length == 0) {
        return submit(request, NULL);
    }
    json_t *body = parse_json(request->body.data, request->body.length, NULL, &problem);
    buffer_finish(&request->body);
    enum http_step step = body ? submit(request, body) : refuse(request, &problem);
    json_decref(body);
    return step;
}

void http_request_finish(struct http_request *request) {
    exchange_finish(&request->exchange);
    buffer_finish(&request->body);
    free(request->url);
    request->url = NULL;
}
