/* project and unproject for a display, through its lens and its warp. */
#include <stdlib.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/api/handlers/views.h"
#include "daemon/api/services.h"
#include "daemon/codec/geometry.h"
#include "daemon/codec/question.h"
#include "daemon/model/warp/blend.h"
#include "daemon/warp/warper.h"
#include "protocol/base/alloc.h"
#include "protocol/geometry/scalar.h"
#include "protocol/json/emit.h"

struct ray_job {
    struct job job;
    struct question question;
    struct conventions conventions;
    struct view view;
};

/* A mesh of points on a screen is seen from the head, where the rest of the surface is seen from
 * the rig's viewpoint. Returns whether the surface was changed. */
static bool look_from_head(struct surface *surface, const struct view *view) {
    const struct blob *mesh = display_warp(surface->named)->mesh;
    const struct frustum *f = &view->frustum;
    if (!mesh || surface->named->display.type != DISPLAY_SCREEN ||
        blob_mesh_space(mesh) != MESH_SCREEN) {
        return false;
    }
    surface_look_through(surface, &(struct window){f->left / f->near, f->right / f->near,
                                                   f->bottom / f->near, f->top / f->near});
    return true;
}

/* A curved picture has no one axis, so depth in it is the distance from the eye. */
static struct projected project_curved(const struct ray_job *work, const struct display *display,
                                       struct vec3 point) {
    const struct view *view = &work->view;
    struct vec3 local = basis_to_local(&view->basis, vec3_sub(point, view->eye));
    struct projected projected = view_project(
        view, &work->conventions, vec3_step(view->eye, view->basis.back, -vec3_length(local)));
    if (projected.in_front) {
        struct vec2 picture = curved_point(display, local);
        projected.x = picture.x;
        projected.y = picture.y;
        projected.visible &= picture_has(display, picture);
    }
    return projected;
}

static struct projected project(const struct ray_job *work, const struct surface *surface,
                                struct vec3 point) {
    const struct display *display = &surface->named->display;
    struct projected projected = display_is_curved(display)
                                     ? project_curved(work, display, point)
                                     : view_project(&work->view, &work->conventions, point);
    struct vec2 output;
    if (!projected.in_front ||
        !surface_to_output(surface, (struct vec2){projected.x, projected.y}, &output)) {
        return (struct projected){0};
    }
    projected.visible =
        projected.visible && vec2_is_inside(output) && surface_openness(surface, output) > 0;
    projected.x = output.x;
    projected.y = output.y;
    projected.ndc.x = 2 * output.x - 1;
    projected.ndc.y = (work->conventions.clip == CLIP_VULKAN ? -1 : 1) * (1 - 2 * output.y);
    return projected;
}

static bool run_project(struct job *job, struct room *room) {
    struct ray_job *work = CONTAINER_OF(job, struct ray_job, job);
    struct surface *surface =
        room_surface(room, display_set_find(job->set, job->display), &job->problem);
    if (!surface) {
        return false;
    }
    struct window usual = surface->window;
    bool has_moved = look_from_head(surface, &work->view);
    emit_array_begin(&job->reply, "points");
    for (size_t i = 0; i < work->question.count; i++) {
        struct vec3 point = vec3_from_axes(work->question.items[i], work->conventions.axes);
        struct projected projected = project(work, surface, point);
        question_emit_projected(&job->reply, &work->question, &projected);
    }
    emit_array_end(&job->reply);
    emit_object_end(&job->reply);
    if (has_moved) {
        surface_look_through(surface, &usual);
    }
    return true;
}

static void emit_ray(struct ray_job *work, const struct surface *surface, struct vec2 output,
                     double share) {
    struct buffer *out = &work->job.reply;
    const struct display *display = &surface->named->display;
    struct ray ray = {.origin = work->view.eye};
    struct vec2 picture;
    double gain;
    double openness = vec2_is_inside(output) ? surface_openness(surface, output) : 0;
    bool shows = openness > 0 && surface_to_picture(surface, output, &picture, &gain);
    if (shows && display_is_curved(display)) {
        ray.direction = basis_to_world(&work->view.basis, curved_direction(display, picture));
    } else if (shows) {
        ray = view_ray(&work->view, picture.x, picture.y);
    }
    emit_object_begin(out, NULL);
    emit_vec3(out, "origin", ray.origin, work->conventions.axes);
    if (shows) {
        emit_vec3(out, "direction", ray.direction, work->conventions.axes);
    } else {
        emit_string(out, "direction", NULL);
    }
    emit_number(out, "gain", shows ? tidy(fmax(gain, 0) * openness * (share < 0 ? 1 : share)) : 0);
    emit_object_end(out);
}

static bool run_unproject(struct job *job, struct room *room) {
    struct ray_job *work = CONTAINER_OF(job, struct ray_job, job);
    const struct question *question = &work->question;
    struct surface *surface =
        room_surface(room, display_set_find(job->set, job->display), &job->problem);
    struct overlap overlap = {0};
    if (!surface || !overlap_for_blend(&overlap, room, surface, &job->problem)) {
        overlap_finish(&overlap);
        return false;
    }
    double *shares = must_alloc((question->count + 1) * sizeof *shares);
    for (size_t i = 0; i < question->count; i++) {
        shares[i] = blend_share(&overlap, question_place(question, i));
    }
    struct window usual = surface->window;
    bool has_moved = look_from_head(surface, &work->view);
    emit_array_begin(&job->reply, "rays");
    for (size_t i = 0; i < question->count; i++) {
        emit_ray(work, surface, question_place(question, i), shares[i]);
    }
    emit_array_end(&job->reply);
    emit_object_end(&job->reply);
    if (has_moved) {
        surface_look_through(surface, &usual);
    }
    free(shares);
    overlap_finish(&overlap);
    return true;
}

static void finish(struct job *job) {
    question_finish(&CONTAINER_OF(job, struct ray_job, job)->question);
}

static bool ask(struct call *call, const struct job_type *type, enum question_kind kind) {
    struct chosen_view chosen;
    struct question question;
    if (!views_choose(call, &chosen) || !question_read(&call->body, kind, &question)) {
        return false;
    }
    struct ray_job *work = must_alloc(sizeof *work);
    work->job.type = type;
    /* With its reply. */
    work->job.task.bytes = sizeof *work + question.count * 200;
    name_copy(work->job.display, call->part);
    work->question = question;
    work->conventions = call->options->conventions;
    work->view = chosen.view;
    emit_object_begin(&work->job.reply, NULL);
    emit_integer(&work->job.reply, "rev", chosen.stamp.rev);
    emit_number(&work->job.reply, "time", chosen.stamp.time);
    call->task = warper_submit(warper_find(call->services->warper, chosen.rig), &work->job);
    return true;
}

bool rays_project(struct call *call) {
    static const struct job_type type = {.run = run_project, .finish = finish};
    return ask(call, &type, QUESTION_POINTS);
}

bool rays_unproject(struct call *call) {
    static const struct job_type type = {.run = run_unproject, .finish = finish};
    return ask(call, &type, QUESTION_PIXELS);
}
