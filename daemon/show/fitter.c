#include "daemon/show/fitter.h"

#include <stdlib.h>

#include "daemon/codec/clip.h"
#include "daemon/codec/path.h"
#include "protocol/base/alloc.h"

/* A path needs two keys, some time apart. */
static const double shortest_path = 0.01;

struct fitter {
    uv_work_t work;
    const struct recording *recording; /* retained, as are the clips */
    const struct document **clips;
    atomic_bool is_cancelled;
    struct simplification job;
    struct path *path;
    fitter_callback *done;
    void *context;
};

static void fit_on_thread(uv_work_t *work) {
    struct fitter *fitter = CONTAINER_OF(work, struct fitter, work);
    const struct recording *recording = fitter->recording;
    struct clip_reader reader = {.samples.globe = recording->globe};
    struct samples *samples = &reader.samples;
    for (const struct document **clip = fitter->clips; *clip && !fitter->is_cancelled; clip++) {
        clip_read(&reader, ((const struct clip *)*clip)->rows, recording->seconds);
    }
    if (samples->count > 0) {
        struct sample last = samples->items[samples->count - 1];
        last.time = fmax(recording->seconds, shortest_path);
        samples_add(samples, &last, ARRIVAL_WRITE);
        samples_smooth(samples, recording->smooth);
        fitter->job = (struct simplification){.samples = samples,
                                              .tolerance = recording->tolerance,
                                              .most_keys = PATH_MAX_KEYS,
                                              .is_cancelled = &fitter->is_cancelled};
        fitter->path = simplify(&fitter->job, recording->path);
        fitter->job.samples = NULL;
    }
    clip_reader_finish(&reader);
}

static void on_fitted(uv_work_t *work, int status) {
    (void)status;
    struct fitter *fitter = CONTAINER_OF(work, struct fitter, work);
    if (!fitter->is_cancelled) {
        fitter->done(fitter->context, fitter->path, &fitter->job);
    } else if (fitter->path) {
        document_release(&fitter->path->document);
    }
    for (const struct document **clip = fitter->clips; *clip; clip++) {
        document_release(*clip);
    }
    document_release(&fitter->recording->document);
    free(fitter->clips);
    free(fitter);
}

struct fitter *fitter_start(uv_loop_t *loop, const struct world *world,
                            const struct recording *recording, fitter_callback *done,
                            void *context) {
    struct fitter *fitter = must_alloc(sizeof *fitter);
    fitter->recording = (const struct recording *)document_retain(&recording->document);
    fitter->clips = clips_list(world, recording->id);
    for (const struct document **clip = fitter->clips; *clip; clip++) {
        document_retain(*clip);
    }
    fitter->done = done;
    fitter->context = context;
    uv_queue_work(loop, &fitter->work, fit_on_thread, on_fitted);
    return fitter;
}

void fitter_cancel(struct fitter *fitter) {
    if (fitter) {
        fitter->is_cancelled = true;
    }
}
