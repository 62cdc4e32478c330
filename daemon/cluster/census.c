#include "daemon/cluster/census.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "daemon/api/handlers/status.h"
#include "daemon/lockstep/lockstep.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static const double least_pause = 0.2;
static const double bytes_a_second = 200e3;

/* Sets a member to what the array or object in `text` has between its brackets, and finishes that.
 */
static void set_inside(json_t *report, const char *key, struct buffer *text) {
    json_object_set_new(report, key, json_stringn_nocheck(text->data + 1, text->length - 2));
    buffer_finish(text);
}

static bool emit_inside(const json_t *report, const char *key, struct buffer *out) {
    const json_t *text = json_object_get(report, key);
    if (json_string_length(text) == 0) {
        return false;
    }
    emit_encoded(out, NULL, json_string_value(text), json_string_length(text));
    return true;
}

json_t *census_report(const struct services *services) {
    json_t *report = must_exist(json_object());
    for (enum node_list list = 0; node_list_names[list]; list++) {
        struct buffer text = {0};
        emit_array_begin(&text, NULL);
        status_emit_own(services, list, &text);
        emit_array_end(&text);
        set_inside(report, node_list_names[list], &text);
    }
    return report;
}

static char *lockstep_key(uint64_t id) {
    return must_format("lockstep %" PRIu64, id);
}

void census_add_lockstep(json_t *report, uint64_t id, const struct lockstep *lockstep,
                         const struct peer *peer) {
    struct buffer text = {0};
    emit_object_begin(&text, NULL);
    lockstep_emit_node(lockstep, peer, &text);
    emit_object_end(&text);
    char *key = lockstep_key(id);
    set_inside(report, key, &text);
    free(key);
}

double census_pause(size_t bytes) {
    return fmax(least_pause, (double)bytes / bytes_a_second);
}

void census_emit_others(const json_t *census, const char *url, const char *list,
                        struct buffer *out) {
    const char *other;
    json_t *report;
    json_object_foreach ((json_t *)census, other, report) {
        if (strcmp(other, url) != 0) {
            emit_inside(report, list, out);
        }
    }
}

bool census_emit_lockstep(const json_t *census, const char *url, const struct peer *peer,
                          struct buffer *out) {
    char *key = lockstep_key(peer->id);
    bool is_known = emit_inside(json_object_get(census, url), key, out);
    free(key);
    return is_known;
}
