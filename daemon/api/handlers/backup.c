#include <stdlib.h>

#include "daemon/api/handlers/camera_edit.h"
#include "daemon/api/handlers/handlers.h"
#include "daemon/api/services.h"
#include "daemon/api/task.h"
#include "daemon/base/log.h"
#include "daemon/base/memory.h"
#include "daemon/base/warning.h"
#include "daemon/codec/backup.h"
#include "daemon/codec/format.h"
#include "daemon/model/capacity.h"
#include "daemon/model/motion/motion.h"
#include "daemon/store/backups/backups.h"
#include "protocol/base/alloc.h"
#include "protocol/base/map.h"
#include "protocol/json/emit.h"

/* Generous guesses at the memory that a restore takes. */
enum {
    RECORD_BYTES = 4 << 20,
    SMALL_RECORDS_A_CHECK = 256,
    KEY_BYTES = 1 << 10,
    CHANGE_BYTES = 512, /* to announce and save it */
};

static bool has_list(const struct world *world, enum document_kind kind) {
    return document_is_backed_up(kind) &&
           (backup_requires_list(kind) || world_count(world, kind) > 0);
}

/* The lists of a backup, a record at a time, from a snapshot. */
struct listing {
    struct task task;
    struct world *world;
    enum document_kind kind;
    const struct document **documents; /* of the open list, or NULL */
    size_t next;
};

static enum task_state append_record(const struct document *document, struct buffer *out,
                                     struct problem *problem) {
    /* A part is a byte, or else a key or a display. */
    bool counts_bytes = document->kind == DOCUMENT_BLOB || document->kind == DOCUMENT_CAMERA;
    if (!memory_reserve(out, (8 << 10) + document_parts(document) * (counts_bytes ? 2 : 1024))) {
        problem_set(problem, PROBLEM_UNAVAILABLE, NULL,
                    "the daemon has too little memory to send a backup of over %zu MiB; take an "
                    "automatic one from its state folder",
                    out->length >> 20);
        log_warning("%s", problem->detail);
        return TASK_FAILED;
    }
    record_emit(out, document, RECORD_BACKUP);
    return TASK_RUNNING;
}

static enum task_state list_next(struct task *task, struct buffer *out, struct problem *problem) {
    struct listing *listing = CONTAINER_OF(task, struct listing, task);
    enum document_kind kind = listing->kind;
    if (kind == DOCUMENT_KINDS) {
        emit_object_end(out);
        return TASK_DONE;
    }
    if (!has_list(listing->world, kind)) {
        listing->kind++;
    } else if (!listing->documents) {
        listing->documents = world_list(listing->world, kind);
        listing->next = 0;
        emit_array_begin(out, document_plural(kind));
    } else if (listing->documents[listing->next]) {
        return append_record(listing->documents[listing->next++], out, problem);
    } else {
        emit_array_end(out);
        free(listing->documents);
        listing->documents = NULL;
        listing->kind++;
    }
    return TASK_RUNNING;
}

static void destroy_listing(struct task *task) {
    struct listing *listing = CONTAINER_OF(task, struct listing, task);
    world_destroy(listing->world);
    free(listing->documents);
    free(listing);
}

bool backup_get(struct call *call) {
    call->rev = world_rev(call->world);
    backup_emit_header(call->out, format_of_world(call->world), call->rev, world_time(call->world));
    struct listing *listing = must_alloc(sizeof *listing);
    listing->task = (struct task){.step = list_next, .destroy = destroy_listing};
    listing->world = world_snapshot(call->world);
    call->task = &listing->task;
    return true;
}

static bool check_header(const struct reader *backup) {
#define X(constant, plural, singular, limit) plural,
    static const char *const known[] = {"format", "version", "rev", "time",
                                        DOCUMENT_KIND_TABLE(X) NULL};
#undef X
    const char *format = "";
    int version = 0;
    if (!read_string(backup, "format", &format) || strcmp(format, BACKUP_FORMAT) != 0) {
        return read_refuse(backup, PROBLEM_INVALID_VALUE, "format",
                           "must be \"%s\": this is not what GET /v1/backup gives", BACKUP_FORMAT);
    }
    if (!read_require(backup, "version") ||
        !read_integer(backup, "version", 1, INT32_MAX, &version)) {
        return false;
    }
    if (version > FORMAT_VERSION) {
        return read_refuse(backup, PROBLEM_INVALID_VALUE, "version",
                           "is %d, from a newer camrig; this one reads up to %d", version,
                           FORMAT_VERSION);
    }
    return read_only(backup, known);
}

static bool may_replace(struct call *call, const struct document *document) {
    return !document || document->kind != DOCUMENT_CAMERA || cameras_admit(call, document);
}

static bool require_memory(struct call *call, size_t bytes) {
    if (memory_has_room(bytes)) {
        return true;
    }
    problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL,
                "the daemon has too little memory to hold this backup beside its present show");
    log_warning("%s", call->problem.detail);
    return false;
}

/* A document can be far larger than its record: a short layout makes a thousand displays. */
static bool has_memory_for(struct call *call, enum document_kind kind, const json_t *record,
                           size_t index) {
    bool is_small = kind == DOCUMENT_CAMERA || kind == DOCUMENT_PRESET;
    size_t keys = json_array_size(json_object_get(record, "keys"));
    size_t bytes = json_string_length(json_object_get(record, "data"));
    return (is_small && index % SMALL_RECORDS_A_CHECK != 0) ||
           require_memory(call, RECORD_BYTES + keys * KEY_BYTES + 2 * bytes);
}

static bool restore_record(struct call *call, enum document_kind kind, const json_t *record,
                           struct map *restored, size_t *parts) {
    struct document *document =
        record_read(kind, record, RECORD_BACKUP, call->world, &call->problem);
    if (!document) {
        return false;
    }
    *parts += document_parts(document);
    const struct document *present = world_find(call->world, kind, document->name);
    /* A camera may not read back as it is: reading applies its limits and its path as they are
     * now, and either may have changed since its motion began. */
    bool is_unchanged =
        present && (records_match(present, document, RECORD_BACKUP) ||
                    (kind == DOCUMENT_CAMERA && backup_record_describes(record, present)));
    bool accepted = map_put(restored, document->name, restored)
                        ? problem_set(&call->problem, PROBLEM_INVALID_VALUE, "name",
                                      "\"%s\" is there twice", document->name)
                        : is_unchanged || may_replace(call, present);
    if (accepted && !is_unchanged) {
        if (kind == DOCUMENT_CAMERA) {
            camera_start_by((struct camera *)document, call->now);
        }
        world_put(call->world, document);
    } else {
        document_release(document);
    }
    return accepted;
}

static bool remove_others(struct call *call, enum document_kind kind, const struct map *restored) {
    const struct document **documents = world_list(call->world, kind);
    bool allowed = true;
    for (const struct document **document = documents; allowed && *document; document++) {
        if (!map_get(restored, (*document)->name)) {
            allowed = may_replace(call, *document);
            world_remove(call->world, kind, (*document)->name);
        }
    }
    free(documents);
    return allowed;
}

static bool restore_kind(struct call *call, enum document_kind kind) {
    const char *plural = document_plural(kind);
    const json_t *records = NULL;
    /* Required, since a list that was merely left out would delete all of its kind. */
    bool done = (!backup_requires_list(kind) || read_require(&call->body, plural)) &&
                read_array(&call->body, plural, document_limit(kind), &records);
    struct map restored = {0};
    size_t parts = 0;
    for (size_t i = 0; done && i < json_array_size(records); i++) {
        const json_t *record = json_array_get(records, i);
        done = (has_memory_for(call, kind, record, i) &&
                restore_record(call, kind, record, &restored, &parts) &&
                capacity_admit(kind, parts, &call->problem)) ||
               problem_within(&call->problem, "%s[%zu]", plural, i);
    }
    done = done && remove_others(call, kind, &restored);
    map_finish(&restored, NULL);
    return done;
}

static bool restore(struct call *call) {
    emit_object_begin(call->out, NULL);
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        if (document_is_backed_up(kind) && !restore_kind(call, kind)) {
            return false;
        }
        if (has_list(call->world, kind)) {
            emit_integer(call->out, document_plural(kind), world_count(call->world, kind));
        }
    }
    emit_object_end(call->out);
    size_t changes;
    world_changes(call->world, &changes);
    return require_memory(call, changes * CHANGE_BYTES);
}

bool backup_put(struct call *call) {
    struct backups *backups = call->services->backups;
    if (!check_header(&call->body)) {
        return false;
    }
    if (backups && !backups_have_room(backups)) {
        return problem_set(&call->problem, PROBLEM_UNAVAILABLE, NULL,
                           "earlier restores still wait for the disk; try again");
    }
    struct contents *replaced = contents_create(call->world, call->now);
    bool is_restored = restore(call);
    size_t changes = 0;
    if (is_restored) {
        world_changes(call->world, &changes);
        warning_clear(WARNING_LOST_SHOW);
    }
    /* A restore that changes nothing must not push out the backup from before one that did. */
    if (backups && changes > 0) {
        backups_keep_replaced(backups, replaced);
    } else {
        contents_destroy(replaced);
    }
    return is_restored;
}
