/* The rows that time a write until the last subscriber has it. */
#include <math.h>
#include <stdio.h>

#include "tests/bench/kit/samples.h"
#include "tests/bench/speed/audience.h"

struct load {
    int subscribers;
    double rate;
    bool with_rig;
    bool with_variants; /* of camrigd */
    int rounds;
    double seconds;
};

/* Each is NaN for a server that did not run. */
struct figures {
    double median;
    double slow;   /* the 99th percentile */
    double cpu;    /* seconds a delivery */
    double memory; /* bytes a subscriber */
};

struct comparison {
    struct figures camrigd;
    struct figures best_peer; /* the best of each figure, whichever peer had it */
};

struct record {
    struct samples times;
    struct samples cpu;
    struct samples memory;
};

/* Each turn has a new process, so that no server's timers run in another's turn. */
static void take_turn(const struct speed *speed, const struct contender *contender,
                      const struct load *load, const struct script *script, struct record *record) {
    struct server server = {0};
    contender->start(&server, speed);
    struct audience *audience = audience_create(contender, server.port, script);
    double memory = process_resident_bytes(&server.process);
    audience_grow(audience, load->subscribers);

    int steps = (int)ceil(load->seconds * load->rate);
    double cpu = process_cpu_seconds(&server.process);
    double start = run_now();
    for (int step = 1; step <= steps; step++) {
        samples_add(&record->times, audience_step(audience));
        audience_rest(audience, start + step / load->rate);
    }
    cpu = process_cpu_seconds(&server.process) - cpu;
    memory = process_resident_bytes(&server.process) - memory;
    samples_add(&record->cpu, cpu / steps / load->subscribers);
    samples_add(&record->memory, memory / load->subscribers);

    audience_destroy(audience);
    server_finish(&server);
}

static struct figures sum_up(struct record *record) {
    struct figures figures = {
        .median = samples_median(&record->times),
        .slow = samples_percentile(&record->times, 99),
        .cpu = samples_median(&record->cpu),
        .memory = samples_median(&record->memory),
    };
    samples_finish(&record->times);
    samples_finish(&record->cpu);
    samples_finish(&record->memory);
    return figures;
}

/* With fewer, one run of a garbage collector outweighs them all. */
static bool shows_memory(const struct load *load) {
    return load->subscribers >= 10000;
}

static void print_figures(const char *name, const struct load *load, struct figures figures) {
    printf("  %-18s %10.3f %10.3f %18.2f", name, figures.median * 1e3, figures.slow * 1e3,
           figures.cpu * 1e6);
    if (shows_memory(load)) {
        printf(" %18.2f", figures.memory / 1e3);
    }
    putchar('\n');
}

static struct comparison compare(const struct speed *speed, struct load load) {
    struct script *script = script_create(speed, load.with_rig);
    printf("\n%d subscribers to %s at %g Hz, about %zu bytes an update\n", load.subscribers,
           load.with_rig ? "a display each" : "a camera", load.rate, strlen(script->updates[0][0]));
    printf("  %-18s %10s %10s %18s%s\n", "", "median ms", "99th ms", "CPU us a delivery",
           shows_memory(&load) ? "    KB a subscriber" : "");

    struct record records[CONTENDER_COUNT] = {0};
    for (int round = 0; round < load.rounds; round++) {
        for (int turn = 0; turn < CONTENDER_COUNT; turn++) {
            int id = (turn + round) % CONTENDER_COUNT;
            bool is_variant = id == CAMRIGD_ANSWERED || id == CAMRIGD_SEND_LOOP;
            if (contender_takes_part(id, speed) && (load.with_variants || !is_variant)) {
                take_turn(speed, &contenders[id], &load, script, &records[id]);
            }
        }
    }
    script_destroy(script);

    struct comparison result = {.best_peer = {NAN, NAN, NAN, NAN}};
    struct figures *best = &result.best_peer;
    for (int id = 0; id < CONTENDER_COUNT; id++) {
        struct figures figures = sum_up(&records[id]);
        if (!isnan(figures.median)) {
            print_figures(contenders[id].name, &load, figures);
        }
        if (id == CAMRIGD) {
            result.camrigd = figures;
        } else if (contender_is_peer(&contenders[id])) {
            best->median = fmin(best->median, figures.median);
            best->slow = fmin(best->slow, figures.slow);
            best->cpu = fmin(best->cpu, figures.cpu);
        }
    }
    return result;
}

double bun_relaying_load(const struct speed *speed, int subscribers) {
    if (!contender_takes_part(BUN, speed)) {
        return NAN;
    }
    struct load load = {.subscribers = subscribers, .rate = 60, .seconds = 2 * speed->seconds};
    struct script *script = script_create(speed, false);
    struct record record = {0};
    take_turn(speed, &contenders[BUN], &load, script, &record);
    script_destroy(script);
    return sum_up(&record).cpu * load.rate * subscribers;
}

void row_1000(struct speed *speed) {
    struct comparison result = compare(speed, (struct load){.subscribers = 1000,
                                                            .rate = 60,
                                                            .with_variants = true,
                                                            .rounds = speed->rounds,
                                                            .seconds = speed->seconds});
    speed_judge_at_most(speed, "1,000 subscribers: median time / best peer's",
                        result.camrigd.median / result.best_peer.median, 1);
    speed_judge_at_most(speed, "1,000 subscribers: CPU time a delivery / best peer's",
                        result.camrigd.cpu / result.best_peer.cpu, 1);
}

void row_16(struct speed *speed) {
    /* Twice the rounds, since a 99th percentile needs many samples. */
    struct comparison result = compare(speed, (struct load){.subscribers = 16,
                                                            .rate = 60,
                                                            .with_variants = true,
                                                            .rounds = 2 * speed->rounds,
                                                            .seconds = speed->seconds});
    speed_judge_at_most(speed, "16 subscribers: median time / best peer's",
                        result.camrigd.median / result.best_peer.median, 1.1);
    speed_judge_at_most(speed, "16 subscribers: 99th percentile / best peer's",
                        result.camrigd.slow / result.best_peer.slow, 1);
}

void row_10000(struct speed *speed) {
    /* As many deliveries a second as 1,000 get at 60 Hz. */
    struct load load = {.subscribers = 10000,
                        .rate = 6,
                        .rounds = (speed->rounds + 2) / 3,
                        .seconds = 1.5 * speed->seconds};
    struct figures many = compare(speed, load).camrigd;
    if (isnan(many.median)) {
        return;
    }
    struct speed alone = *speed;
    alone.servers = contenders[CAMRIGD].name;
    load.subscribers = 1000;
    struct figures few = compare(&alone, load).camrigd;
    speed_judge_at_most(speed, "10,000 subscribers: time for each / that with 1,000",
                        many.median / few.median / 10, 1.1);
    speed_judge_at_most(speed, "10,000 subscribers: KB of memory each", many.memory / 1e3, 2);
}

void row_rig(struct speed *speed) {
    struct comparison result = compare(speed, (struct load){.subscribers = MAX_TOPICS,
                                                            .rate = 120,
                                                            .with_rig = true,
                                                            .rounds = speed->rounds,
                                                            .seconds = speed->seconds});
    speed_judge_at_most(speed, "Rig of 64 displays: median time / best peer's",
                        result.camrigd.median / result.best_peer.median, 1.5);
}
