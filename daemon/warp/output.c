#include "daemon/warp/output.h"

#include <stdlib.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/api/handlers/views.h"
#include "daemon/api/services.h"
#include "daemon/model/warp/blend.h"
#include "daemon/model/warp/maps.h"
#include "daemon/model/warp/passes.h"
#include "daemon/warp/warper.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum part {
    PART_MESH,
    PART_BLEND,
    PART_MASK,
    PART_BLACK,
    PARTS
};

static const char *const part_names[PARTS] = {"mesh", "blend", "mask", "black"};

struct output {
    uint64_t version; /* of the rig */
    bool is_edited;   /* its own warp has changed since, so somebody may be watching it */
    uint64_t keys[PARTS];
    struct product *parts[PARTS]; /* NULL for a map that it lacks */
    struct passes passes;
};

/* Brings an output up to date, and answers with its document. */
struct output_job {
    struct job job;
    struct conventions conventions;
    uint64_t version;
    uint64_t keys[PARTS];
    struct {
        bool is_new;
        char name[NAME_SIZE];
        struct buffer bytes;
    } made[PARTS];
    struct passes passes;
};

void outputs_follow(struct map *outputs, struct products *products,
                    const struct display_set *before, const struct display_set *after) {
    for (size_t i = 0; before && i < before->count; i++) {
        const struct named_display *old = &before->items[i];
        const struct named_display *named = after ? display_set_find(after, old->name) : NULL;
        struct output *output = map_get(outputs, old->name);
        if (output && named) {
            output->is_edited |= named->warp != old->warp;
        } else if (output) {
            for (enum part part = 0; part < PARTS; part++) {
                products_release(products, output->parts[part]);
            }
            free(map_remove(outputs, old->name));
        }
    }
}

static void emit_matrix(struct buffer *out, const char *key, struct mat4 matrix, bool row_major) {
    if (row_major) {
        matrix = mat4_transpose(&matrix);
    }
    emit_numbers(out, key, matrix.m, ARRAY_LENGTH(matrix.m));
}

/* What makes the pass's view out of the display's, which spans the tangents from -1 to 1. */
static void emit_turn_and_crop(struct buffer *out, const struct pass *pass,
                               const struct conventions *conventions) {
    const struct window *window = &pass->window;
    emit_numbers(out, "tangents",
                 (double[]){window->left, window->right, window->bottom, window->top}, 4);

    /* The caller's eye space differs from ours only in the sign of z. */
    bool is_mirrored = axes_are_left_handed(conventions->axes);
    struct basis basis = basis_to_axes(&pass->basis, is_mirrored ? AXES_Y_UP_LEFT : AXES_Y_UP);
    struct quat turn = quat_from_basis(&basis);
    emit_numbers(out, "quaternion", (double[]){turn.x, turn.y, turn.z, turn.w}, 4);
    emit_matrix(out, "turn_matrix", mat4_view(vec3(0, 0, 0), &basis), conventions->row_major);

    double width = window->right - window->left;
    double height = window->top - window->bottom;
    double upward = conventions->clip == CLIP_VULKAN ? -1 : 1;
    struct mat4 crop = {{[0] = 2 / width,
                         [5] = 2 / height,
                         [10] = 1,
                         [12] = -(window->right + window->left) / width,
                         [13] = -upward * (window->top + window->bottom) / height,
                         [15] = 1}};
    emit_matrix(out, "crop_matrix", crop, conventions->row_major);
}

static void emit_pass(struct buffer *out, const struct pass *pass, bool is_curved,
                      const struct conventions *conventions) {
    static const struct mat4 identity = {{[0] = 1, [5] = 1, [10] = 1, [15] = 1}};
    emit_object_begin(out, NULL);
    emit_numbers(out, "size", (double[]){pass->size[0], pass->size[1]}, 2);
    emit_matrix(out, "texture_matrix", is_curved ? pass_texture_matrix(pass) : identity, false);
    if (is_curved) {
        emit_turn_and_crop(out, pass, conventions);
    }
    emit_object_end(out);
}

/* It has no revision, so that a head that moves sends no node its warp again. */
static void emit_output(struct buffer *out, const struct output *output,
                        const struct named_display *named, bool blend,
                        const struct conventions *conventions) {
    const struct warp *warp = display_warp(named);
    int pixels[2];
    display_pixels(named, pixels);
    emit_object_begin(out, NULL);
    emit_bool(out, "warped", display_is_warped(named, blend));
    emit_numbers(out, "pixels", (double[]){pixels[0], pixels[1]}, 2);
    emit_number(out, "rotate", 90 * warp->quarter_turns);
    emit_number(out, "gamma", warp->gamma);
    emit_numbers(out, "gain", warp->gain, 3);
    for (enum part part = 0; part < PARTS; part++) {
        if (output->parts[part]) {
            emit_string(out, part_names[part], output->parts[part]->name);
        }
    }
    emit_array_begin(out, "passes");
    for (int i = 0; i < output->passes.count; i++) {
        emit_pass(out, &output->passes.items[i], display_is_curved(&named->display), conventions);
    }
    emit_array_end(out);
    emit_object_end(out);
}

static bool refuse_deleted(struct job *job) {
    return problem_set(&job->problem, PROBLEM_NOT_FOUND, NULL,
                       "the display \"%s\" has been deleted", job->display);
}

/* It skips to the newest version, so that a drag builds up no queue. */
static bool begin(struct job *job) {
    struct output_job *work = CONTAINER_OF(job, struct output_job, job);
    struct rig_warps *rig = job->rig;
    const struct named_display *named = display_set_find(rig->set, job->display);
    if (!named) {
        return refuse_deleted(job);
    }
    struct output *output = map_get(&rig->outputs, job->display);
    if (!output) {
        output = must_alloc(sizeof *output);
        map_put(&rig->outputs, job->display, output);
    }
    if (output->version == rig->version) {
        emit_output(&job->reply, output, named, rig->blend, &work->conventions);
        return false;
    }
    display_set_release(job->set);
    job->set = display_set_retain(rig->set);
    job->blend = rig->blend;
    work->version = rig->version;
    memcpy(work->keys, output->keys, sizeof work->keys);
    output->is_edited = false;
    return true;
}

static bool needs(struct output_job *work, enum part part, uint64_t key) {
    work->made[part].is_new = work->keys[part] != key;
    work->keys[part] = key;
    return work->made[part].is_new;
}

static void keep_map(struct output_job *work, enum part part, struct image *map) {
    if (map->samples) {
        map_encode(map, &work->made[part].bytes);
    }
    image_finish(map);
}

static bool make_maps(struct output_job *work, struct room *room, const struct surface *surface) {
    struct problem *problem = &work->job.problem;
    const struct warp *warp = display_warp(surface->named);
    struct image map = {0};
    struct overlap overlap;
    bool made = overlap_for_blend(&overlap, room, surface, problem);
    if (made && needs(work, PART_BLEND, overlap.key)) {
        blend_map(&overlap, &map);
        keep_map(work, PART_BLEND, &map);
    }
    overlap_finish(&overlap);

    made = made && overlap_for_black(&overlap, room, surface, problem);
    if (made && needs(work, PART_BLACK, overlap.key)) {
        if (warp->black_level > 0) {
            black_map(&overlap, &map);
        } else {
            made = map_of_black(&map, warp, problem);
        }
        keep_map(work, PART_BLACK, &map);
    }
    overlap_finish(&overlap);

    if (made && needs(work, PART_MASK, surface->keys.masks)) {
        made = map_of_masks(&map, surface->named, problem);
        keep_map(work, PART_MASK, &map);
    }
    return made;
}

static bool run(struct job *job, struct room *room) {
    struct output_job *work = CONTAINER_OF(job, struct output_job, job);
    const struct named_display *named = display_set_find(job->set, job->display);
    const struct surface *surface = room_surface(room, named, &job->problem);
    if (!surface || !make_maps(work, room, surface)) {
        return false;
    }
    if (needs(work, PART_MESH, surface->keys.shape)) {
        sheet_encode(&surface->sheet, &named->display, &work->made[PART_MESH].bytes);
        work->passes = passes_plan(&surface->sheet, named);
    }
    for (enum part part = 0; part < PARTS; part++) {
        struct buffer *bytes = &work->made[part].bytes;
        blob_name(buffer_text(bytes), bytes->length, work->made[part].name);
    }
    return true;
}

static bool end(struct job *job) {
    struct output_job *work = CONTAINER_OF(job, struct output_job, job);
    struct products *products = warper_products(job->rig->warper);
    struct output *output = map_get(&job->rig->outputs, job->display);
    if (!output) {
        return refuse_deleted(job);
    }
    size_t bytes = 0;
    for (enum part part = 0; part < PARTS; part++) {
        bytes += work->made[part].bytes.length;
    }
    if (!products_admit(products, bytes, &job->problem)) {
        return false;
    }
    for (enum part part = 0; part < PARTS; part++) {
        struct product *old = output->parts[part];
        struct buffer *made = &work->made[part].bytes;
        if (work->made[part].is_new) {
            output->parts[part] =
                made->length > 0 ? products_add(products, work->made[part].name, made) : NULL;
            products_release(products, old);
        }
    }
    if (work->made[PART_MESH].is_new) {
        output->passes = work->passes;
    }
    memcpy(output->keys, work->keys, sizeof output->keys);
    output->version = work->version;
    emit_output(&job->reply, output, display_set_find(job->set, job->display), job->blend,
                &work->conventions);
    return true;
}

static void finish(struct job *job) {
    struct output_job *work = CONTAINER_OF(job, struct output_job, job);
    for (enum part part = 0; part < PARTS; part++) {
        buffer_finish(&work->made[part].bytes);
    }
}

bool warps_get(struct call *call) {
    static const struct job_type type = {begin, run, end, finish};
    const struct rig *rig = call_subject(call);
    const struct named_display *named =
        rig ? views_find_display(rig, call->part, &call->problem) : NULL;
    if (!named) {
        return false;
    }
    struct rig_warps *kept = warper_find(call->services->warper, rig);
    const struct output *output = map_get(&kept->outputs, named->name);
    if (output && output->version == kept->version) {
        emit_output(call->out, output, named, rig->blend, &call->options->conventions);
        return true;
    }
    struct output_job *work = must_alloc(sizeof *work);
    work->job.type = &type;
    work->job.is_urgent = output && output->is_edited;
    work->job.task.bytes = sizeof *work;
    work->conventions = call->options->conventions;
    name_copy(work->job.display, named->name);
    call->task = warper_submit(kept, &work->job);
    return true;
}
