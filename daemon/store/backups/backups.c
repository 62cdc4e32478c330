#include "daemon/store/backups/backups.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/base/timer.h"
#include "daemon/base/warning.h"
#include "daemon/codec/backup.h"
#include "daemon/store/backups/folder.h"
#include "daemon/store/saver.h"
#include "protocol/base/alloc.h"

/* Lets a burst of writes end first. */
static const double settling_seconds = 5;
static const double least_pause = 600;
/* A large show is backed up less often, which spares an SD card: a mebibyte a minute. */
static const double bytes_a_second = (1 << 20) / 60.0;

enum {
    MAX_WAITING_RESTORES = 8
};

struct job {
    enum backup_reason reason;
    struct contents *contents;
    bool succeeded;
    size_t size;
    struct problem failure;
    struct list link;
};

struct backups {
    struct backups_settings settings;
    struct world_observer observer;
    struct timer *timer; /* set while there are changes that no backup has; NULL once destroyed */
    double next_routine; /* in steady seconds */
    size_t waiting_restores;
    struct list queue;
    struct job *running;
    uv_work_t work;
};

static double pause_after(size_t size) {
    return fmax(least_pause, (double)size / bytes_a_second);
}

static void plan_routine(struct backups *backups) {
    if (backups->timer && !timer_is_set(backups->timer)) {
        timer_once(backups->timer,
                   fmax(settling_seconds, backups->next_routine - steady_seconds()));
    }
}

static void write_on_thread(uv_work_t *work) {
    struct backups *backups = CONTAINER_OF(work, struct backups, work);
    struct job *job = backups->running;
    job->succeeded = backup_folder_add(backups->settings.state, job->reason, job->contents,
                                       &job->size, &job->failure);
}

static void start_next(struct backups *backups);

static void on_written(uv_work_t *work, int status) {
    (void)status;
    struct backups *backups = CONTAINER_OF(work, struct backups, work);
    struct job *job = backups->running;
    backups->running = NULL;
    backups->next_routine = steady_seconds() + pause_after(job->size);
    if (job->succeeded) {
        warning_clear("backup");
    } else {
        warning_raise("backup", "%s", job->failure.detail);
        plan_routine(backups);
    }
    if (job->reason == BACKUP_RESTORE && --backups->waiting_restores == 0 &&
        *backups->settings.saver) {
        saver_hold(*backups->settings.saver, false);
    }
    contents_destroy(job->contents);
    free(job);
    start_next(backups);
}

/* Frees one that is destroyed and has nothing left to do. */
static void start_next(struct backups *backups) {
    if (backups->running) {
        return;
    }
    if (!list_is_empty(&backups->queue)) {
        backups->running = CONTAINER_OF(list_pop(&backups->queue), struct job, link);
        uv_queue_work(backups->settings.loop, &backups->work, write_on_thread, on_written);
    } else if (!backups->timer) {
        free(backups);
    }
}

static void enqueue(struct backups *backups, enum backup_reason reason, struct contents *contents) {
    struct job *job = must_alloc(sizeof *job);
    job->reason = reason;
    job->contents = contents;
    list_append(&backups->queue, &job->link);
}

static void enqueue_routine(struct backups *backups) {
    const struct backups_settings *settings = &backups->settings;
    backups->next_routine = steady_seconds() + least_pause;
    enqueue(backups, BACKUP_ROUTINE, contents_create(settings->world, clock_now(settings->clock)));
}

static void on_timer(void *context) {
    struct backups *backups = context;
    /* The last backup may have put this one off since the timer was set. */
    if (backups->running || steady_seconds() < backups->next_routine - settling_seconds) {
        plan_routine(backups);
        return;
    }
    enqueue_routine(backups);
    start_next(backups);
}

static void on_commit(struct world_observer *observer, const struct commit *commit) {
    struct backups *backups = CONTAINER_OF(observer, struct backups, observer);
    for (size_t i = 0; i < commit->count && !timer_is_set(backups->timer); i++) {
        const struct change *change = &commit->changes[i];
        if (document_is_backed_up(change_subject(change)->kind) &&
            (!change->after || !change->after->transient)) {
            plan_routine(backups);
        }
    }
}

struct backups *backups_create(const struct backups_settings *settings) {
    struct backups *backups = must_alloc(sizeof *backups);
    backups->settings = *settings;
    backups->timer = timer_new(settings->loop, on_timer, backups);
    list_init(&backups->queue);
    backups->observer.committed = on_commit;
    world_observe(settings->world, &backups->observer);

    struct backup_file newest = {0};
    if (backup_folder_find_newest(settings->state, &newest)) {
        backups->next_routine = steady_seconds() + pause_after(newest.size) - newest.age;
        free(newest.path);
    }
    if (!settings->is_world_new && newest.rev != world_rev(settings->world)) {
        plan_routine(backups);
    }
    return backups;
}

void backups_destroy(struct backups *backups, bool takes_last) {
    if (!backups) {
        return;
    }
    if (takes_last && timer_is_set(backups->timer)) {
        enqueue_routine(backups);
    }
    list_remove(&backups->observer.link);
    timer_destroy(backups->timer);
    backups->timer = NULL;
    start_next(backups);
}

bool backups_have_room(const struct backups *backups) {
    return backups->waiting_restores < MAX_WAITING_RESTORES;
}

void backups_keep_replaced(struct backups *backups, struct contents *replaced) {
    backups->waiting_restores++;
    if (*backups->settings.saver) {
        saver_hold(*backups->settings.saver, true);
    }
    enqueue(backups, BACKUP_RESTORE, replaced);
    start_next(backups);
}
