#include "daemon/pages/scene_switch.h"

#include <math.h>

#include "daemon/api/handlers/handlers.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"
#include "protocol/json/parse.h"

enum {
    MAX_PROBLEMS = 20,
    MAX_TEXT_BYTES = 400,
};

/* How long the first display that is ready waits for the others. */
static const double patience = 20;
/* For the news to reach every display. In a cluster, a report first goes round in the census. */
static const double lead = 0.3;
static const double cluster_lead = 1;

struct readiness {
    const char *version;
    double first, last;
    bool is_awaited;
};

/* `report` is NULL for a node that draws no scene of ours. */
static void count(struct readiness *readiness, const json_t *report) {
    const char *version = json_string_value(json_object_get(report, "version"));
    if (report && strcmp(version ? version : "", readiness->version) != 0) {
        readiness->is_awaited = true;
    } else if (report) {
        double loaded = json_number_value(json_object_get(report, "loaded"));
        readiness->first = fmin(readiness->first, loaded);
        readiness->last = fmax(readiness->last, loaded);
    }
}

static void count_other_daemons(struct readiness *readiness, const struct cluster_hooks *cluster) {
    struct buffer text = {0};
    emit_array_begin(&text, NULL);
    cluster->emit_others(cluster, "nodes", &text);
    emit_array_end(&text);
    json_t *nodes = parse_json(text.data, text.length, &(struct problem){0});
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        count(readiness, json_object_get(json_array_get(nodes, i), "scene"));
    }
    json_decref(nodes);
    buffer_finish(&text);
}

double scene_switch_time(const struct services *services, const char *version, double now) {
    struct readiness readiness = {.version = version, .first = INFINITY};
    list_for_each (link, &services->peers) {
        count(&readiness, CONTAINER_OF(link, struct peer, link)->scene_report);
    }
    if (services->cluster) {
        count_other_daemons(&readiness, services->cluster);
    }
    double ready = readiness.is_awaited ? readiness.first + patience : readiness.last;
    if (ready > now && readiness.is_awaited) {
        return 0;
    }
    return fmax(ready + (services->cluster ? cluster_lead : lead), now + lead / 2);
}

static bool is_short_text(const json_t *value) {
    return json_is_string(value) && json_string_length(value) <= MAX_TEXT_BYTES;
}

bool scenes_loaded(struct call *call) {
    const struct reader *body = &call->body;
    const json_t *problems = NULL;
    if (!read_only(body, (const char *const[]){"version", "problems", NULL}) ||
        !read_require(body, "version") || !read_array(body, "problems", MAX_PROBLEMS, &problems)) {
        return false;
    }
    const json_t *version = read_member(body, "version");
    if (!json_is_null(version) && !is_short_text(version)) {
        return read_refuse(body, PROBLEM_WRONG_TYPE, "version", "must be that of GET /v1/scene");
    }
    for (size_t i = 0; i < json_array_size(problems); i++) {
        if (!is_short_text(json_array_get(problems, i))) {
            return read_refuse(body, PROBLEM_INVALID_VALUE, "problems",
                               "must be texts of at most %d bytes", MAX_TEXT_BYTES);
        }
    }
    json_t *before = call->peer->scene_report;
    double loaded = json_equal(version, json_object_get(before, "version"))
                        ? json_number_value(json_object_get(before, "loaded"))
                        : call->now;
    call->peer->scene_report =
        json_pack("{so sf so}", "version", json_deep_copy(version), "loaded", loaded, "problems",
                  problems ? json_deep_copy(problems) : json_array());
    json_decref(before);
    emit_json(call->out, NULL, call->peer->scene_report);
    return true;
}
