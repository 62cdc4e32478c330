#include "daemon/api/task.h"

#include <stdlib.h>

#include "daemon/base/timer.h"
#include "protocol/base/alloc.h"

/* The loop is then left alone for at least as long. */
static const double slice_seconds = 0.001;

enum {
    MAX_WAITING_BYTES = 128 << 20,
    FIRST_SLICE_BYTES = 1 << 20, /* a generous guess at the start of a reply */
};

struct task_queue {
    struct list tasks;
    struct list asleep;
    struct timer *timer;
};

void task_cancel(struct task *task) {
    if (!task) {
        return;
    }
    if (task->ended) {
        list_remove(&task->link);
    }
    task->destroy(task);
}

enum task_state task_run_slice(struct task *task, struct buffer *out, struct problem *problem) {
    double end = steady_seconds() + slice_seconds;
    enum task_state state;
    do {
        state = task->step(task, out, problem);
    } while (state == TASK_RUNNING && steady_seconds() < end);
    if (state == TASK_DONE || state == TASK_FAILED) {
        task_cancel(task);
    }
    return state;
}

static void on_timer(void *context) {
    struct task_queue *queue = context;
    if (list_is_empty(&queue->tasks)) {
        return;
    }
    struct task *task = CONTAINER_OF(queue->tasks.next, struct task, link);
    task_callback *ended = task->ended;
    void *owner = task->context;
    struct problem problem;
    enum task_state state = task_run_slice(task, task->out, &problem);
    if (state == TASK_WAITING) {
        list_remove(&task->link);
        list_append(&queue->asleep, &task->link);
    } else if (state != TASK_RUNNING) {
        ended(owner, state == TASK_FAILED ? &problem : NULL);
    }
    timer_once(queue->timer, slice_seconds);
}

struct task_queue *task_queue_create(uv_loop_t *loop) {
    struct task_queue *queue = must_alloc(sizeof *queue);
    list_init(&queue->tasks);
    list_init(&queue->asleep);
    queue->timer = timer_new(loop, on_timer, queue);
    return queue;
}

void task_queue_destroy(struct task_queue *queue) {
    timer_destroy(queue->timer);
    free(queue);
}

void task_queue_add(struct task_queue *queue, struct task *task, struct buffer *out,
                    task_callback *ended, void *context) {
    task->queue = queue;
    task->out = out;
    task->ended = ended;
    task->context = context;
    list_append(&queue->tasks, &task->link);
    if (!timer_is_set(queue->timer)) {
        timer_once(queue->timer, slice_seconds);
    }
}

void task_wake(struct task *task) {
    struct task_queue *queue = task->queue;
    if (!queue) {
        return;
    }
    list_remove(&task->link);
    list_append(queue->tasks.next, &task->link);
    if (!timer_is_set(queue->timer)) {
        timer_once(queue->timer, slice_seconds);
    }
}

bool task_queue_has_room(const struct task_queue *queue, const struct task *task) {
    size_t bytes = task->bytes;
    list_for_each (link, &queue->tasks) {
        bytes += CONTAINER_OF(link, struct task, link)->bytes + FIRST_SLICE_BYTES;
    }
    list_for_each (link, &queue->asleep) {
        bytes += CONTAINER_OF(link, struct task, link)->bytes;
    }
    return bytes == task->bytes || bytes <= MAX_WAITING_BYTES;
}
