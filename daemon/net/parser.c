#include "daemon/net/parser.h"

#include <malloc.h>
#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/base/memory.h"
#include "protocol/base/alloc.h"
#include "protocol/base/list.h"

enum {
    TRIM_AFTER_BYTES = 256 << 10,
    CONVERSION_FACTOR = 4, /* base64, its copy in the value, and the document made of that */
};

struct parse_job {
    struct buffer text;
    size_t length;
    struct parse_limits limits;
    parse_converter *convert; /* NULL for JSON */
    parse_callback *parsed;   /* NULL once cancelled */
    void *context;
    json_t *value;
    struct problem problem;
    struct list link; /* in no list once it has started */
};

struct parser {
    uv_loop_t *loop;
    uv_work_t work;
    struct list queue;
    struct parse_job *running;
    bool is_destroyed;
};

static void start_next(struct parser *parser);

static void free_on_thread(uv_work_t *work) {
    struct parse_job *job = CONTAINER_OF(work, struct parser, work)->running;
    json_decref(job->value);
    /* libc would keep the millions of small blocks, and do so for each thread of the pool. */
    if (job->length > TRIM_AFTER_BYTES) {
        malloc_trim(0);
    }
}

static void on_freed(uv_work_t *work, int status) {
    (void)status;
    struct parser *parser = CONTAINER_OF(work, struct parser, work);
    free(parser->running);
    parser->running = NULL;
    if (parser->is_destroyed) {
        free(parser);
    } else {
        start_next(parser);
    }
}

static void parse_on_thread(uv_work_t *work) {
    struct parse_job *job = CONTAINER_OF(work, struct parser, work)->running;
    size_t needed = job->convert ? CONVERSION_FACTOR * job->length
                                 : parse_memory_needed(job->text.data, job->length, job->limits);
    if (!memory_has_room(needed)) {
        problem_set(&job->problem, PROBLEM_UNAVAILABLE, NULL,
                    "the daemon has too little memory to parse a body of %zu MiB, which takes "
                    "about %zu MiB more",
                    job->length >> 20, needed >> 20);
    } else if (job->convert) {
        job->value = job->convert(buffer_text(&job->text), job->length, &job->problem);
    } else {
        job->value = parse_json_within(job->text.data, job->length, job->limits, &job->problem);
    }
    buffer_finish(&job->text);
}

static void on_parsed(uv_work_t *work, int status) {
    (void)status;
    struct parser *parser = CONTAINER_OF(work, struct parser, work);
    struct parse_job *job = parser->running;
    if (!job->value && job->problem.kind == PROBLEM_UNAVAILABLE) {
        log_warning("%s", job->problem.detail);
    }
    if (job->parsed) {
        job->parsed(job->context, job->value, &job->problem);
    }
    uv_queue_work(parser->loop, work, free_on_thread, on_freed);
}

static void start_next(struct parser *parser) {
    if (!parser->running && !list_is_empty(&parser->queue)) {
        parser->running = CONTAINER_OF(list_pop(&parser->queue), struct parse_job, link);
        uv_queue_work(parser->loop, &parser->work, parse_on_thread, on_parsed);
    }
}

struct parser *parser_create(uv_loop_t *loop) {
    struct parser *parser = must_alloc(sizeof *parser);
    parser->loop = loop;
    list_init(&parser->queue);
    return parser;
}

void parser_destroy(struct parser *parser) {
    if (parser && parser->running) {
        parser->is_destroyed = true;
    } else {
        free(parser);
    }
}

static struct parse_job *add_job(struct parser *parser, struct buffer *text,
                                 struct parse_job wanted) {
    struct parse_job *job = must_copy(&wanted, sizeof wanted);
    job->text = *text;
    job->length = text->length;
    *text = (struct buffer){0};
    list_append(&parser->queue, &job->link);
    start_next(parser);
    return job;
}

struct parse_job *parser_submit(struct parser *parser, struct buffer *text,
                                struct parse_limits limits, parse_callback *parsed, void *context) {
    return add_job(parser, text,
                   (struct parse_job){.limits = limits, .parsed = parsed, .context = context});
}

struct parse_job *parser_convert(struct parser *parser, struct buffer *bytes,
                                 parse_converter *convert, parse_callback *parsed, void *context) {
    return add_job(parser, bytes,
                   (struct parse_job){.convert = convert, .parsed = parsed, .context = context});
}

void parse_job_cancel(struct parse_job *job) {
    if (!job) {
        return;
    }
    job->parsed = NULL;
    if (!list_is_empty(&job->link)) {
        list_remove(&job->link);
        buffer_finish(&job->text);
        free(job);
    }
}
