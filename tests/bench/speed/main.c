#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "tests/bench/kit/run.h"
#include "tests/bench/speed/contender.h"
#include "tests/bench/speed/speed.h"

static const struct {
    const char *name;
    void (*run)(struct speed *speed);
} rows[] = {
    {"1000", row_1000}, {"16", row_16},         {"10000", row_10000}, {"rig", row_rig},
    {"get", row_get},   {"writes", row_writes}, {"idle", row_idle},   {"tour", row_tour},
};

bool speed_picks(const char *names, const char *name) {
    if (!names) {
        return true;
    }
    for (; *names; names += strspn(names, ",")) {
        size_t length = strcspn(names, ",");
        if (length == strlen(name) && memcmp(names, name, length) == 0) {
            return true;
        }
        names += length;
    }
    return false;
}

static void judge(struct speed *speed, const char *what, double value, const char *relation,
                  double target, bool met) {
    if (!isnan(value)) {
        buffer_printf(&speed->summary, "  %-64s %9.3f  %s %-6g %s\n", what, value, relation, target,
                      met ? "met" : "MISSED");
    }
}

void speed_judge_at_most(struct speed *speed, const char *what, double value, double target) {
    judge(speed, what, value, "<=", target, value <= target);
}

void speed_judge_at_least(struct speed *speed, const char *what, double value, double target) {
    judge(speed, what, value, ">=", target, value >= target);
}

static void __attribute__((noreturn)) usage(int status) {
    FILE *out = status == 0 ? stdout : stderr;
    fputs("Usage, from the top of the source tree: speed [OPTION]...\n"
          "  --camrigd FILE  the daemon (build/camrigd)\n"
          "  --baseline FILE another build of it to run as well, to judge a change\n"
          "  --rounds N      turns that each server takes (5)\n"
          "  --seconds S     length of a turn (1)\n"
          "  --rows A,B      some of:",
          out);
    for (size_t i = 0; i < ARRAY_LENGTH(rows); i++) {
        fprintf(out, " %s", rows[i].name);
    }
    fputs("\n  --servers A,B   some of:", out);
    for (size_t i = 0; i < CONTENDER_COUNT; i++) {
        fprintf(out, " %s", contenders[i].name);
    }
    fputc('\n', out);
    exit(status);
}

static bool knows_all_names(const struct speed *speed) {
    int unknown = (speed->rows != NULL) + (speed->servers != NULL);
    const char *lists[] = {speed->rows, speed->servers};
    for (size_t i = 0; i < ARRAY_LENGTH(lists); i++) {
        for (const char *letter = lists[i]; letter && *letter; letter++) {
            unknown += *letter == ',';
        }
    }
    for (size_t i = 0; speed->rows && i < ARRAY_LENGTH(rows); i++) {
        unknown -= speed_picks(speed->rows, rows[i].name);
    }
    for (size_t i = 0; speed->servers && i < CONTENDER_COUNT; i++) {
        unknown -= speed_picks(speed->servers, contenders[i].name);
    }
    return unknown == 0;
}

static void read_options(struct speed *speed, int count, char **arguments) {
    static const struct option options[] = {
        {"camrigd", required_argument, NULL, 'c'}, {"baseline", required_argument, NULL, 'b'},
        {"rows", required_argument, NULL, 'r'},    {"servers", required_argument, NULL, 's'},
        {"rounds", required_argument, NULL, 'n'},  {"seconds", required_argument, NULL, 't'},
        {"help", no_argument, NULL, 'h'},          {0},
    };
    for (int option; (option = getopt_long(count, arguments, "", options, NULL)) != -1;) {
        switch (option) {
        case 'c':
            speed->camrigd = optarg;
            break;
        case 'b':
            speed->baseline = optarg;
            break;
        case 'r':
            speed->rows = optarg;
            break;
        case 's':
            speed->servers = optarg;
            break;
        case 'n':
            speed->rounds = (int)strtol(optarg, NULL, 10);
            break;
        case 't':
            speed->seconds = strtod(optarg, NULL);
            break;
        default:
            usage(option == 'h' ? 0 : 2);
        }
    }
    if (optind < count || speed->rounds < 1 || !(speed->seconds > 0) || !knows_all_names(speed)) {
        usage(2);
    }
}

int main(int count, char **arguments) {
    struct speed speed = {.camrigd = "build/camrigd", .rounds = 5, .seconds = 1};
    read_options(&speed, count, arguments);
    run_begin(CORE_GENERATOR);
    for (size_t i = 0; i < ARRAY_LENGTH(rows); i++) {
        if (speed_picks(speed.rows, rows[i].name)) {
            rows[i].run(&speed);
        }
    }
    printf("\nTargets\n%s", buffer_text(&speed.summary));
    buffer_finish(&speed.summary);
    return 0;
}
