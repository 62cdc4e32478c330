#include "protocol/geometry/globe_edit.h"

#include <stddef.h>

#include "protocol/geometry/scalar.h"

enum {
    ANGLES = POSE_YAW | POSE_PITCH | POSE_ROLL | POSE_AZIMUTH | POSE_ELEVATION | POSE_TWIST,
    SETS_EYE = POSE_EYE | POSE_POSITION,
    SETS_ROLL = POSE_ROLL | POSE_TWIST | POSE_VIEW,
    WHOLE_DOCUMENT = POSE_EYE | POSE_CENTER | POSE_UP | POSE_DISTANCE | POSE_YAW | POSE_PITCH,
};

static double rounded(double value, double steps_a_unit) {
    return rint(value * steps_a_unit) / steps_a_unit + 0.0;
}

/* All three are good to a micrometre on the Earth. */
struct place globe_shown_place(const struct globe *globe, const struct pose *pose) {
    struct place place = globe_place(globe, pose->eye);
    double size = fmax(vec3_length(pose->eye), globe->radius);
    return (struct place){rounded(place.latitude, 1e11),
                          wrap_degrees(rounded(place.longitude, 1e11)),
                          rounded(place.height, pow(10, 12 - floor(log10(size))))};
}

struct angles globe_shown_angles(const struct globe *globe, const struct pose *pose) {
    struct angles angles = globe_angles(globe, pose);
    if (!globe_is_set(globe)) {
        return angles;
    }
    return (struct angles){wrap_degrees(rounded(angles.yaw, 1e9)), rounded(angles.pitch, 1e9),
                           wrap_degrees(rounded(angles.roll, 1e9))};
}

static unsigned changed_fields(const struct globe *globe, const struct pose_edit *edit,
                               const struct pose *current) {
    struct pose shown = *current;
    shown.angles = globe_shown_angles(globe, current);
    struct place place = globe_shown_place(globe, current);
    unsigned changed = (pose_changed_fields(edit, current) & ~ANGLES) |
                       (pose_changed_fields(edit, &shown) & ANGLES);
    changed |= edit->place.latitude != place.latitude ? POSE_LATITUDE : 0;
    changed |= edit->place.longitude != place.longitude ? POSE_LONGITUDE : 0;
    changed |= edit->place.height != place.height ? POSE_HEIGHT : 0;
    return changed & edit->given;
}

static struct vec3 eye_at_place(const struct globe *globe, struct place place,
                                const struct pose_edit *edit) {
    place.latitude = edit->given & POSE_LATITUDE ? edit->place.latitude : place.latitude;
    place.longitude = edit->given & POSE_LONGITUDE ? edit->place.longitude : place.longitude;
    place.height = edit->given & POSE_HEIGHT ? edit->place.height : place.height;
    return globe_point(globe, place);
}

/* Turns the edit's place into its eye. Returns the fields that disagree. */
static unsigned resolve_place(const struct globe *globe, const struct pose *base,
                              struct pose_edit *edit) {
    unsigned place_fields = edit->given & POSE_PLACE;
    if (place_fields && edit->given & SETS_EYE) {
        struct vec3 eye = edit->given & POSE_EYE ? edit->eye : edit->position;
        struct vec3 placed = eye_at_place(globe, globe_place(globe, eye), edit);
        bool agree = globe_is_deep(globe, eye) ||
                     vec3_distance(eye, placed) <= 1e-10 * fmax(vec3_length(eye), globe->radius);
        if (!agree) {
            return place_fields | (edit->given & SETS_EYE);
        }
    } else if (place_fields) {
        /* A camera that is still at the origin starts where it sees the whole planet. */
        struct place present = globe_is_deep(globe, base->eye)
                                   ? (struct place){.height = 2 * globe->radius}
                                   : globe_place(globe, base->eye);
        edit->eye = edit->position = eye_at_place(globe, present, edit);
        edit->given |= edit->given & POSE_CENTER ? POSE_EYE : POSE_POSITION;
    }
    edit->given &= ~POSE_PLACE;
    return 0;
}

static struct pose_edit edit_in_frame(const struct local_frame *frame, struct pose_edit edit) {
    struct quat inverse = quat_inverse(frame->rotation);
    edit.eye = frame_to_local(frame, edit.eye);
    edit.center = frame_to_local(frame, edit.center);
    edit.position = frame_to_local(frame, edit.position);
    edit.up = quat_rotate(inverse, edit.up);
    edit.normal = quat_rotate(inverse, edit.normal);
    edit.quaternion = quat_multiply(inverse, edit.quaternion);
    return edit;
}

/* The base in a frame that may be elsewhere. Its angles are the same there as they were here. */
static struct pose carried_base(const struct globe *globe, const struct pose *base,
                                const struct local_frame *frame, bool is_at_eye) {
    struct local_frame home = globe_frame(globe, is_at_eye ? base->eye : base->center);
    struct angles angles = frame_pose_to_local(&home, base).angles;
    if (globe_is_deep(globe, base->eye) && !globe_is_deep(globe, frame->origin)) {
        angles = (struct angles){.pitch = -90};
    }
    struct pose local = pose_at_eye(frame_to_local(frame, base->eye), angles, base->distance);
    local.center = frame_to_local(frame, base->center);
    return local;
}

/* So that an orbit or a dolly then works about what is in the middle of the picture. */
static void center_on_ground(const struct globe *globe, struct pose *pose) {
    struct vec3 forward = vec3_scale(pose_basis(pose).back, -1);
    double range = globe_range(globe, pose->eye, forward);
    if (range > 0) {
        pose->distance = range;
        pose->center = vec3_step(pose->eye, forward, range);
    }
}

static unsigned solve(const struct globe *globe, const struct pose *base, struct pose_edit edit,
                      struct pose *pose) {
    bool finds_ground = edit.given & POSE_PLACE && !(edit.given & (POSE_CENTER | POSE_DISTANCE));
    unsigned place_fields = edit.given & SETS_EYE ? 0 : edit.given & POSE_PLACE;
    unsigned conflict = resolve_place(globe, base, &edit);
    if (conflict) {
        return conflict;
    }
    unsigned given = edit.given;
    bool is_at_eye = pose_keeps_eye(given) || !(given & ~(POSE_CENTER | POSE_UP));
    struct vec3 eye = given & POSE_EYE        ? edit.eye
                      : given & POSE_POSITION ? edit.position
                                              : base->eye;
    struct vec3 center = given & POSE_CENTER ? edit.center : base->center;
    struct local_frame frame = globe_frame(globe, is_at_eye ? eye : center);
    struct pose local = carried_base(globe, base, &frame, is_at_eye);
    struct pose_edit local_edit = edit_in_frame(&frame, edit);
    struct pose before = local;
    conflict = pose_apply(&local, &local_edit, NULL);
    if (conflict) {
        return conflict & SETS_EYE && place_fields ? (conflict & ~SETS_EYE) | place_fields
                                                   : conflict;
    }
    if (is_at_eye) {
        *pose = frame_pose_to_world(&frame, &local);
    } else {
        double roll = given & SETS_ROLL ? local.angles.roll : globe_angles(globe, base).roll;
        *pose = globe_pose_from_center(globe, &frame, &local, roll);
    }
    if (given & POSE_CENTER || vec3_equal(local.center, before.center)) {
        pose->center = center;
    }
    if (finds_ground) {
        center_on_ground(globe, pose);
    }
    return 0;
}

unsigned globe_apply(const struct globe *globe, struct pose *pose, const struct pose_edit *edit,
                     const struct pose *current) {
    bool is_whole = (edit->given & WHOLE_DOCUMENT) == WHOLE_DOCUMENT;
    struct pose base = current && is_whole ? *current : *pose;
    struct pose_edit changes = *edit;
    changes.given = current ? changed_fields(globe, edit, current) : edit->given;
    if (!changes.given && current && pose_equal(&base, current)) {
        *pose = base;
        return 0;
    }
    /* One edit in a whole document is made as such even if it is too small to disagree. */
    bool is_one_edit = is_whole && (changes.given & (changes.given - 1)) == 0;
    if (!is_one_edit && solve(globe, &base, *edit, pose) == 0) {
        return 0;
    }
    return solve(globe, &base, changes, pose);
}
