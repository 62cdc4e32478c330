/* The state of a camera or a rig, under the addresses that an OSC input takes. */
#include <stdlib.h>

#include "daemon/model/rig/rig.h"
#include "daemon/output/feedback.h"
#include "protocol/base/alloc.h"
#include "protocol/geometry/globe_edit.h"

struct surface {
    struct feedback *feedback;
    const struct output_turn *turn;
};

/* `button` is the name after the field, or NULL. */
static void show(const struct surface *surface, const char *field, const char *button,
                 json_t *arguments) {
    const struct document *target = surface->turn->target;
    char *address = must_format("/%s/%s/%s%s%s", document_plural(target->kind), target->name, field,
                                button ? "/" : "", button ? button : "");
    feedback_show(surface->feedback, surface->turn, address, must_exist(arguments), button != NULL);
    free(address);
}

/* Switches are floats too, as the buttons of most surfaces expect. Adding 0 turns -0 into 0. */
static void show_number(const struct surface *surface, const char *field, double value) {
    show(surface, field, NULL, json_pack("[f]", value + 0.0));
}

static void show_point(const struct surface *surface, const char *field, struct vec3 point) {
    show(surface, field, NULL, json_pack("[fff]", point.x, point.y, point.z));
}

/* As text for a label, and as a button that is lit. An empty name is none. */
static void show_name(const struct surface *surface, const char *field, const char *name) {
    show(surface, field, NULL, json_pack("[s]", name));
    if (*name) {
        show(surface, field, name, json_pack("[f]", 1.0));
    }
}

static void show_camera(const struct surface *surface, const struct camera *camera) {
    const struct globe *globe = &camera->limits.globe;
    struct pose shown = camera->shot.pose;
    shown.angles = globe_shown_angles(globe, &shown);
    const struct pose *pose = &shown;
    bool is_playing = camera->motion.type == MOTION_PATH;
    show_point(surface, "eye", pose->eye);
    show_point(surface, "center", pose->center);
    show_point(surface, "position", pose->eye);
    show_number(surface, "distance", pose->distance);
    show_number(surface, "yaw", pose->angles.yaw);
    show_number(surface, "pitch", pose->angles.pitch);
    show_number(surface, "roll", pose->angles.roll);
    show_number(surface, "azimuth", pose->angles.yaw);
    show_number(surface, "elevation", -pose->angles.pitch);
    if (camera->shot.projection.type == PROJECTION_PERSPECTIVE) {
        const struct projection *lens = &camera->shot.projection;
        double height = projection_height_at(lens, 1);
        show_number(surface, "projection/fovy", atan(height / 2) * 360 / M_PI);
    }
    if (globe_is_set(globe)) {
        struct place place = globe_shown_place(globe, &camera->shot.pose);
        show_number(surface, "latitude", place.latitude);
        show_number(surface, "longitude", place.longitude);
        show_number(surface, "height", place.height);
    }
    show_number(surface, "smoothing", camera->smoothing);
    show_name(surface, "preset", camera->preset);
    show_name(surface, "play", is_playing ? camera->motion.path : "");
    if (is_playing) {
        show_number(surface, "play/rate", camera->motion.rate);
    }
    if (camera->clock.is_set) {
        struct scene_clock clock = camera_clock(camera);
        show_number(surface, "clock/playing", clock.is_playing);
        show_number(surface, "clock/rate", clock.rate);
        show_number(surface, "clock/follow_path", clock.follows_path);
    }
}

static void show_rig(const struct surface *surface, const struct rig *rig) {
    struct quat q = rig->head.quaternion;
    show_name(surface, "camera", rig->camera);
    show_number(surface, "scale", rig->scale);
    show_number(surface, "eye_separation", rig->eye_separation);
    show_point(surface, "head/position", rig->head.position);
    show(surface, "head/quaternion", NULL, json_pack("[ffff]", q.x, q.y, q.z, q.w));
    show_number(surface, "show/pattern", rig->show.pattern);
    show_number(surface, "show/overlay", rig->show.overlay);
    show_number(surface, "show/blackout", rig->show.blackout.is_all);
    show_number(surface, "show/identify", rig->show.identify.is_all);
}

static bool take_turn(void *feedback, const struct output_turn *turn, struct problem *problem) {
    (void)problem;
    struct surface surface = {feedback, turn};
    if (turn->target->kind == DOCUMENT_CAMERA) {
        show_camera(&surface, (const struct camera *)turn->target);
    } else {
        show_rig(&surface, (const struct rig *)turn->target);
    }
    feedback_end_round(feedback, turn);
    return true;
}

static bool is_echo(void *feedback, const char *address, const json_t *arguments, double now) {
    return feedback_is_echo(feedback, address, arguments, now);
}

static void *create(struct device_url *url, struct url_options common, struct problem *problem) {
    bool is_sound = device_url_read_options(url, "osc", &common, 1, problem);
    return is_sound ? must_alloc(sizeof(struct feedback)) : NULL;
}

static void destroy(void *feedback) {
    feedback_finish(feedback);
    free(feedback);
}

const struct output_driver osc_output = {
    .create = create, .destroy = destroy, .take_turn = take_turn, .is_echo = is_echo};
