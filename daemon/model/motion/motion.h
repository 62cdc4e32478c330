/* What starts, advances and ends a camera's motion. Each function edits a copy that is not yet in
 * the world. All but camera_advance() need one that has been advanced to `now`, so that whatever
 * takes over starts from where the camera is. */
#pragma once

#include "daemon/model/camera.h"
#include "daemon/model/world.h"

/* How a camera gets to the shot of a write. All zeros is at once. */
struct approach {
    struct transition transition;
    bool is_cut;  /* a jump on purpose; it has no transition */
    bool is_live; /* input that `smoothing` applies to */
};

/* Moves it to where it is at `now`, and ends a motion, a lock or a turn whose time is over. */
void camera_advance(struct camera *camera, double now);

/* The shot that a write edits. That is the camera's own, except that smoothed input adds up in its
 * target, and that a transition aims from before the eye receded (see struct moment). */
struct shot camera_base_shot(const struct camera *camera, const struct approach *approach,
                             double now);

/* `target` must be valid and within the limits. */
void camera_go(struct camera *camera, const struct shot *target, const struct approach *approach,
               double now);

/* False, with the camera stopped, if the rates would carry it beyond what a matrix can hold. */
bool camera_drive(struct camera *camera, const struct move *rates, double now);

/* Whether it shows what the path does at that time of the path's own. */
bool camera_is_on_path(const struct camera *camera, const struct path *path, double at);

/* Without a transition it cuts to the path, unless it is there already. */
void camera_play(struct camera *camera, const struct path *path, double at, double rate,
                 const struct transition *transition, double now);

/* Takes up a plan that was recorded, and the reference to it. The camera has yet to be advanced. */
void camera_resume(struct camera *camera, const struct plan *plan);

/* Gives the plan to a camera that shows a step made elsewhere at `time`, if that is the plan's. */
bool camera_adopt_plan(struct camera *camera, const struct plan *plan, double time);

/* A resumed path or a scene clock whose start is still to come starts now. It was recorded by a
 * clock that was ahead, and would stand still until then. */
void camera_start_by(struct camera *camera, double now);

void camera_stop(struct camera *camera, double now);

/* Stops it if it moves only because it was idle. */
void camera_wake(struct camera *camera, double now);

/* They apply at once, and to the rest of any motion. */
void camera_set_limits(struct camera *camera, const struct limits *limits);

/* What is stored of it: where it would end up. It is the same for every step of a motion, unless
 * that is a drive. */
struct shot camera_stored_shot(const struct camera *camera);

/* Whether it needs ticks. */
bool camera_is_moving(const struct camera *camera);

/* When its motion, its lock or a visitor's turn ends, whichever is first; or INFINITY. */
double camera_next_event(const struct camera *camera);

/* Both need an open transaction whose time is `now`, and put only what has changed. */
void motion_advance(struct world *world, const struct camera *camera, double now);
void motion_advance_all(struct world *world, double now);

/* Likewise, after a time in which nobody ran the motion. So each jump is a cut. */
void motion_resume_all(struct world *world, double now);

/* For an open transaction that has adopted documents after a gap in the news, as a follower's first
 * under a new leader: a moving camera has jumped. */
void motion_mark_jumps(struct world *world);
