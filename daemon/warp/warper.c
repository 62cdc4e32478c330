#include "daemon/warp/warper.h"

#include <stdlib.h>

#include "daemon/api/runtime.h"
#include "daemon/base/timer.h"
#include "daemon/warp/output.h"
#include "protocol/base/alloc.h"

/* Surfaces only make the next edit quick, so they go after this long. */
static const double idle_seconds = 60;

struct warper {
    uv_loop_t *loop;
    struct world_observer observer;
    struct map rigs; /* by name */
    struct products *products;
    struct list queue;
    uv_work_t work;
    struct job *running;
    bool was_urgent; /* the last job that ran */
    bool is_closing;
};

static void release_rig(struct rig_warps *rig) {
    if (--rig->references == 0) {
        room_finish(&rig->room);
        free(rig);
    }
}

static void close_rig(void *value) {
    struct rig_warps *rig = value;
    outputs_follow(&rig->outputs, rig->warper->products, rig->set, NULL);
    display_set_release(rig->set);
    rig->set = NULL;
    rig->room.is_abandoned = true;
    timer_destroy(rig->idle_timer);
    release_rig(rig);
}

static void follow(struct rig_warps *kept, const struct rig *rig) {
    if (kept->set == rig->displays && kept->blend == rig->blend) {
        return;
    }
    outputs_follow(&kept->outputs, kept->warper->products, kept->set, rig->displays);
    display_set_release(kept->set);
    kept->set = display_set_retain(rig->displays);
    kept->blend = rig->blend;
    kept->version++;
}

static void empty_room(void *context) {
    struct rig_warps *rig = context;
    if (!rig->warper->running || rig->warper->running->rig != rig) {
        room_finish(&rig->room);
    }
}

struct rig_warps *warper_find(struct warper *warper, const struct rig *rig) {
    struct rig_warps *kept = map_get(&warper->rigs, rig->document.name);
    if (!kept) {
        kept = must_alloc(sizeof *kept);
        kept->warper = warper;
        kept->references = 1;
        kept->idle_timer = timer_new(warper->loop, empty_room, kept);
        map_put(&warper->rigs, rig->document.name, kept);
    }
    follow(kept, rig);
    return kept;
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct warper *warper = CONTAINER_OF(observer, struct warper, observer);
    for (size_t i = 0; warper->rigs.count > 0 && i < commit->count; i++) {
        const struct document *subject = change_subject(&commit->changes[i]);
        struct rig_warps *kept =
            subject->kind == DOCUMENT_RIG ? map_get(&warper->rigs, subject->name) : NULL;
        if (kept && commit->changes[i].after) {
            follow(kept, (const struct rig *)subject);
        } else if (kept) {
            close_rig(map_remove(&warper->rigs, subject->name));
        }
    }
}

static void free_job(struct job *job) {
    if (job->type->finish) {
        job->type->finish(job);
    }
    list_remove(&job->link);
    buffer_finish(&job->reply);
    display_set_release(job->set);
    release_rig(job->rig);
    free(job);
}

static void conclude(struct job *job, bool succeeded) {
    if (!job->rig->set) {
        succeeded = problem_set(&job->problem, PROBLEM_NOT_FOUND, NULL, "the rig has been deleted");
    }
    job->state = succeeded ? TASK_DONE : TASK_FAILED;
    if (!job->is_cancelled) {
        task_wake(&job->task);
    }
}

static void run_on_thread(uv_work_t *work) {
    struct job *job = CONTAINER_OF(work, struct warper, work)->running;
    room_enter(&job->rig->room, job->set, job->blend);
    job->has_run = job->type->run(job, &job->rig->room);
}

/* Urgent jobs get every other turn, so that a long drag starves nobody. */
static struct job *take_next(struct warper *warper) {
    struct list *next = warper->queue.next;
    list_for_each (link, &warper->queue) {
        if (!warper->was_urgent && CONTAINER_OF(link, struct job, link)->is_urgent) {
            next = link;
            break;
        }
    }
    list_remove(next);
    return CONTAINER_OF(next, struct job, link);
}

static void on_run(uv_work_t *work, int status);

static void start_next(struct warper *warper) {
    while (!warper->running && !list_is_empty(&warper->queue)) {
        struct job *job = take_next(warper);
        if (job->rig->set && (!job->type->begin || job->type->begin(job))) {
            warper->running = job;
            warper->was_urgent = job->is_urgent;
            uv_queue_work(warper->loop, &warper->work, run_on_thread, on_run);
        } else {
            conclude(job, job->reply.length > 0);
        }
    }
}

static void on_run(uv_work_t *work, int status) {
    (void)status;
    struct warper *warper = CONTAINER_OF(work, struct warper, work);
    struct job *job = warper->running;
    warper->running = NULL;
    if (job->rig->set) {
        timer_once(job->rig->idle_timer, idle_seconds);
    }
    conclude(job, job->rig->set && job->has_run && (!job->type->end || job->type->end(job)));
    if (job->is_cancelled) {
        free_job(job);
    }
    if (warper->is_closing) {
        free(warper);
    } else {
        start_next(warper);
    }
}

static enum task_state answer(struct task *task, struct buffer *out, struct problem *problem) {
    struct job *job = CONTAINER_OF(task, struct job, task);
    if (job->state == TASK_DONE) {
        buffer_append(out, job->reply.data, job->reply.length);
    } else if (job->state == TASK_FAILED) {
        *problem = job->problem;
    }
    return job->state;
}

static void cancel(struct task *task) {
    struct job *job = CONTAINER_OF(task, struct job, task);
    if (job->state == TASK_WAITING && job->rig->warper->running == job) {
        job->is_cancelled = true;
    } else {
        free_job(job);
    }
}

struct task *warper_submit(struct rig_warps *rig, struct job *job) {
    job->task.step = answer;
    job->task.destroy = cancel;
    job->state = TASK_WAITING;
    job->rig = rig;
    job->set = display_set_retain(rig->set);
    job->blend = rig->blend;
    rig->references++;
    list_append(&rig->warper->queue, &job->link);
    start_next(rig->warper);
    return &job->task;
}

struct products *warper_products(struct warper *warper) {
    return warper->products;
}

struct warper *warper_create(struct runtime *runtime) {
    struct warper *warper = must_alloc(sizeof *warper);
    warper->loop = runtime->loop;
    warper->products = products_create(runtime->loop);
    list_init(&warper->queue);
    warper->observer.committed = on_commit;
    world_observe(runtime->world, &warper->observer);
    return warper;
}

void warper_destroy(struct warper *warper) {
    list_remove(&warper->observer.link);
    map_finish(&warper->rigs, close_rig);
    products_destroy(warper->products);
    warper->is_closing = true;
    if (!warper->running) {
        free(warper);
    }
}
