/* A world with one camera and a clock that the test sets. Requests go through the real handlers.
 * Their JSON may use single quotes, and is a printf format. */
#pragma once

#include "daemon/api/handlers/handlers.h"
#include "daemon/model/motion/motion.h"
#include "tests/unit/shots.h"

struct stage {
    struct world *world;
    double now;
    bool live; /* requests have no id */
    struct options options;
    struct problem problem; /* of the last refusal */
};

/* The camera "main" starts with these fields, at time 0. */
struct stage stage_open(const char *json);
void stage_close(struct stage *stage);

/* Whether the handler accepted it. */
bool stage_try(struct stage *stage, call_handler *handler, enum document_kind kind,
               const char *name, const char *json, ...) __attribute__((format(printf, 5, 6)));

#define stage_must(stage, ...) \
    ck_assert_msg(stage_try(stage, __VA_ARGS__), "%s", (stage)->problem.detail)
#define stage_post(stage, handler, ...) \
    stage_must(stage, handler, DOCUMENT_CAMERA, "main", __VA_ARGS__)
#define stage_patch(stage, ...) stage_post(stage, cameras_patch, __VA_ARGS__)

/* Stores the path "tour" and plays it from its start. */
void stage_play(struct stage *stage, const char *path);

const struct camera *stage_camera(const struct stage *stage);

/* Sets the clock and ticks. */
struct shot stage_at(struct stage *stage, double now);

/* Where a point shows in the picture, from -1 to 1, with its depth. */
struct vec3 picture_of(const struct shot *shot, struct vec3 point);

double picture_height(const struct shot *shot);
double degrees_turned(const struct shot *a, const struct shot *b);

/* Like assert_close(), these tell Check only of a failure. */
#define assert_below(actual, bound) check_below(actual, bound, #actual, __FILE__, __LINE__)
#define assert_near(actual, expected, tolerance) \
    assert_below(fabs((actual) - (expected)), tolerance)

void check_below(double actual, double bound, const char *what, const char *file, int line);
