/* A long reply, made in slices between the loop's other work, so that it holds up no update. */
#pragma once

#include <uv.h>

#include "protocol/base/buffer.h"
#include "protocol/base/list.h"
#include "protocol/base/problem.h"

enum task_state {
    TASK_RUNNING,
    TASK_WAITING, /* for task_wake() */
    TASK_DONE,
    TASK_FAILED
};

/* `failure` is NULL if the reply is whole. The task is gone by then. */
typedef void task_callback(void *context, const struct problem *failure);

struct task {
    /* Appends a little more of the reply. It is called outside any transaction. */
    enum task_state (*step)(struct task *task, struct buffer *out, struct problem *problem);
    void (*destroy)(struct task *task);
    size_t bytes; /* roughly what it holds while it waits */

    /* The rest is the queue's. */
    struct task_queue *queue;
    struct buffer *out;
    task_callback *ended;
    void *context;
    struct list link;
};

/* Runs one slice now. If that gives TASK_DONE or TASK_FAILED, the task is gone. */
enum task_state task_run_slice(struct task *task, struct buffer *out, struct problem *problem);

/* Gives a task that waits the next turn. Harmless if it is in no queue yet. */
void task_wake(struct task *task);

/* Takes NULL. The task never calls back. */
void task_cancel(struct task *task);

/* Runs its tasks one after another, so only one long reply is growing at a time. */
struct task_queue;
struct task_queue *task_queue_create(uv_loop_t *loop);
/* Every task must have ended or been cancelled. */
void task_queue_destroy(struct task_queue *queue);

void task_queue_add(struct task_queue *queue, struct task *task, struct buffer *out,
                    task_callback *ended, void *context);

/* False if the task would take too much memory beside those that wait already. */
bool task_queue_has_room(const struct task_queue *queue, const struct task *task);
