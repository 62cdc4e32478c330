#include "daemon/model/motion/lens.h"

#include "protocol/geometry/scalar.h"

/* The eye recedes to 256 times its distance. What then remains of the perspective, and vanishes in
 * one step, is 0.2% of the size of a thing half way to the eye. */
static const double least_convergence = 1.0 / 256;

struct lens lens_of(const struct shot *shot) {
    double distance = shot->pose.distance;
    struct frustum frustum = projection_frustum(&shot->projection, distance, 0);
    struct vec3 middle = frustum_point(&frustum, 0.5, 0.5, distance);
    double height = (frustum.top - frustum.bottom) * frustum_spread(&frustum, distance);
    double aspect = frustum_aspect(&frustum);
    return (struct lens){{
        [LENS_HEIGHT] = log(height),
        [LENS_ASPECT] = log(aspect),
        [LENS_SHIFT_X] = middle.x / (height * aspect),
        [LENS_SHIFT_Y] = middle.y / height,
        [LENS_NEAR] = frustum.near / distance,
        [LENS_SHALLOWNESS] = distance / (frustum.far - frustum.near),
        [LENS_CONVERGENCE] = frustum.orthographic ? 0 : 1,
        [LENS_SHEAR_X] = frustum.shear[0],
        [LENS_SHEAR_Y] = frustum.shear[1],
    }};
}

/* The lens as a parallel view volume, whose window is the picture at the center. */
static struct frustum volume_of(const struct lens *lens, double distance,
                                const struct projection *from, const struct projection *to) {
    const double *channels = lens->channels;
    double height = exp(channels[LENS_HEIGHT]);
    double width = height * exp(channels[LENS_ASPECT]);
    double near = from->near == to->near ? to->near : channels[LENS_NEAR] * distance;
    double shallowness = channels[LENS_SHALLOWNESS];
    double far = shallowness > 0 ? near + distance / shallowness : INFINITY;
    return (struct frustum){
        .left = width * (channels[LENS_SHIFT_X] - 0.5),
        .right = width * (channels[LENS_SHIFT_X] + 0.5),
        .bottom = height * (channels[LENS_SHIFT_Y] - 0.5),
        .top = height * (channels[LENS_SHIFT_Y] + 0.5),
        .near = near,
        .far = from->far == to->far && near < to->far ? to->far : far,
        .orthographic = true,
        .shear = {channels[LENS_SHEAR_X], channels[LENS_SHEAR_Y]},
        .plane = distance,
    };
}

static bool lenses_match(const struct lens *a, const struct lens *b) {
    for (enum lens_channel channel = 0; channel < LENS_CHANNELS; channel++) {
        if (fabs(a->channels[channel] - b->channels[channel]) > 1e-10 && channel != LENS_NEAR &&
            channel != LENS_SHALLOWNESS) {
            return false;
        }
    }
    return true;
}

/* Both ends converge, or neither does. A mere zoom stays in the terms of `to`, so that stopping it
 * loses no sensor size and no calibration. */
static struct projection projection_between(const struct lens *lens, const struct frustum *volume,
                                            const struct pose *pose, const struct projection *to) {
    if (volume->near == to->near && volume->far == to->far) {
        double factor = projection_height_at(to, pose->distance) / (volume->top - volume->bottom);
        struct shot zoomed = {*pose, projection_zoomed(to, factor)};
        struct lens zoomed_lens = lens_of(&zoomed);
        if (lenses_match(&zoomed_lens, lens)) {
            return zoomed.projection;
        }
    }
    enum projection_type parallel =
        frustum_is_oblique(volume) ? PROJECTION_OBLIQUE : PROJECTION_ORTHOGRAPHIC;
    enum projection_type type = projection_is_parallel(to) ? parallel : PROJECTION_PERSPECTIVE;
    return projection_from_frustum(type, volume, pose->distance);
}

/* No perspective projection has a shear, so a shear goes in the first half of the way and the
 * perspective comes in the second. */
static struct moment cross_over(struct frustum volume, double convergence, const struct pose *pose,
                                const struct projection *perspective) {
    if (frustum_is_oblique(&volume)) {
        double remaining = convergence < 0.5 ? (1 - 2 * convergence) / (1 - convergence) : 0;
        volume.shear[0] *= remaining;
        volume.shear[1] *= remaining;
        convergence = 2 * convergence - 1;
    }
    struct moment moment = {.shot.pose = *pose, .near = volume.near};
    enum projection_type type =
        frustum_is_oblique(&volume) ? PROJECTION_OBLIQUE : PROJECTION_ORTHOGRAPHIC;
    if (convergence > least_convergence) {
        type = PROJECTION_PERSPECTIVE;
        moment.dolly = 1 / fmin(convergence, 1) - 1;
        volume.near = fmax(volume.near, fmin(perspective->near, pose->distance / 2));
        volume.far = volume.far > volume.near ? volume.far : 2 * volume.near;
    }
    moment.shot.projection = projection_from_frustum(type, &volume, pose->distance);
    return moment;
}

struct moment lens_apply(const struct lens *lens, const struct pose *pose, const struct shot *from,
                         const struct shot *to) {
    const struct projection *first = &from->projection;
    const struct projection *last = &to->projection;
    if (projection_equal(first, last)) {
        return (struct moment){.shot = {*pose, *last}};
    }
    struct frustum volume = volume_of(lens, pose->distance, first, last);
    if (projection_is_parallel(first) == projection_is_parallel(last)) {
        return (struct moment){.shot = {*pose, projection_between(lens, &volume, pose, last)}};
    }
    return cross_over(volume, lens->channels[LENS_CONVERGENCE], pose,
                      projection_is_parallel(first) ? last : first);
}

struct shot moment_shot(const struct moment *moment) {
    struct shot shot = moment->shot;
    if (moment->dolly > 0) {
        double dolly_distance = shot.pose.distance * moment->dolly;
        shot.pose.eye = vec3_step(shot.pose.eye, pose_basis(&shot.pose).back, dolly_distance);
        shot.pose.distance += dolly_distance;
        shot.projection = projection_zoomed(&shot.projection, 1 + moment->dolly);
        shot.projection.near = fmax(shot.projection.near, moment->near + dolly_distance);
        shot.projection.far += dolly_distance;
    }
    return shot;
}
