/* Stored meshes and maps. */
#include <stdlib.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/api/services.h"
#include "daemon/api/task.h"
#include "daemon/codec/blob.h"
#include "daemon/store/collector.h"
#include "daemon/warp/warper.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    PIECE_CHARACTERS = 32 << 10
};

/* `private`, since a shared cache would hand it out without a token. */
static const char *const immutable[] = {"Cache-Control", "private, max-age=31536000, immutable",
                                        "X-Content-Type-Options", "nosniff", NULL};

static void emit_summary(struct buffer *out, const struct blob *blob, const struct map *users) {
    emit_object_begin(out, NULL);
    emit_string(out, "name", blob->document.name);
    emit_string(out, "type", blob_type_names[blob->type]);
    emit_integer(out, "bytes", blob_size(blob));
    emit_bool(out, "used", map_get(users, blob->document.name) != NULL);
    emit_object_end(out);
}

bool blobs_list(struct call *call) {
    struct map users = {0};
    blobs_find_users(call->world, &users);
    const struct document **blobs = world_list(call->world, DOCUMENT_BLOB);
    emit_object_begin(call->out, NULL);
    emit_array_begin(call->out, "blobs");
    for (const struct document **blob = blobs; *blob; blob++) {
        emit_summary(call->out, (const struct blob *)*blob, &users);
    }
    emit_array_end(call->out);
    emit_object_end(call->out);
    free(blobs);
    map_finish(&users, NULL);
    return true;
}

/* Decodes a blob into the reply, a piece at a time. */
struct download {
    struct task task;
    const struct blob *blob;
    size_t done;
};

static enum task_state download_next(struct task *task, struct buffer *out,
                                     struct problem *problem) {
    (void)problem;
    struct download *download = CONTAINER_OF(task, struct download, task);
    size_t left = download->blob->base64_length - download->done;
    size_t length = left < PIECE_CHARACTERS ? left : PIECE_CHARACTERS;
    blob_decode(download->blob, download->done, length, out);
    download->done += length;
    return length < left ? TASK_RUNNING : TASK_DONE;
}

static void destroy_download(struct task *task) {
    struct download *download = CONTAINER_OF(task, struct download, task);
    document_release(&download->blob->document);
    free(download);
}

bool blobs_get(struct call *call) {
    call->task = products_download(warper_products(call->services->warper), call->name);
    if (call->task) {
        call->raw =
            (struct raw_body){.content_type = "application/octet-stream", .headers = immutable};
        return true;
    }
    const struct blob *blob = call_subject(call);
    if (!blob) {
        return false;
    }
    struct download *download = must_alloc(sizeof *download);
    download->task = (struct task){.step = download_next, .destroy = destroy_download};
    download->blob = blob;
    document_retain(&blob->document);
    call->task = &download->task;
    call->raw.content_type = blob->type == BLOB_MAP ? "image/png" : "application/octet-stream";
    call->raw.headers = immutable;
    return true;
}

static bool refuse_no_room(struct call *call) {
    struct problem full = call->problem;
    return problem_set(&call->problem, full.kind, NULL,
                       "%s; those that no rig uses go after 10 minutes, or can be deleted",
                       full.detail);
}

/* The body is what blob_record_from_bytes() made of the upload. */
bool blobs_post(struct call *call) {
    struct document *blob =
        record_read(DOCUMENT_BLOB, call->body.object, RECORD_STORED, call->world, &call->problem);
    if (!blob) {
        return false;
    }
    struct map users = {0};
    blobs_find_users(call->world, &users);
    emit_summary(call->out, (const struct blob *)blob, &users);
    bool is_used = map_get(&users, blob->name) != NULL;
    map_finish(&users, NULL);
    if (is_used) {
        document_release(blob);
        return true;
    }
    /* Also if it is there already, so that its ten minutes start again. */
    return call_put(call, blob) || refuse_no_room(call);
}

bool blobs_delete(struct call *call) {
    struct map users = {0};
    blobs_find_users(call->world, &users);
    const struct document *rig = map_get(&users, call->name);
    map_finish(&users, NULL);
    if (rig) {
        return problem_set(&call->problem, PROBLEM_IN_USE, NULL, "the rig %s uses this blob",
                           rig->name);
    }
    return documents_delete(call);
}
