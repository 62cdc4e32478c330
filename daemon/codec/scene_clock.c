#include "daemon/codec/scene_clock.h"

#include "protocol/json/emit.h"

static const double most_time = 1e12;
static const double most_rate = 1e6;

#define CLOCK_NAMES "at", "start", "rate", "playing", "follow_path", "duration", "loop"

/* The same clock in full. */
static const struct scene_clock daemon_time = {.is_set = true, .is_playing = true, .rate = 1};

static bool read_pace(const struct reader *reader, struct scene_clock *clock) {
    return read_between(reader, "rate", -most_rate, most_rate, &clock->rate) &&
           read_bool(reader, "playing", &clock->is_playing) &&
           read_bool(reader, "follow_path", &clock->follows_path);
}

/* A clock that follows stands still unless a path plays, and the path has the rest. */
static struct scene_clock following_from(double at) {
    return (struct scene_clock){.is_set = true, .follows_path = true, .at = at, .rate = 1};
}

bool scene_clock_read(const struct reader *body, double now, struct camera *camera) {
    static const char *const known[] = {"time", "rate", "playing", "follow_path", NULL};
    struct scene_clock shown = camera->clock.is_set ? camera_clock(camera) : daemon_time;
    bool steers =
        read_member(body, "time") || read_member(body, "rate") || read_member(body, "playing");
    struct scene_clock clock = {
        .is_set = true,
        .is_playing = shown.is_playing,
        .follows_path = shown.follows_path && !steers,
        .at = scene_clock_time(&shown, now),
        .start = now,
        .rate = shown.rate,
    };
    /* It takes over from a paused path as a paused clock, which `playing` alone can start. */
    if (shown.follows_path && shown.rate == 0) {
        clock.is_playing = false;
        clock.rate = 1;
    }
    if (!read_only(body, known) || !read_between(body, "time", -most_time, most_time, &clock.at) ||
        !read_pace(body, &clock)) {
        return false;
    }
    if (clock.follows_path && steers) {
        return read_refuse(body, PROBLEM_CONTRADICTION, "follow_path",
                           "takes the time and the rate from the path; leave out the other fields");
    }
    bool keeps_pace = clock.is_playing == shown.is_playing && clock.rate == shown.rate &&
                      clock.at == scene_clock_time(&shown, now);
    if (clock.follows_path == shown.follows_path && (clock.follows_path || keeps_pace)) {
        return true;
    }
    camera->clock = clock;
    if (clock.follows_path) {
        camera->clock = following_from(0);
        shown = camera_clock(camera);
        camera->clock.at = scene_clock_time(&shown, now);
    }
    return true;
}

bool scene_clock_read_record(const struct reader *record, struct scene_clock *clock) {
    struct reader given;
    if (!read_member(record, "clock")) {
        return true;
    }
    *clock = daemon_time;
    if (!read_object(record, "clock", &given) ||
        !read_only(&given, (const char *const[]){CLOCK_NAMES, NULL}) ||
        !read_number(&given, "at", &clock->at) ||
        !read_between(&given, "start", 0, most_time, &clock->start) || !read_pace(&given, clock)) {
        return false;
    }
    if (clock->follows_path) {
        *clock = following_from(clock->at);
    }
    return true;
}

void scene_clock_emit_as(struct buffer *out, const char *key, const struct camera *camera) {
    struct scene_clock clock = camera->clock.is_set ? camera_clock(camera) : daemon_time;
    emit_object_begin(out, key);
    emit_number(out, "at", clock.at);
    emit_number(out, "start", clock.start);
    emit_number(out, "rate", clock.rate);
    emit_bool(out, "playing", clock.is_playing);
    if (clock.follows_path) {
        emit_bool(out, "follow_path", true);
    }
    if (clock.duration > 0) {
        emit_number(out, "duration", clock.duration);
        emit_bool(out, "loop", clock.loop);
    }
    emit_object_end(out);
}

void scene_clock_emit(struct buffer *out, const struct camera *camera) {
    if (camera->clock.is_set) {
        scene_clock_emit_as(out, "clock", camera);
    }
}
