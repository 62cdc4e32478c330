#include "protocol/geometry/display.h"

#include <stdlib.h>

#include "protocol/geometry/projection.h"
#include "protocol/geometry/scalar.h"

/* The bottom edge is taken as true, and the axes are made exactly square from it, so that corners
 * measured with a tape still give a rigid view matrix. */
static void prepare_screen(struct display *display) {
    const struct screen *screen = &display->screen;
    struct vec3 across = vec3_sub(screen->lower_right, screen->lower_left);
    struct vec3 upward = vec3_sub(screen->upper_left, screen->lower_left);
    struct basis *basis = &display->basis;
    display->space = SPACE_ROOM;
    basis->right = vec3_normalize(across);
    basis->back = vec3_normalize(vec3_cross(across, upward));
    basis->up = vec3_cross(basis->back, basis->right);
    display->window = (struct window){0, vec3_length(across), 0, vec3_dot(upward, basis->up)};
}

static void prepare_tile(struct display *display) {
    const struct tile *tile = &display->tile;
    display->space = SPACE_PICTURE;
    display->basis = basis_from_angles((struct angles){0});
    display->window =
        (struct window){tile->x, tile->x + tile->width, 1 - (tile->y + tile->height), 1 - tile->y};
}

static void prepare_channel(struct display *display, const struct field_of_view *field) {
    display->space = SPACE_SPHERE;
    display->basis = basis_from_angles(display->channel.angles);
    display->window = (struct window){tan_degrees(field->left), tan_degrees(field->right),
                                      tan_degrees(field->down), tan_degrees(field->up)};
}

void display_prepare(struct display *display) {
    switch (display->type) {
    case DISPLAY_TILE:
        prepare_tile(display);
        break;
    case DISPLAY_SCREEN:
        prepare_screen(display);
        break;
    case DISPLAY_ANGLES:
        prepare_channel(display, &display->channel.field);
        break;
    case DISPLAY_FISHEYE:
    case DISPLAY_EQUIRECTANGULAR:
    case DISPLAY_CYLINDER:
        prepare_channel(display, &(struct field_of_view){-45, 45, -45, 45});
        break;
    }
}

bool display_is_curved(const struct display *display) {
    return display->type >= DISPLAY_FISHEYE;
}

struct vec3 curved_direction(const struct display *display, struct vec2 point) {
    if (display->type == DISPLAY_FISHEYE) {
        return fisheye_direction(&display->channel.fisheye, point);
    }
    return panorama_direction(&display->channel.field, display->type == DISPLAY_CYLINDER, point);
}

struct vec2 curved_point(const struct display *display, struct vec3 direction) {
    if (display->type == DISPLAY_FISHEYE) {
        return fisheye_point(&display->channel.fisheye, direction);
    }
    return panorama_point(&display->channel.field, display->type == DISPLAY_CYLINDER, direction);
}

double curved_aspect(const struct display *display) {
    const struct fisheye *fisheye = &display->channel.fisheye;
    const struct field_of_view *field = &display->channel.field;
    if (display->type == DISPLAY_FISHEYE) {
        return (1 - fisheye->crop.left - fisheye->crop.right) /
               (1 - fisheye->crop.top - fisheye->crop.bottom);
    }
    double height = display->type == DISPLAY_CYLINDER
                        ? to_degrees(tan_degrees(field->up) - tan_degrees(field->down))
                        : field->up - field->down;
    return (field->right - field->left) / height;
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

struct vec3 mount_to_world(const struct mount *mount, struct vec3 point) {
    return vec3_step(to_world(mount, point), mount->camera.basis.back, -mount->dolly_distance);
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
    view->eye = mount_to_world(mount, eye);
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

static enum view_outcome channel_view(const struct display *display, const struct mount *mount,
                                      double eye_offset, struct view *view) {
    struct vec3 eye = vec3_step(display->channel.position, display->basis.right, eye_offset);
    return look_through(display, mount, eye, &display->window, view);
}

enum view_outcome display_view(const struct display *display, const struct mount *mount,
                               double eye_offset, struct view *view) {
    switch (display->type) {
    case DISPLAY_TILE:
        return tile_view(&display->window, mount, eye_offset, view);
    case DISPLAY_SCREEN:
        return screen_view(display, mount, eye_offset, view);
    case DISPLAY_ANGLES:
    case DISPLAY_FISHEYE:
    case DISPLAY_EQUIRECTANGULAR:
    case DISPLAY_CYLINDER:
        return channel_view(display, mount, eye_offset, view);
    }
    abort();
}
