#include "daemon/store/sqlite/sqlite.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/base/timer.h"
#include "daemon/base/warning.h"
#include "daemon/codec/format.h"
#include "daemon/store/backups/backups.h"
#include "daemon/store/backups/folder.h"
#include "daemon/store/sqlite/writer.h"
#include "protocol/base/alloc.h"

/* How often the files are checked, and how long after a save the store counts as idle. */
static const double tending_seconds = 1;
/* The note is renewed at least this often. After a crash the clock may skip as much. */
static const double most_renewal_seconds = 10;
/* A system clock that is behind by less is not worth a warning. */
static const double tolerated_lag = 60;

/* One trip to the disk. With neither a batch nor contents it tends the files. */
struct job {
    const struct store_batch *batch;
    struct contents *contents;
    bool checkpoints;
    bool renews_note;
    enum write_result result;
    int note_error;
    struct problem failure;
};

struct sqlite_store {
    struct store store;
    struct sqlite_settings settings;
    char *path;
    char *note_path;
    struct timer *timer; /* NULL once closed */
    double started, last_save;
    bool was_written; /* in this run */
    bool is_failing;

    /* The save that waits or is in progress. */
    const struct store_batch *batch;
    store_callback *saved;
    void *context;

    /* While `is_working`, the rest is the thread's. */
    bool is_working;
    uv_work_t work;
    struct job job;
    struct writer *writer;
    struct note note;
    bool needs_upgrade_backup;
};

static bool rewrite(struct sqlite_store *sqlite, struct job *job) {
    if (sqlite->needs_upgrade_backup &&
        !backup_folder_add(sqlite->settings.state, BACKUP_UPGRADE, job->contents, &(size_t){0},
                           &job->failure)) {
        return problem_within(&job->failure, "cannot upgrade the store");
    }
    sqlite->needs_upgrade_backup = false;
    return writer_rewrite(sqlite->writer, job->contents, job->batch && job->batch->is_last,
                          &job->failure);
}

static void run_job(uv_work_t *work) {
    struct sqlite_store *sqlite = CONTAINER_OF(work, struct sqlite_store, work);
    struct job *job = &sqlite->job;
    if (job->contents) {
        job->result = rewrite(sqlite, job) ? WRITE_DONE : WRITE_FAILED;
    } else if (job->batch) {
        job->result = writer_save(sqlite->writer, job->batch, &job->failure);
    } else {
        job->result = writer_tend(sqlite->writer, job->checkpoints);
    }
    bool has_saved = job->result == WRITE_DONE && (job->contents || job->batch);
    bool has_stopped = has_saved && job->batch && job->batch->is_last;
    if (has_saved) {
        sqlite->note.saved_rev = job->contents ? job->contents->rev : job->batch->rev;
    }
    if (has_stopped) {
        sqlite->note.renewal = 0;
    }
    /* Waiting for the note at each save would double the time that a write takes. */
    if (has_saved || job->renews_note) {
        job->note_error =
            note_write(sqlite->note_path, &sqlite->note, job->renews_note || has_stopped);
    }
}

static void prepare_job(struct sqlite_store *sqlite, const struct store_batch *batch) {
    struct note *note = &sqlite->note;
    note->time = clock_now(sqlite->settings.clock);
    note->shown_rev = world_rev(sqlite->settings.world);
    sqlite->job = (struct job){
        .batch = batch,
        .checkpoints = note->time - sqlite->last_save >= tending_seconds,
        .renews_note = note->renewal - note->time < 1.5 * tending_seconds,
        .note_error = sqlite->job.note_error,
    };
    /* Short at first, so that a row of crashes does not drive the clock far ahead. */
    if (sqlite->job.renews_note) {
        note->renewal = note->time + fmin(2 * tending_seconds + note->time - sqlite->started,
                                          most_renewal_seconds);
    }
    if (batch) {
        sqlite->last_save = note->time;
    }
}

/* Turns the job into one that writes all of the world, which includes any batch. False, with the
 * job failed, if the folder cannot be had. */
static bool widen_job(struct sqlite_store *sqlite) {
    const struct sqlite_settings *settings = &sqlite->settings;
    struct job *job = &sqlite->job;
    if (!settings->reclaim_folder(settings->context, &job->failure)) {
        job->result = WRITE_FAILED;
        return false;
    }
    job->contents = contents_create(settings->world, clock_now(settings->clock));
    sqlite->note.shown_rev = job->contents->rev;
    return true;
}

static void report_job(struct sqlite_store *sqlite) {
    struct job job = sqlite->job; /* a copy, since a callback may start the next */
    if (job.note_error && job.result == WRITE_DONE && !sqlite->is_failing) {
        warning_raise("note", "cannot write %s, so a start may not notice lost changes: %s",
                      sqlite->note_path, strerror(job.note_error));
    } else if (!job.note_error) {
        warning_clear("note");
    }
    if (job.contents && job.result == WRITE_DONE && sqlite->was_written) {
        log_warning("the store %s was deleted, replaced or damaged while in use; it has been "
                    "written anew from memory, and nothing was lost",
                    sqlite->path);
    }
    if (job.contents || job.batch || job.result == WRITE_FAILED) {
        sqlite->is_failing = job.result == WRITE_FAILED;
        sqlite->was_written |= !sqlite->is_failing;
    }
    contents_destroy(job.contents);
    struct problem failure;
    problem_set(&failure, PROBLEM_STORAGE, NULL, "%s; changes are live, and saving is tried again",
                job.failure.detail);
    if (job.batch && job.batch == sqlite->batch) {
        sqlite->batch = NULL;
        sqlite->saved(sqlite->context, sqlite->is_failing ? &failure : NULL);
    } else if (job.result == WRITE_FAILED) {
        sqlite->settings.failed(sqlite->settings.context, &failure);
    }
}

static void destroy(struct sqlite_store *sqlite) {
    if (sqlite->writer) {
        writer_destroy(sqlite->writer);
    }
    free(sqlite->note_path);
    free(sqlite->path);
    free(sqlite);
}

static void on_job_done(uv_work_t *work, int status);

static void queue_job(struct sqlite_store *sqlite) {
    sqlite->is_working = true;
    uv_queue_work(sqlite->settings.loop, &sqlite->work, run_job, on_job_done);
}

static void start_job(struct sqlite_store *sqlite) {
    if (!sqlite->is_working) {
        prepare_job(sqlite, sqlite->batch);
        queue_job(sqlite);
    }
}

static void on_job_done(uv_work_t *work, int status) {
    (void)status;
    struct sqlite_store *sqlite = CONTAINER_OF(work, struct sqlite_store, work);
    const struct job *job = &sqlite->job;
    if (!sqlite->timer) {
        contents_destroy(job->contents);
        destroy(sqlite);
        return;
    }
    /* A save that waits or will be tried again finds the same, and writes all that is new. */
    bool is_left_to_save = !job->batch && (sqlite->batch || sqlite->is_failing);
    if (job->result == WRITE_NEEDS_ALL && !is_left_to_save && widen_job(sqlite)) {
        queue_job(sqlite);
        return;
    }
    sqlite->is_working = false;
    report_job(sqlite);
    if (sqlite->batch) {
        start_job(sqlite);
    }
}

static void save(struct store *store, const struct store_batch *batch, store_callback *saved,
                 void *context) {
    struct sqlite_store *sqlite = CONTAINER_OF(store, struct sqlite_store, store);
    sqlite->batch = batch;
    sqlite->saved = saved;
    sqlite->context = context;
    if (batch->is_last) {
        timer_stop(sqlite->timer);
    }
    start_job(sqlite);
}

static void on_timer(void *context) {
    struct sqlite_store *sqlite = context;
    if (clock_now(sqlite->settings.clock) - wall_seconds() < tolerated_lag) {
        warning_clear("clock");
    }
    start_job(sqlite);
}

/* Paths, locks and frame numbers all count on a clock that never goes back. Nothing tells a clock
 * that is behind now from one that was ahead before, so the later time wins either way. */
static void resume_clock(struct clock *clock, const struct note *note, double newest_document) {
    double now = clock_now(clock);
    double saved = fmax(note->time, newest_document);
    if (now >= saved) {
        return;
    }
    clock->offset += fmax(saved, note->renewal) - now;
    if (saved - now > tolerated_lag) {
        warning_raise("clock",
                      "at the start the system's clock was %.0f s behind the time last saved, so "
                      "it is wrong or was wrong before; the daemon's clock goes on from the saved "
                      "time, and the show is not affected",
                      saved - now);
    }
}

static void warn_of_lost_show(const struct sqlite_store *sqlite, const struct loaded *loaded) {
    char *backup = backup_folder_describe(sqlite->settings.state);
    warning_raise(WARNING_LOST_SHOW,
                  "the store was %s at the start, though rev %" PRIu64 " had been saved; %s",
                  loaded->version ? "an older copy" : "missing", sqlite->note.saved_rev, backup);
    free(backup);
}

/* SQLite keeps its log beside the file that a link leads to. */
static char *find_path(const char *state) {
    char *path = must_format("%s/camrig.db", state);
    char *target = realpath(path, NULL);
    if (!target) {
        return path;
    }
    free(path);
    return target;
}

struct store *sqlite_store_load(const struct sqlite_settings *settings, bool *is_new,
                                struct problem *problem) {
    struct sqlite_store *sqlite = must_alloc(sizeof *sqlite);
    sqlite->store.save = save;
    sqlite->settings = *settings;
    sqlite->path = find_path(settings->state);
    sqlite->note_path = must_format("%s-saved", sqlite->path);
    sqlite->note = note_read(sqlite->note_path);
    struct loaded loaded;
    if (!store_load(sqlite->path, &sqlite->note, settings->world, &loaded, problem)) {
        destroy(sqlite);
        return NULL;
    }
    resume_clock(settings->clock, &sqlite->note, loaded.time);
    if (loaded.counter.rev < sqlite->note.saved_rev) {
        warn_of_lost_show(sqlite, &loaded);
    }
    *is_new = loaded.counter.rev == 0;
    if (*is_new) {
        world_begin(settings->world, clock_now(settings->clock));
        settings->fill(settings->world);
        world_commit(settings->world);
        loaded.version = 0;
    }
    sqlite->needs_upgrade_backup = !*is_new && loaded.version < FORMAT_VERSION;
    sqlite->writer = writer_create(sqlite->path, &loaded);
    sqlite->timer = timer_new(settings->loop, on_timer, sqlite);
    return &sqlite->store;
}

void sqlite_store_start(struct store *store) {
    struct sqlite_store *sqlite = CONTAINER_OF(store, struct sqlite_store, store);
    struct store_batch batch = {.rev = world_rev(sqlite->settings.world)};
    sqlite->started = clock_now(sqlite->settings.clock);
    sqlite->note.renewal = 0;
    prepare_job(sqlite, &batch);
    run_job(&sqlite->work);
    if (sqlite->job.result == WRITE_NEEDS_ALL && widen_job(sqlite)) {
        run_job(&sqlite->work);
    }
    /* From here on the file says by itself that it is in use, whatever becomes of its log. */
    writer_tend(sqlite->writer, true);
    report_job(sqlite);
    timer_every(sqlite->timer, tending_seconds);
}

void sqlite_store_close(struct store *store) {
    if (!store) {
        return;
    }
    struct sqlite_store *sqlite = CONTAINER_OF(store, struct sqlite_store, store);
    timer_destroy(sqlite->timer);
    sqlite->timer = NULL;
    if (!sqlite->is_working) {
        destroy(sqlite);
    }
}
