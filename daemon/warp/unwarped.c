#include "daemon/warp/unwarped.h"

#include <stdio.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/api/handlers/views.h"
#include "daemon/api/topic.h"
#include "daemon/lockstep/lockstep.h"
#include "protocol/json/emit.h"

/* What one peer follows of one rig. */
struct interest {
    const struct rig *rig;
    bool draws[MAX_DISPLAYS];
    bool warps[MAX_DISPLAYS];
    bool follows_all_views;
    bool follows_a_warp;
    bool lists_rigs;
};

static void mark_listed(const struct rig *rig, const char *list, bool *marks) {
    while (list) {
        char name[NAME_SIZE];
        take_listed_name(&list, name);
        const struct named_display *named = display_set_find(rig->displays, name);
        if (named) {
            marks[named - rig->displays->items] = true;
        }
    }
}

static void note_subscription(const char *url, void *value, void *context) {
    (void)url;
    struct interest *interest = context;
    const struct topic *topic = ((const struct subscription *)value)->topic;
    if (!topic || topic->target.route->kind != DOCUMENT_RIG) {
        return;
    }
    const struct target *target = &topic->target;
    call_handler *handler = target->route->handler;
    interest->lists_rigs |= handler == documents_list;
    if (strcmp(target->name, interest->rig->document.name) != 0) {
        return;
    }
    if (handler == views_get_one) {
        mark_listed(interest->rig, target->part, interest->draws);
    } else if (handler == views_get_all) {
        mark_listed(interest->rig, target->options.displays, interest->draws);
        interest->follows_all_views |= !target->options.displays;
    } else if (handler == warps_get) {
        mark_listed(interest->rig, target->part, interest->warps);
        interest->follows_a_warp = true;
    }
}

size_t unwarped_find(const struct services *services, const struct peer *peer,
                     const struct rig *rig, const char *displays[MAX_DISPLAYS]) {
    if (peer->is_relayed) {
        return 0;
    }
    struct interest interest = {.rig = rig};
    map_each(&peer->subscriptions, note_subscription, &interest);
    /* One that also lists the rigs is a console, which only previews. */
    bool takes_all = interest.follows_all_views && !interest.lists_rigs;
    const struct options *joined = lockstep_options(services->lockstep, peer, rig->document.name);
    if (joined) {
        mark_listed(rig, joined->displays, interest.draws);
        takes_all |= !joined->displays;
    }
    /* Of all the views, one that knows of warps draws those whose warps it follows. */
    bool draws_all = takes_all && !interest.follows_a_warp;
    size_t count = 0;
    for (size_t i = 0; i < rig->displays->count; i++) {
        const struct named_display *named = &rig->displays->items[i];
        if ((draws_all || interest.draws[i]) && !interest.warps[i] &&
            display_is_warped(named, rig->blend)) {
            displays[count++] = named->name;
        }
    }
    return count;
}

const struct rig **unwarped_rigs_to_check(const struct world *world) {
    const struct rig **rigs = (const struct rig **)world_list(world, DOCUMENT_RIG);
    size_t count = 0;
    for (const struct rig **rig = rigs; *rig; rig++) {
        if (rig_has_warps(*rig)) {
            rigs[count++] = *rig;
        }
    }
    rigs[count] = NULL;
    return rigs;
}

void unwarped_emit_node(const struct services *services, const struct peer *peer,
                        const struct rig **rigs, struct buffer *out) {
    bool is_open = false;
    for (; *rigs; rigs++) {
        const char *displays[MAX_DISPLAYS];
        size_t count = unwarped_find(services, peer, *rigs, displays);
        for (size_t i = 0; i < count; i++) {
            char name[2 * NAME_SIZE];
            snprintf(name, sizeof name, "%s/%s", (*rigs)->document.name, displays[i]);
            if (!is_open) {
                emit_array_begin(out, "unwarped");
                is_open = true;
            }
            emit_string(out, NULL, name);
        }
    }
    if (is_open) {
        emit_array_end(out);
    }
}
