/* Works out warps beside the loop, one job at a time, and only those that somebody asks for. What
 * it makes is kept in memory: every daemon gets the same from the rig. */
#pragma once

#include "daemon/api/task.h"
#include "daemon/model/rig/rig.h"
#include "daemon/model/warp/room.h"
#include "daemon/warp/products.h"

struct runtime;
struct warper;

/* What is kept for one rig. */
struct rig_warps {
    struct warper *warper;
    unsigned references;
    /* The newest version. `set` is NULL once the rig is gone. */
    const struct display_set *set;
    bool blend;
    uint64_t version;
    struct map outputs; /* by a display's name */
    struct room room;   /* the running job's */
    struct timer *idle_timer;
};

struct job;

struct job_type {
    /* On the loop, just before its turn. False if there is nothing left to work out. May be NULL.
     */
    bool (*begin)(struct job *job);
    /* On another thread, with the room entered. Both return false with `job->problem` set. */
    bool (*run)(struct job *job, struct room *room);
    /* On the loop, after `run` has succeeded, even if nobody waits any more. May be NULL. */
    bool (*end)(struct job *job);
    /* Frees what the larger struct owns. May be NULL. */
    void (*finish)(struct job *job);
};

/* The start of a larger struct from must_alloc(). Its task answers with `reply`, and frees it. */
struct job {
    struct task task;
    const struct job_type *type;
    char display[NAME_SIZE];
    bool is_urgent;
    struct buffer reply;
    struct problem problem;

    /* Set by warper_submit(). `begin` may replace the version. */
    struct rig_warps *rig;
    const struct display_set *set;
    bool blend;

    /* The rest is the warper's. */
    struct list link;
    enum task_state state;
    bool has_run, is_cancelled;
};

struct warper *warper_create(struct runtime *runtime);
/* Every task must have ended or been cancelled. The loop must run once more, to free it. */
void warper_destroy(struct warper *warper);

/* What is kept for a rig that is in the world now. */
struct rig_warps *warper_find(struct warper *warper, const struct rig *rig);

struct task *warper_submit(struct rig_warps *rig, struct job *job);

struct products *warper_products(struct warper *warper);
