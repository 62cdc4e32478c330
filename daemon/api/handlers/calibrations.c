#include "daemon/api/handlers/handlers.h"
#include "daemon/codec/calibration.h"
#include "protocol/json/emit.h"

static bool answer(struct call *call, const struct document *calibration) {
    call->rev = calibration->rev;
    emit_object_begin(call->out, NULL);
    calibration_emit(call->out, (const struct calibration *)calibration);
    emit_object_end(call->out);
    return true;
}

bool calibrations_get(struct call *call) {
    const struct document *calibration = call_subject(call);
    return calibration && answer(call, calibration);
}

bool calibrations_put(struct call *call) {
    struct document *edited = calibration_read(&call->body, call->name);
    if (!edited || !document_read_label(&call->body, edited)) {
        document_release(edited);
        return false;
    }
    const struct document *current = world_find(call->world, DOCUMENT_CALIBRATION, call->name);
    if (current && records_match(current, edited, RECORD_STORED)) {
        document_release(edited);
        return answer(call, current);
    }
    return call_put(call, edited) && answer(call, edited);
}
