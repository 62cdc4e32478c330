#include "daemon/api/handlers/handlers.h"
#include "daemon/api/handlers/report.h"
#include "daemon/codec/display.h"
#include "daemon/codec/rig.h"
#include "protocol/json/emit.h"

const char *const rig_fields[] = {"name",
                                  "label",
                                  "rev",
                                  "time",
                                  "cut",
                                  "camera",
                                  "scale",
                                  "aspect",
                                  "head",
                                  "eye_separation",
                                  "sync",
                                  "show",
                                  "displays",
                                  "warnings",
                                  "tracked",
                                  "blend",
                                  "before_alignment",
                                  NULL};

static bool reply_with(struct call *call, const struct rig *rig) {
    call->rev = rig->document.rev;
    if (call->live) {
        return true;
    }
    emit_object_begin(call->out, NULL);
    document_emit_header(call->out, &rig->document);
    emit_bool(call->out, "cut", rig->cut);
    rig_emit_settings(call->out, rig);
    /* Whoever follows only the head should not pay for a thousand displays each time it moves. */
    const char *fields = call->options->fields;
    if (!fields || strstr(fields, "displays")) {
        displays_emit(call->out, "displays", rig->displays);
    }
    if (!fields || strstr(fields, "before_alignment")) {
        rig_emit_before_alignment(call->out, rig);
    }
    report_emit_head_warnings(call->out, rig);
    emit_object_end(call->out);
    return true;
}

bool rigs_get(struct call *call) {
    const struct rig *rig = call_subject(call);
    return rig && reply_with(call, rig);
}

/* Takes over the reference to `rig`. */
static bool write_rig(struct call *call, const struct rig *current, struct rig *rig) {
    if (!rig_read(&call->body, call->world, current, rig) ||
        !document_read_label(&call->body, &rig->document) ||
        !rig_check_camera(rig, call->world, &call->problem)) {
        document_release(&rig->document);
        return false;
    }
    if (current && rig_is_unchanged(rig, current)) {
        document_release(&rig->document);
        return reply_with(call, current);
    }
    /* Subscribers hear only the last version of a batch, so that carries the cuts of the others. */
    rig->cut |= current && current->cut && current->document.rev > world_rev(call->world);
    return call_put(call, &rig->document) && reply_with(call, rig);
}

bool rigs_put(struct call *call) {
    const struct document *current = world_find(call->world, DOCUMENT_RIG, call->name);
    return write_rig(call, (const struct rig *)current, rig_create(call->name));
}

bool rigs_patch(struct call *call) {
    const struct rig *current = call_subject(call);
    return current && write_rig(call, current, rig_copy(current));
}

bool rigs_align(struct call *call) {
    const struct rig *current = call_subject(call);
    if (!current) {
        return false;
    }
    struct rig *rig = rig_copy(current);
    if (!rig_read_alignment(&call->body, call->world, current, rig)) {
        document_release(&rig->document);
        return false;
    }
    return call_put(call, &rig->document) && reply_with(call, rig);
}

bool rigs_undo_alignment(struct call *call) {
    const struct rig *current = call_subject(call);
    if (!current) {
        return false;
    }
    struct rig *rig = rig_copy(current);
    if (!rig_read_undo(&call->body, current, rig)) {
        document_release(&rig->document);
        return false;
    }
    return call_put(call, &rig->document) && reply_with(call, rig);
}
