#include "daemon/store/etcd/client.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <sys/param.h>

#include "daemon/base/timer.h"
#include "daemon/store/etcd/json.h"
#include "protocol/base/alloc.h"

static const double compaction_timeout = 10;

struct etcd {
    uv_loop_t *loop;
    CURLM *transfers;
    struct curl_slist *headers;
    struct timer *timer;
    char **endpoints;
    size_t count;
    size_t current;
    struct etcd_call compaction;
};

struct watched_socket {
    uv_poll_t poll;
    struct etcd *etcd;
    curl_socket_t fd;
};

void etcd_cancel(struct etcd_call *call) {
    if (call->transfer) {
        curl_multi_remove_handle(call->etcd->transfers, call->transfer);
        curl_easy_cleanup(call->transfer);
        buffer_finish(&call->request);
        buffer_finish(&call->response);
        call->transfer = NULL;
    }
}

/* By its words, since etcd gives one gRPC status for a full disk, a large message and a rush. */
static enum problem_kind kind_of_refusal(long status, const char *message) {
    if (strstr(message, "space exceeded")) {
        return PROBLEM_STORAGE;
    }
    if (status == 413 || strstr(message, "too large") || strstr(message, "larger than max")) {
        return PROBLEM_TOO_LARGE;
    }
    return PROBLEM_UNAVAILABLE;
}

/* A reply that streams, such as a lease's renewal, wraps its result or its error. */
static const json_t *unwrap(const json_t *reply, long status, const char *text,
                            const char *endpoint, struct problem *failure) {
    const json_t *error = json_object_get(reply, "error");
    if (status == 200 && json_is_object(reply) && !error) {
        const json_t *result = json_object_get(reply, "result");
        return result ? result : reply;
    }
    const char *message =
        json_string_value(json_object_get(json_is_object(error) ? error : reply, "message"));
    message = message ? message : text;
    enum problem_kind kind = kind_of_refusal(status, message);
    const char *advice = "";
    if (status == 404 && !reply) {
        advice = "; if it is etcd 3.4 or later, start it with --enable-grpc-gateway";
    } else if (kind == PROBLEM_STORAGE) {
        advice = "; free some space, then run `etcdctl alarm disarm`";
    }
    problem_set(failure, kind, NULL, "etcd at %s answers %ld: %.*s%s", endpoint, status,
                (int)MIN(strcspn(message, "\r\n"), 160), message, advice);
    return NULL;
}

static void complete(struct etcd_call *call, CURLcode result) {
    struct etcd *etcd = call->etcd;
    const char *endpoint = etcd->endpoints[call->endpoint];
    struct problem failure;
    json_t *parsed = NULL;
    const json_t *reply = NULL;
    if (result == CURLE_OK) {
        long status = 0;
        curl_easy_getinfo(call->transfer, CURLINFO_RESPONSE_CODE, &status);
        parsed = json_loads(buffer_text(&call->response), JSON_DISABLE_EOF_CHECK, NULL);
        reply = unwrap(parsed, status, buffer_text(&call->response), endpoint, &failure);
    } else {
        problem_set(&failure,
                    result == CURLE_OPERATION_TIMEDOUT ? PROBLEM_TIMEOUT : PROBLEM_UNAVAILABLE,
                    NULL, "etcd at %s is unreachable: %s", endpoint, curl_easy_strerror(result));
    }
    if (!reply && call->endpoint == etcd->current) {
        etcd->current = (etcd->current + 1) % etcd->count;
    }
    etcd_cancel(call);
    call->callback(call->context, reply, reply ? NULL : &failure);
    json_decref(parsed);
}

static void advance(struct etcd *etcd, curl_socket_t fd, int events) {
    int count;
    curl_multi_socket_action(etcd->transfers, fd, events, &count);
    for (CURLMsg *news; (news = curl_multi_info_read(etcd->transfers, &count));) {
        char *call;
        curl_easy_getinfo(news->easy_handle, CURLINFO_PRIVATE, &call);
        complete((struct etcd_call *)call, news->data.result);
    }
}

static void on_timer(void *context) {
    advance(context, CURL_SOCKET_TIMEOUT, 0);
}

static void on_poll(uv_poll_t *poll, int status, int events) {
    struct watched_socket *socket = poll->data;
    advance(socket->etcd, socket->fd,
            (status < 0 ? CURL_CSELECT_ERR : 0) | (events & UV_READABLE ? CURL_CSELECT_IN : 0) |
                (events & UV_WRITABLE ? CURL_CSELECT_OUT : 0));
}

static int watch_socket(CURL *transfer, curl_socket_t fd, int wanted, void *context,
                        void *watched) {
    (void)transfer;
    struct etcd *etcd = context;
    struct watched_socket *socket = watched;
    if (wanted == CURL_POLL_REMOVE) {
        if (socket) {
            handle_close_and_free(&socket->poll);
        }
        return 0;
    }
    if (!socket) {
        socket = must_alloc(sizeof *socket);
        /* The call then runs into its timeout. */
        if (uv_poll_init(etcd->loop, &socket->poll, fd) != 0) {
            free(socket);
            return 0;
        }
        socket->poll.data = socket;
        socket->etcd = etcd;
        socket->fd = fd;
        curl_multi_assign(etcd->transfers, fd, socket);
    }
    uv_poll_start(&socket->poll,
                  (wanted & CURL_POLL_IN ? UV_READABLE : 0) |
                      (wanted & CURL_POLL_OUT ? UV_WRITABLE : 0),
                  on_poll);
    return 0;
}

static int set_timer(CURLM *transfers, long milliseconds, void *context) {
    (void)transfers;
    struct etcd *etcd = context;
    if (milliseconds < 0) {
        timer_stop(etcd->timer);
    } else {
        timer_once(etcd->timer, (double)milliseconds / 1000);
    }
    return 0;
}

static size_t collect(char *bytes, size_t size, size_t count, void *response) {
    buffer_append(response, bytes, size * count);
    return size * count;
}

void etcd_post(struct etcd *etcd, struct etcd_call *call, const char *path, struct buffer *body,
               double timeout, etcd_callback *callback, void *context) {
    etcd_cancel(call);
    CURL *transfer = must_exist(curl_easy_init());
    *call = (struct etcd_call){etcd, transfer, etcd->current, *body, {0}, callback, context};
    *body = (struct buffer){0};
    char *url = must_format("%s/v3/%s", etcd->endpoints[etcd->current], path);
    curl_easy_setopt(transfer, CURLOPT_URL, url);
    free(url);
    curl_easy_setopt(transfer, CURLOPT_PROXY, "");
    curl_easy_setopt(transfer, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(transfer, CURLOPT_HTTPHEADER, etcd->headers);
    curl_easy_setopt(transfer, CURLOPT_POSTFIELDS, call->request.data);
    curl_easy_setopt(transfer, CURLOPT_POSTFIELDSIZE, (long)call->request.length);
    curl_easy_setopt(transfer, CURLOPT_TIMEOUT_MS, (long)(timeout * 1000));
    curl_easy_setopt(transfer, CURLOPT_WRITEFUNCTION, collect);
    curl_easy_setopt(transfer, CURLOPT_WRITEDATA, &call->response);
    curl_easy_setopt(transfer, CURLOPT_PRIVATE, call);
    curl_multi_add_handle(etcd->transfers, transfer);
}

static void ignore_reply(void *context, const json_t *reply, const struct problem *failure) {
    (void)context;
    (void)reply;
    (void)failure;
}

void etcd_compact(struct etcd *etcd, int64_t revision) {
    struct buffer body = {0};
    etcd_emit_single(&body, "revision", revision);
    etcd_post(etcd, &etcd->compaction, "kv/compaction", &body, compaction_timeout, ignore_reply,
              NULL);
}

static bool add_endpoint(struct etcd *etcd, const char *url, struct problem *problem) {
    if (strncmp(url, "http://", 7) != 0 && strncmp(url, "https://", 8) != 0) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "--etcd takes URLs such as http://10.0.0.1:2379, not \"%s\"", url);
    }
    size_t length = strlen(url);
    etcd->endpoints = must_resize(etcd->endpoints, (etcd->count + 1) * sizeof(char *));
    etcd->endpoints[etcd->count++] = must_exist(strndup(url, length - (url[length - 1] == '/')));
    return true;
}

struct etcd *etcd_create(uv_loop_t *loop, const char *urls, struct problem *problem) {
    curl_global_init(CURL_GLOBAL_DEFAULT);
    struct etcd *etcd = must_alloc(sizeof *etcd);
    etcd->loop = loop;
    etcd->timer = timer_new(loop, on_timer, etcd);
    /* An empty Expect saves a round trip on a large body. */
    etcd->headers =
        curl_slist_append(curl_slist_append(NULL, "Content-Type: application/json"), "Expect:");
    etcd->transfers = must_exist(curl_multi_init());
    curl_multi_setopt(etcd->transfers, CURLMOPT_SOCKETFUNCTION, watch_socket);
    curl_multi_setopt(etcd->transfers, CURLMOPT_SOCKETDATA, etcd);
    curl_multi_setopt(etcd->transfers, CURLMOPT_TIMERFUNCTION, set_timer);
    curl_multi_setopt(etcd->transfers, CURLMOPT_TIMERDATA, etcd);

    char *copy = must_copy_text(urls);
    bool is_valid = true;
    for (char *rest = copy; is_valid && rest;) {
        is_valid = add_endpoint(etcd, strsep(&rest, ","), problem);
    }
    free(copy);
    if (!is_valid) {
        etcd_destroy(etcd);
        return NULL;
    }
    return etcd;
}

void etcd_destroy(struct etcd *etcd) {
    if (!etcd) {
        return;
    }
    etcd_cancel(&etcd->compaction);
    curl_multi_cleanup(etcd->transfers);
    curl_slist_free_all(etcd->headers);
    timer_destroy(etcd->timer);
    for (size_t i = 0; i < etcd->count; i++) {
        free(etcd->endpoints[i]);
    }
    free(etcd->endpoints);
    free(etcd);
    curl_global_cleanup();
}
