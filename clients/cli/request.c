#include "clients/cli/request.h"

#include <curl/curl.h>
#include <math.h>
#include <stdlib.h>

#include "clients/cli/path.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"
#include "protocol/json/parse.h"

static const double default_timeout = 60;
static const double probe_timeout = 2;

enum {
    CONNECT_TIMEOUT_MS = 5000,
    MAX_BODY_BYTES = 1 << 30
};

struct http_request {
    const char *method;
    const char *url;
    bool is_binary;
    size_t body_length;
    const char *body; /* these may be NULL */
    const char *token;
    const char *condition; /* a whole If-Match or If-None-Match header */
    const char *ca_file;
    double timeout; /* seconds; 0 is for ever */
};

struct http_response {
    long status; /* 0 if no whole answer came */
    struct buffer body;
    bool may_have_arrived;
    char error[CURL_ERROR_SIZE];
};

static size_t on_body(char *bytes, size_t size, size_t count, void *context) {
    struct buffer *body = context;
    buffer_append(body, bytes, size * count);
    return body->length <= MAX_BODY_BYTES ? size * count : 0;
}

/* Called once the connection stands, TLS included, and before the request's first byte leaves. */
static int on_connected(void *context, char *remote, char *local, int remote_port, int local_port) {
    (void)remote, (void)local, (void)remote_port, (void)local_port;
    ((struct http_response *)context)->may_have_arrived = true;
    return CURL_PREREQFUNC_OK;
}

static struct curl_slist *make_headers(const struct http_request *request) {
    struct curl_slist *headers = must_exist(
        curl_slist_append(NULL, request->is_binary ? "Content-Type: application/octet-stream"
                                                   : "Content-Type: application/json"));
    if (request->token) {
        char *line = must_format("Authorization: Bearer %s", request->token);
        headers = must_exist(curl_slist_append(headers, line));
        free(line);
    }
    return request->condition ? must_exist(curl_slist_append(headers, request->condition))
                              : headers;
}

/* One exchange, on a connection of its own. The caller finishes `response->body`. */
static void http_send(const struct http_request *request, struct http_response *response) {
    *response = (struct http_response){0};
    /* Never a handle that has been used: libcurl repeats a request if a kept connection fails. */
    CURL *curl = must_exist(curl_easy_init());
    struct curl_slist *headers = make_headers(request);
    curl_easy_setopt(curl, CURLOPT_URL, request->url);
    curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method);
    curl_easy_setopt(curl, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_1);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "camrigctl/" CAMRIG_VERSION);
    if (request->body) {
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE, (long)request->body_length);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->body);
    }
    if (request->ca_file) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, request->ca_file);
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
    }
    /* An http_proxy meant for the internet would be handed the token. */
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT_MS, (long)CONNECT_TIMEOUT_MS);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)(request->timeout * 1000));
    curl_easy_setopt(curl, CURLOPT_TCP_KEEPALIVE, 1L);
    curl_easy_setopt(curl, CURLOPT_PREREQFUNCTION, on_connected);
    curl_easy_setopt(curl, CURLOPT_PREREQDATA, response);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_body);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &response->body);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, response->error);
    CURLcode result = curl_easy_perform(curl);
    long system_error = 0;
    curl_easy_getinfo(curl, CURLINFO_OS_ERRNO, &system_error);
    if (result == CURLE_OK) {
        curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &response->status);
    } else if (result == CURLE_COULDNT_CONNECT && system_error) {
        snprintf(response->error, sizeof response->error, "%s", strerror((int)system_error));
    } else if (!*response->error) {
        snprintf(response->error, sizeof response->error, "%s", curl_easy_strerror(result));
    }
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
}

static void send_to(const char *base, const char *path, struct http_request request,
                    struct http_response *response) {
    char *url = must_format("%s%s", base, path);
    request.url = url;
    http_send(&request, response);
    free(url);
}

/* A daemon that hangs still accepts connections, and a write sent there could go nowhere else. So
 * among several, the first that says it is well is found beforehand; failing that, any that talks.
 */
static void choose(struct endpoint *endpoint, const char *ca_file) {
    struct http_request probe = {.method = "GET", .ca_file = ca_file, .timeout = probe_timeout};
    long status = 0;
    for (size_t i = 0; i < endpoint->count && status != 200; i++) {
        struct http_response response;
        send_to(endpoint->urls[i], "/v1/health", probe, &response);
        buffer_finish(&response.body);
        if (response.status == 200 || (response.status != 0 && status == 0)) {
            status = response.status;
            endpoint->current = i;
        }
    }
}

/* Whether it came from a camrigd, and not from a proxy in front of one or some other server. */
static bool read_reply(struct http_response *response, struct reply *reply) {
    if (response->status == 0) {
        return false;
    }
    struct problem ignored;
    json_t *body = parse_json(response->body.data, response->body.length, &ignored);
    bool is_ours = response->status < 300 ? json_is_object(body) || response->status == 204
                                          : json_is_string(json_object_get(body, "detail")) ||
                                                json_is_string(json_object_get(body, "role"));
    if (is_ours) {
        *reply = (struct reply){response->status, body};
    } else {
        snprintf(response->error, sizeof response->error,
                 "HTTP %ld, with something other than camrig's JSON", response->status);
        json_decref(body);
    }
    return is_ours;
}

static bool try_in_turn(struct cli *cli, const char *path, const struct http_request *request,
                        bool is_optional, struct reply *reply) {
    struct endpoint *endpoint = &cli->endpoint;
    bool is_write = strcmp(request->method, "GET") != 0;
    bool is_in_doubt = false;
    bool has_connected = false;
    struct buffer failures = {0};
    for (size_t tried = 0; tried < endpoint->count && !is_in_doubt; tried++) {
        const char *base = endpoint->urls[endpoint->current];
        struct http_response response;
        send_to(base, path, *request, &response);
        bool is_answered = read_reply(&response, reply);
        buffer_finish(&response.body);
        if (is_answered) {
            buffer_finish(&failures);
            return true;
        }
        buffer_printf(&failures, "%s%s (%s)", tried ? ", " : "", base, response.error);
        has_connected |= response.may_have_arrived;
        is_in_doubt = is_write && response.may_have_arrived;
        endpoint->current = (endpoint->current + 1) % endpoint->count;
    }
    bool is_excused = is_optional && !has_connected;
    if (is_in_doubt) {
        cli_fail(cli, "connection_lost",
                 "no answer from %s; the change may or may not have been made",
                 buffer_text(&failures));
    } else if (!is_excused) {
        cli_fail(cli, "unreachable", "no answer from %s%s", buffer_text(&failures),
                 has_connected ? "" : "; is camrigd running there?");
    }
    buffer_finish(&failures);
    return is_excused;
}

bool request_send(struct cli *cli, const struct request *request, struct reply *reply) {
    *reply = (struct reply){0};
    bool is_write = strcmp(request->method, "GET") != 0;
    bool waits = is_write && cli_option(cli, OPTION_WAIT);
    struct http_request http = {.method = request->method,
                                .ca_file = cli_option(cli, OPTION_CA_FILE),
                                .timeout = waits ? 0 : default_timeout};
    double rev = request->only_if_new ? 0 : -1;
    if (!cli_number(cli, OPTION_TIMEOUT, 0.001, 1e6, &http.timeout) ||
        (is_write && !cli_number(cli, OPTION_IF_REV, 0, 0x1p53, &rev)) || !cli_endpoint(cli)) {
        return false;
    }
    struct endpoint *endpoint = &cli->endpoint;
    if (endpoint->count > 1 && !endpoint->is_chosen) {
        choose(endpoint, http.ca_file);
        endpoint->is_chosen = true;
    }
    char condition[64];
    snprintf(condition, sizeof condition, "If-Match: \"%.17g\"", rev);
    http.condition = rev > 0 ? condition : rev == 0 ? "If-None-Match: *" : NULL;
    http.token = request->anonymous ? NULL : endpoint->token;

    struct buffer path = {0};
    struct buffer body = {0};
    buffer_append_text(&path, request->path);
    path_add_options(cli, &path);
    if (is_write) {
        path_add_query(&path, "client", path_client_name(cli));
    }
    if (waits) {
        path_add_query(&path, "wait", "true");
    }
    if (request->body) {
        emit_json(&body, NULL, request->body);
    }
    http.body = is_write ? buffer_text(&body) : NULL;
    http.body_length = body.length;
    if (request->upload) {
        http.is_binary = true;
        http.body = request->upload->data;
        http.body_length = request->upload->length;
    }
    bool is_answered = try_in_turn(cli, buffer_text(&path), &http, request->is_optional, reply);
    buffer_finish(&body);
    buffer_finish(&path);
    return is_answered;
}

bool reply_accept(struct cli *cli, struct reply *reply) {
    if (reply->status < 300) {
        return true;
    }
    cli_refused(cli, reply->body);
    json_decref(reply->body);
    reply->body = NULL;
    return false;
}

json_t *request_json(struct cli *cli, const char *method, char *path, json_t *body) {
    struct reply reply;
    bool done = path &&
                request_send(cli, &(struct request){.method = method, .path = path, .body = body},
                             &reply) &&
                reply_accept(cli, &reply);
    free(path);
    json_decref(body);
    return !done ? NULL : reply.body ? reply.body : json_null();
}

bool request_save(struct cli *cli, const char *path, json_t *body, struct reply *reply) {
    const struct option_value *rev = &cli->arguments.options[OPTION_IF_REV];
    bool starts_afresh = cli_option(cli, OPTION_REPLACE) || (rev->text && rev->numbers[0] == 0);
    struct request request = {
        .method = starts_afresh ? "PUT" : "PATCH", .path = path, .body = body};
    if (!request_send(cli, &request, reply)) {
        return false;
    }
    if (reply->status != 404 || starts_afresh || rev->text) {
        return reply_accept(cli, reply);
    }
    /* A new camera has nowhere to move from. */
    json_object_del(body, "transition");
    request.method = "PUT";
    request.only_if_new = true;
    struct reply created;
    bool is_answered = request_send(cli, &request, &created);
    /* If the document is there after all, the 404 was for something that the body names. */
    if (is_answered && created.status == 412) {
        json_decref(created.body);
    } else {
        json_decref(reply->body);
        *reply = created;
    }
    return is_answered && reply_accept(cli, reply);
}
