#include "protocol/geometry/display.h"

#include "protocol/geometry/projection.h"
#include "protocol/geometry/scalar.h"

/* The bottom edge is taken as true, and the axes are made exactly square from it, so that corners
 * measured with a tape still give a rigid view matrix. */
static void prepare_screen(struct display *display) {
    const struct screen *screen = &display->screen;
    struct vec3 across = vec3_sub(screen->lower_right, screen->lower_left);
    struct vec3 upward = vec3_sub(screen->upper_left, screen->lower_left);
    struct basis *basis = &display->basis;
    basis->right = vec3_normalize(across);
    basis->back = vec3_normalize(vec3_cross(across, upward));
    basis->up = vec3_cross(basis->back, basis->right);
    display->window = (struct window){0, vec3_length(across), 0, vec3_dot(upward, basis->up)};
}

void display_prepare(struct display *display) {
    if (display->type == DISPLAY_SCREEN) {
        prepare_screen(display);
    } else if (display->type == DISPLAY_TILE) {
        const struct tile *tile = &display->tile;
        display->basis = basis_from_angles((struct angles){0});
        display->window = (struct window){tile->x, tile->x + tile->width,
                                          1 - (tile->y + tile->height), 1 - tile->y};
    } else {
        const struct field_of_view *field = &display->channel.field;
        display->basis = basis_from_angles(display->channel.angles);
        display->window = (struct window){tan_degrees(field->left), tan_degrees(field->right),
                                          tan_degrees(field->down), tan_degrees(field->up)};
    }
}

static bool tiles_equal(const struct tile *a, const struct tile *b) {
    return a->x == b->x && a->y == b->y && a->width == b->width && a->height == b->height;
}

static bool screens_equal(const struct screen *a, const struct screen *b) {
    return vec3_equal(a->lower_left, b->lower_left) && vec3_equal(a->lower_right, b->lower_right) &&
           vec3_equal(a->upper_left, b->upper_left);
}

static bool channels_equal(const struct channel *a, const struct channel *b) {
    bool turned_alike = a->angles.yaw == b->angles.yaw && a->angles.pitch == b->angles.pitch &&
                        a->angles.roll == b->angles.roll;
    bool open_alike = a->field.left == b->field.left && a->field.right == b->field.right &&
                      a->field.down == b->field.down && a->field.up == b->field.up;
    return turned_alike && open_alike && vec3_equal(a->position, b->position);
}

bool display_equal(const struct display *a, const struct display *b) {
    if (a->type != b->type) {
        return false;
    }
    switch (a->type) {
    case DISPLAY_TILE:
        return tiles_equal(&a->tile, &b->tile);
    case DISPLAY_SCREEN:
        return screens_equal(&a->screen, &b->screen);
    default:
        return channels_equal(&a->channel, &b->channel);
    }
}

double screen_corner_angle(const struct screen *screen) {
    struct vec3 across = vec3_sub(screen->lower_right, screen->lower_left);
    struct vec3 upward = vec3_sub(screen->upper_left, screen->lower_left);
    return atan2_degrees(vec3_length(vec3_cross(across, upward)), vec3_dot(across, upward));
}

double screen_clearance(const struct display *display, struct vec3 point) {
    return vec3_dot(vec3_sub(point, display->screen.lower_left), display->basis.back);
}

static struct vec3 to_world(const struct mount *mount, struct vec3 point) {
    return vec3_step(mount->camera.eye, basis_to_world(&mount->camera.basis, point), mount->scale);
}

static double between(double low, double high, double fraction) {
    return low * (1 - fraction) + high * fraction;
}

/* For an eye that has moved `shift` to the right, keeps in place whatever lies `distance` away. A
 * perspective window slides back. A parallel view would then show no depth at all, so it is also
 * sheared, by the slope that the eye's line to the center has gained. */
static void converge(struct frustum *frustum, double shift, double distance) {
    double slope = shift / distance;
    if (frustum->orthographic) {
        frustum->plane = frustum_is_oblique(frustum) ? frustum->plane : distance;
        frustum->shear[0] += slope;
    }
    double slide = slope * (frustum->orthographic ? frustum->plane : frustum->near);
    frustum->left -= slide;
    frustum->right -= slide;
}

static enum view_outcome tile_view(const struct window *part, const struct mount *mount,
                                   double eye_offset, struct view *view) {
    const struct frustum *whole = &mount->camera.frustum;
    *view = mount->camera;
    view->frustum.left = between(whole->left, whole->right, part->left);
    view->frustum.right = between(whole->left, whole->right, part->right);
    view->frustum.bottom = between(whole->bottom, whole->top, part->bottom);
    view->frustum.top = between(whole->bottom, whole->top, part->top);
    if (eye_offset != 0) {
        view->eye = to_world(mount, vec3(eye_offset, 0, 0));
        converge(&view->frustum, eye_offset * mount->scale, mount->distance);
    }
    if (!frustum_is_valid(&view->frustum)) {
        view->frustum = *whole;
        return VIEW_OUT_OF_RANGE;
    }
    return VIEW_EXACT;
}

static struct frustum frustum_through(const struct window *at_depth_1, double near, double far) {
    return (struct frustum){
        .left = at_depth_1->left * near,
        .right = at_depth_1->right * near,
        .bottom = at_depth_1->bottom * near,
        .top = at_depth_1->top * near,
        .near = near,
        .far = far,
    };
}

/* The perspective view from `eye`, in rig space, along the display's axis. */
static enum view_outcome look_through(const struct display *display, const struct mount *mount,
                                      struct vec3 eye, const struct window *at_depth_1,
                                      struct view *view) {
    const struct view *camera = &mount->camera;
    view->eye = vec3_step(to_world(mount, eye), camera->basis.back, -mount->dolly_distance);
    view->basis = (struct basis){basis_to_world(&camera->basis, display->basis.right),
                                 basis_to_world(&camera->basis, display->basis.up),
                                 basis_to_world(&camera->basis, display->basis.back)};

    double near = camera->frustum.near - mount->dolly_distance;
    double far = camera->frustum.far - mount->dolly_distance;
    if (near <= 0) {
        /* Only a parallel camera sees behind its eye. */
        near = fmin(projection_default().near, far / 10);
    }
    view->frustum = frustum_through(at_depth_1, near, far);
    if (!frustum_is_valid(&view->frustum)) {
        struct projection defaults = projection_default();
        view->frustum = frustum_through(at_depth_1, defaults.near, defaults.far);
        return VIEW_OUT_OF_RANGE;
    }
    return VIEW_EXACT;
}

/* Kooima's generalized perspective: look along the screen's normal, and put the window where the
 * screen lies as seen from the eye. */
static enum view_outcome screen_view(const struct display *display, const struct mount *mount,
                                     double eye_offset, struct view *view) {
    struct vec3 eye = vec3_step(mount->head, mount->head_right, eye_offset);
    struct vec3 from_corner =
        basis_to_local(&display->basis, vec3_sub(eye, display->screen.lower_left));
    double depth = fmax(from_corner.z, SCREEN_NEAREST_EYE);
    struct window window = {
        .left = -from_corner.x / depth,
        .right = (display->window.right - from_corner.x) / depth,
        .bottom = -from_corner.y / depth,
        .top = (display->window.top - from_corner.y) / depth,
    };
    eye = vec3_step(eye, display->basis.back, depth - from_corner.z);
    enum view_outcome outcome = look_through(display, mount, eye, &window, view);
    return depth > from_corner.z ? VIEW_EYE_HELD : outcome;
}

enum view_outcome display_view(const struct display *display, const struct mount *mount,
                               double eye_offset, struct view *view) {
    if (display->type == DISPLAY_TILE) {
        return tile_view(&display->window, mount, eye_offset, view);
    }
    if (display->type == DISPLAY_SCREEN) {
        return screen_view(display, mount, eye_offset, view);
    }
    struct vec3 eye = vec3_step(display->channel.position, display->basis.right, eye_offset);
    return look_through(display, mount, eye, &display->window, view);
}
