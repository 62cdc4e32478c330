/* What the daemon tells about itself. */
#include "daemon/api/handlers/status.h"

#include <stdlib.h>

#include "daemon/api/devices.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/base/warning.h"
#include "daemon/lockstep/lockstep.h"
#include "daemon/warp/unwarped.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

bool status_time(struct call *call) {
    emit_object_begin(call->out, NULL);
    emit_number(call->out, "time", call->now);
    emit_object_end(call->out);
    return true;
}

bool status_role(struct call *call) {
    emit_object_begin(call->out, NULL);
    emit_string(call->out, "role", role_name(call->role));
    emit_object_end(call->out);
    return true;
}

static const char *role_in_cluster(const struct services *services) {
    if (!services->cluster) {
        return "single";
    }
    return services->cluster->leads(services->cluster) ? "leader" : "follower";
}

static void emit_warning(const char *key, void *text, void *out) {
    (void)key;
    emit_string(out, NULL, text);
}

bool status_health(struct call *call) {
    const struct services *services = call->services;
    const char *trouble = services_trouble(services);
    call->status = trouble ? 503 : 200;
    emit_object_begin(call->out, NULL);
    emit_string(call->out, "status", trouble ? "failing" : "ok");
    emit_string(call->out, "role", role_in_cluster(services));
    emit_string(call->out, "version", CAMRIG_VERSION);
    if (trouble) {
        emit_string(call->out, "detail", trouble);
    }
    emit_array_begin(call->out, "warnings");
    map_each(warnings(), emit_warning, call->out);
    emit_array_end(call->out);
    if (services->cluster) {
        services->cluster->emit_members(services->cluster, call->out);
    }
    emit_object_end(call->out);
    return true;
}

static void emit_subscription(const char *url, void *subscription, void *out) {
    (void)subscription;
    char *shown = url_without_key(url);
    emit_string(out, NULL, shown);
    free(shown);
}

static void emit_daemon(const struct services *services, struct buffer *out) {
    if (services->cluster) {
        emit_string(out, "daemon", services->cluster->url);
    }
}

static void emit_node(const struct services *services, const struct peer *peer,
                      const struct rig **warped, struct buffer *out) {
    const struct cluster_hooks *cluster = services->cluster;
    emit_object_begin(out, NULL);
    emit_integer(out, "id", peer->id + (cluster ? cluster->first_node_id : 0));
    emit_daemon(services, out);
    emit_string(out, "name", peer->name);
    emit_string(out, "address", peer->address);
    emit_number(out, "connected", peer->connected);
    emit_array_begin(out, "subscriptions");
    map_each(&peer->subscriptions, emit_subscription, out);
    emit_array_end(out);
    if (peer->round_trip > 0) {
        emit_number(out, "round_trip", peer->round_trip);
    } else {
        emit_string(out, "round_trip", NULL);
    }
    emit_integer(out, "skipped", peer->skipped);
    if (!cluster || !cluster->emit_lockstep(cluster, peer, out)) {
        lockstep_emit_node(services->lockstep, peer, out);
    }
    if (peer->scene_report) {
        emit_json(out, "scene", peer->scene_report);
    }
    unwarped_emit_node(services, peer, warped, out);
    emit_object_end(out);
}

static void emit_nodes(const struct services *services, struct buffer *out) {
    const struct rig **warped = unwarped_rigs_to_check(services->runtime->world);
    list_for_each (link, &services->peers) {
        const struct peer *peer = CONTAINER_OF(link, struct peer, link);
        if (peer->role != ROLE_MEMBER && !peer->is_listed_elsewhere) {
            emit_node(services, peer, warped, out);
        }
    }
    free(warped);
}

static void emit_devices(const struct services *services, const struct list *devices,
                         struct buffer *out) {
    double now = clock_now(services->runtime->clock);
    list_for_each (link, devices) {
        const struct device_status *device = CONTAINER_OF(link, struct device_status, link);
        emit_object_begin(out, NULL);
        emit_daemon(services, out);
        device->emit(device, now, out);
        emit_object_end(out);
    }
}

const char *const node_list_names[] = {"nodes", "inputs", "outputs", NULL};

void status_emit_own(const struct services *services, enum node_list list, struct buffer *out) {
    switch (list) {
    case LIST_NODES:
        emit_nodes(services, out);
        break;
    case LIST_INPUTS:
        emit_devices(services, &services->inputs, out);
        break;
    case LIST_OUTPUTS:
        emit_devices(services, &services->outputs, out);
        break;
    }
}

bool status_nodes(struct call *call) {
    const struct cluster_hooks *cluster = call->services->cluster;
    emit_object_begin(call->out, NULL);
    for (enum node_list list = 0; node_list_names[list]; list++) {
        emit_array_begin(call->out, node_list_names[list]);
        status_emit_own(call->services, list, call->out);
        if (cluster) {
            cluster->emit_others(cluster, node_list_names[list], call->out);
        }
        emit_array_end(call->out);
    }
    emit_object_end(call->out);
    return true;
}

bool status_stream(struct call *call) {
    return problem_set(&call->problem, PROBLEM_UPGRADE, NULL,
                       "/v1/stream has nothing to read; open a WebSocket on it");
}
