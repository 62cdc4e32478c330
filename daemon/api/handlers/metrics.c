/* The Prometheus text format. */

#include <malloc.h>

#include "daemon/api/handlers/handlers.h"
#include "daemon/api/services.h"
#include "daemon/base/warning.h"
#include "protocol/base/alloc.h"

static void describe(struct buffer *out, const char *name, const char *type, const char *help) {
    buffer_printf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

static void print_metric(struct buffer *out, const char *name, const char *type, const char *help,
                         double value) {
    describe(out, name, type, help);
    buffer_printf(out, "%s %.16g\n", name, value);
}

static void print_process(struct buffer *out) {
    uv_rusage_t usage;
    if (uv_getrusage(&usage) == 0) {
        double seconds = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                         (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) * 1e-6;
        print_metric(out, "process_cpu_seconds_total", "counter", "CPU time used", seconds);
    }
    struct mallinfo2 heap = mallinfo2();
    print_metric(out, "camrig_heap_bytes", "gauge", "Allocated memory that is in use",
                 (double)(heap.uordblks + heap.hblkhd));
    size_t resident;
    if (uv_resident_set_memory(&resident) == 0) {
        print_metric(out, "process_resident_memory_bytes", "gauge", "Resident memory",
                     (double)resident);
    }
}

bool metrics_get(struct call *call) {
    const struct services *services = call->services;
    struct buffer *out = call->out;
    struct metrics metrics = services->runtime->metrics;
    double peers = 0;
    double subscriptions = 0;
    list_for_each (link, &services->peers) {
        const struct peer *peer = CONTAINER_OF(link, struct peer, link);
        peers++;
        subscriptions += (double)peer->subscriptions.count;
        metrics.skipped_updates += peer->skipped;
    }

#define X(member, help) \
    print_metric(out, "camrig_" #member "_total", "counter", help, (double)metrics.member);
    METRIC_COUNTERS(X)
#undef X
    print_metric(out, "camrig_healthy", "gauge", "1 while health is ok",
                 !services_trouble(services));
    print_metric(out, "camrig_warnings", "gauge", "Warnings in health", (double)warnings()->count);
    print_metric(out, "camrig_revision", "gauge", "The newest revision",
                 (double)world_rev(services->runtime->world));
    print_metric(out, "camrig_nodes", "gauge", "Open WebSocket connections", peers);
    print_metric(out, "camrig_subscriptions", "gauge", "Subscriptions", subscriptions);
    describe(out, "camrig_documents", "gauge", "Documents, by kind");
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        buffer_printf(out, "camrig_documents{kind=\"%s\"} %zu\n", document_singular(kind),
                      world_count(services->runtime->world, kind));
    }
    print_process(out);
    call->raw.content_type = "text/plain; version=0.0.4; charset=utf-8";
    return true;
}
