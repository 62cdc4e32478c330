/* Follows a display's warp document and fetches what it names. The old warp stays until the new
 * one is whole. */
#include "clients/c/warp_subscriptions.h"

#include <math.h>
#include <stdlib.h>

#include "clients/c/error.h"
#include "clients/c/net/download.h"
#include "clients/c/warp.h"
#include "protocol/base/alloc.h"

static const double RETRY_SECONDS = 1;

/* The client's thread sleeps on the link alone, so it looks at a download this often. */
static const double POLL_SECONDS = 0.001;

struct camrig_warp_subscription {
    struct camrig *client;
    char *view_path;
    struct camrig_subscription *document;

    /* The caller's own: what camrig_get_warp last gave. */
    struct warp *taken;

    /* The newest whole one. The client's thread changes it, under the client's lock. */
    struct warp *newest;

    /* The client's thread's own. */
    struct value *wanted; /* the newest document, until it has loaded */
    bool superseded;      /* `wanted` is newer than `loading` */
    struct warp *loading; /* it loads to its end, so that a slow link still shows a drag's steps */
    struct download download;
    double retry_at;
    uint64_t serial;
    struct list place;
};

static struct camrig_warp_subscription *subscription_at(struct list *place) {
    return CONTAINER_OF(place, struct camrig_warp_subscription, place);
}

static void publish(struct camrig_warp_subscription *subscription, struct warp *warp) {
    struct warp *before = subscription->newest;
    lock_acquire(subscription->client->lock);
    subscription->newest = warp;
    lock_release(subscription->client->lock);
    warp_release(before);
}

static void on_document(void *context, const char *body) {
    struct camrig_warp_subscription *subscription = context;
    if (body) {
        value_release(subscription->wanted);
        subscription->wanted = value_parse(body, strlen(body));
        subscription->superseded = true;
        subscription->retry_at = 0;
    }
}

static void on_refusal(void *context, const struct camrig_error *error) {
    struct camrig_warp_subscription *subscription = context;
    /* A camera has no warp, and nor has any display of an older daemon. */
    if (error->status != 404) {
        client_report(subscription->client, error);
    } else if (!subscription->newest) {
        publish(subscription, warp_create(NULL, NULL, ++subscription->serial));
    }
}

/* The daemon soon forgets a blob that was replaced, so only the newest warp's failure is news. */
static void give_up(struct camrig_warp_subscription *subscription, const char *why, double now) {
    warp_release(subscription->loading);
    subscription->loading = NULL;
    if (!subscription->superseded) {
        subscription->retry_at = now + RETRY_SECONDS;
        struct camrig_error error;
        error_set(&error, ERROR_UNREACHABLE, "Cannot load the warp of %s: %s",
                  subscription->view_path, why);
        client_report(subscription->client, &error);
    }
}

static void fetch_next_blob(struct camrig_warp_subscription *subscription) {
    const struct link *link = &subscription->client->link;
    const char *hash = warp_missing_blob(subscription->loading);
    if (hash) {
        download_start(&subscription->download, &link->endpoints, link_endpoint(link), hash);
        return;
    }
    publish(subscription, subscription->loading);
    subscription->loading = NULL;
    if (!subscription->superseded) {
        value_release(subscription->wanted);
        subscription->wanted = NULL;
    }
}

static void start_loading(struct camrig_warp_subscription *subscription, double now) {
    subscription->superseded = false;
    subscription->loading =
        warp_create(subscription->wanted, subscription->newest, ++subscription->serial);
    if (subscription->loading) {
        fetch_next_blob(subscription);
    } else {
        give_up(subscription, "its document is malformed", now);
    }
}

static void continue_loading(struct camrig_warp_subscription *subscription, double now) {
    struct camrig_error error;
    switch (download_run(&subscription->download, &error)) {
    case PROGRESS_WAITING:
        break;
    case PROGRESS_FAILED:
        give_up(subscription, error.detail, now);
        break;
    case PROGRESS_DONE:
        if (warp_add_blob(subscription->loading, &subscription->download.bytes)) {
            fetch_next_blob(subscription);
        } else {
            give_up(subscription, "a mesh or map is malformed", now);
        }
        break;
    }
}

double warps_tick(struct camrig *client, double now) {
    double due = INFINITY;
    list_for_each (place, &client->warps) {
        struct camrig_warp_subscription *subscription = subscription_at(place);
        if (subscription->loading) {
            continue_loading(subscription, now);
        }
        bool may_start = client->link.up && !subscription->loading && subscription->wanted;
        if (may_start && now >= subscription->retry_at) {
            start_loading(subscription, now);
        }
        if (subscription->loading) {
            due = fmin(due, now + POLL_SECONDS);
        } else if (client->link.up && subscription->wanted) {
            due = fmin(due, subscription->retry_at);
        }
    }
    return due;
}

static void attach(void *subject) {
    struct camrig_warp_subscription *subscription = subject;
    list_append(&subscription->client->warps, &subscription->place);
}

static void destroy(void *subject) {
    struct camrig_warp_subscription *subscription = subject;
    list_remove(&subscription->place);
    download_finish(&subscription->download);
    value_release(subscription->wanted);
    warp_release(subscription->loading);
    warp_release(subscription->newest);
    warp_release(subscription->taken);
    free(subscription->view_path);
    free(subscription);
}

void warps_finish(struct camrig *client) {
    list_for_each_safe (place, &client->warps) {
        destroy(subscription_at(place));
    }
}

/* Of a view's options it keeps those that bear on the warp. */
static char *document_path(const char *view_path) {
    static const char *const options[] = {"axes", "clip", "order"};
    struct buffer path = {0};
    buffer_printf(&path, "%.*s/warp", (int)strcspn(view_path, "?"), view_path);
    char separator = '?';
    for (size_t i = 0; i < ARRAY_LENGTH(options); i++) {
        char *value = path_option(view_path, options[i]);
        if (*value) {
            buffer_printf(&path, "%c%s=%s", separator, options[i], value);
            separator = '&';
        }
        free(value);
    }
    return buffer_take(&path);
}

struct camrig_warp_subscription *camrig_subscribe_warp(struct camrig *client,
                                                       const char *view_path) {
    struct camrig_warp_subscription *subscription = must_alloc(sizeof *subscription);
    subscription->client = client;
    subscription->view_path = must_copy_text(view_path);
    client_post(client, attach, subscription);
    struct camrig_subscribe_options options = {
        .on_update = on_document, .on_error = on_refusal, .context = subscription};
    char *path = document_path(view_path);
    subscription->document = camrig_subscribe(client, path, &options);
    free(path);
    return subscription;
}

void camrig_unsubscribe_warp(struct camrig_warp_subscription *subscription) {
    if (subscription) {
        camrig_unsubscribe(subscription->document);
        client_post(subscription->client, destroy, subscription);
    }
}

const struct camrig_warp *camrig_get_warp(struct camrig_warp_subscription *subscription) {
    struct warp *before = subscription->taken;
    lock_acquire(subscription->client->lock);
    subscription->taken = warp_retain(subscription->newest);
    lock_release(subscription->client->lock);
    warp_release(before);
    return subscription->taken ? warp_public(subscription->taken) : NULL;
}
