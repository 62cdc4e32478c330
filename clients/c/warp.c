#include "clients/c/warp.h"

#include <assert.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "clients/c/snapshot.h"
#include "protocol/base/alloc.h"

enum {
    MOST_PASSES = 6,
    HASH_LENGTH = 64,
    HEADER_BYTES = 16, /* of a mesh or a map: a magic and three counts */
    LARGEST_PASS = 16384,
};

/* Curved passes overlap by at least twice this share of their width. */
static const double WIDEST_MARGIN = 0.004;

enum part {
    PART_MESH,
    PART_BLEND,
    PART_MASK,
    PART_BLACK,
    PART_COUNT
};

static const char *const part_names[PART_COUNT] = {"mesh", "blend", "mask", "black"};

struct blob {
    atomic_uint holders;
    struct buffer bytes;
};

struct pass {
    double size[2];
    double texture_matrix[16];
    bool curved; /* else it is the view itself, and lacks the rest */
    double quaternion[4];
    double tangents[4];
    struct mat4 turn, crop;
};

struct warp {
    struct camrig_warp shown;
    atomic_uint holders;
    double pixels[2];
    bool sideways; /* turned by a quarter */
    struct pass passes[MOST_PASSES];
    char hashes[PART_COUNT][HASH_LENGTH + 1]; /* empty for a part that it does not have */
    struct blob *blobs[PART_COUNT];
};

static bool read_pass(struct pass *pass, const struct value *object) {
    pass->curved = member_numbers(object, "tangents", 4, pass->tangents);
    if (pass->curved && !(member_numbers(object, "quaternion", 4, pass->quaternion) &&
                          member_numbers(object, "turn_matrix", 16, pass->turn.m) &&
                          member_numbers(object, "crop_matrix", 16, pass->crop.m))) {
        return false;
    }
    return member_numbers(object, "size", 2, pass->size) &&
           member_numbers(object, "texture_matrix", 16, pass->texture_matrix);
}

static bool read_document(struct warp *warp, const struct value *document) {
    const struct value *passes = value_member(document, "passes");
    double gain[3];
    if (value_count(passes) > MOST_PASSES || !member_numbers(document, "gain", 3, gain) ||
        !member_numbers(document, "pixels", 2, warp->pixels)) {
        return false;
    }
    warp->shown.pass_count = (int)value_count(passes);
    for (int i = 0; i < warp->shown.pass_count; i++) {
        if (!read_pass(&warp->passes[i], value_item(passes, i))) {
            return false;
        }
    }
    for (int i = 0; i < 3; i++) {
        warp->shown.gain[i] = (float)gain[i];
    }
    warp->shown.gamma = (float)value_number(value_member(document, "gamma"));
    warp->sideways = fmod(value_number(value_member(document, "rotate")), 180) != 0;
    for (int part = 0; part < PART_COUNT; part++) {
        const char *hash = value_string(value_member(document, part_names[part]));
        if (hash && strspn(hash, "0123456789abcdef") == HASH_LENGTH) {
            memcpy(warp->hashes[part], hash, HASH_LENGTH);
        }
    }
    return warp->hashes[PART_MESH][0] != '\0';
}

static bool read_header(const struct buffer *bytes, const char *magic, uint32_t counts[3]) {
    if (bytes->length < HEADER_BYTES || memcmp(bytes->data, magic, 4) != 0) {
        return false;
    }
    memcpy(counts, bytes->data + 4, 3 * sizeof counts[0]);
    return true;
}

static bool show_mesh(struct camrig_warp *shown, const struct buffer *bytes) {
    uint32_t counts[3];
    if (!read_header(bytes, "CRWM", counts)) {
        return false;
    }
    uint64_t indices_at = HEADER_BYTES + (uint64_t)counts[0] * sizeof *shown->vertices;
    if (bytes->length != indices_at + (uint64_t)counts[1] * sizeof *shown->indices) {
        return false;
    }
    shown->vertex_count = counts[0];
    shown->index_count = counts[1];
    shown->vertices = (const void *)(bytes->data + HEADER_BYTES);
    shown->indices = (const void *)(bytes->data + indices_at);
    for (uint32_t i = 0; i < shown->index_count; i++) {
        if (shown->indices[i] >= shown->vertex_count) {
            return false;
        }
    }
    return true;
}

static bool show_map(struct camrig_warp_map *map, const struct buffer *bytes) {
    uint32_t counts[3];
    if (!read_header(bytes, "CRWP", counts) || counts[0] > INT16_MAX || counts[1] > INT16_MAX ||
        (counts[2] != 1 && counts[2] != 3)) {
        return false;
    }
    *map = (struct camrig_warp_map){(int)counts[0], (int)counts[1], (int)counts[2],
                                    (const void *)(bytes->data + HEADER_BYTES)};
    uint64_t samples = (uint64_t)counts[0] * counts[1] * counts[2];
    return bytes->length == HEADER_BYTES + samples * sizeof *map->samples;
}

static bool hold_blob(struct warp *warp, enum part part, struct blob *blob) {
    struct camrig_warp *shown = &warp->shown;
    struct camrig_warp_map *maps[PART_COUNT] = {NULL, &shown->blend, &shown->mask, &shown->black};
    blob->holders++;
    warp->blobs[part] = blob;
    return part == PART_MESH ? show_mesh(shown, &blob->bytes) : show_map(maps[part], &blob->bytes);
}

struct warp *warp_create(const struct value *document, const struct warp *before, uint64_t serial) {
    static const uint16_t one = UINT16_MAX, zero = 0;
    struct warp *warp = must_alloc(sizeof *warp);
    warp->holders = 1;
    warp->shown = (struct camrig_warp){
        .serial = serial,
        .warped = value_is(value_member(document, "warped"), VALUE_TRUE),
        .blend = {1, 1, 1, &one},
        .mask = {1, 1, 1, &one},
        .black = {1, 1, 1, &zero},
    };
    if (warp->shown.warped && !read_document(warp, document)) {
        warp_release(warp);
        return NULL;
    }
    for (int part = 0; before && part < PART_COUNT; part++) {
        if (before->blobs[part] && strcmp(before->hashes[part], warp->hashes[part]) == 0) {
            hold_blob(warp, part, before->blobs[part]);
        }
    }
    return warp;
}

static enum part missing_part(const struct warp *warp) {
    int part = 0;
    while (part < PART_COUNT && (warp->blobs[part] || !warp->hashes[part][0])) {
        part++;
    }
    return part;
}

const char *warp_missing_blob(const struct warp *warp) {
    enum part part = missing_part(warp);
    return part == PART_COUNT ? NULL : warp->hashes[part];
}

bool warp_add_blob(struct warp *warp, struct buffer *bytes) {
    enum part part = missing_part(warp);
    assert(part < PART_COUNT);
    struct blob *blob = must_alloc(sizeof *blob);
    blob->bytes = *bytes;
    *bytes = (struct buffer){0};
    return hold_blob(warp, part, blob);
}

const struct camrig_warp *warp_public(const struct warp *warp) {
    return &warp->shown;
}

struct warp *warp_retain(struct warp *warp) {
    if (warp) {
        warp->holders++;
    }
    return warp;
}

void warp_release(struct warp *warp) {
    if (!warp || --warp->holders > 0) {
        return;
    }
    for (int part = 0; part < PART_COUNT; part++) {
        struct blob *blob = warp->blobs[part];
        if (blob && --blob->holders == 0) {
            buffer_finish(&blob->bytes);
            free(blob);
        }
    }
    free(warp);
}

/* The mathematical product, of matrices that are both listed in the view's order. */
static void multiply(double product[16], const double a[16], const double b[16], bool row_major) {
    struct mat4 left, right;
    memcpy(left.m, row_major ? b : a, sizeof left.m);
    memcpy(right.m, row_major ? a : b, sizeof right.m);
    struct mat4 result = mat4_multiply(&left, &right);
    memcpy(product, result.m, sizeof result.m);
}

static void turn_view(struct camrig_view *view, const struct pass *pass) {
    const double *a = view->quaternion, *b = pass->quaternion;
    struct quat q =
        quat_multiply((struct quat){a[0], a[1], a[2], a[3]}, (struct quat){b[0], b[1], b[2], b[3]});
    memcpy(view->quaternion, (double[]){q.x, q.y, q.z, q.w}, sizeof view->quaternion);
    struct camrig_frustum *frustum = &view->frustum;
    frustum->left = pass->tangents[0] * frustum->near_plane;
    frustum->right = pass->tangents[1] * frustum->near_plane;
    frustum->bottom = pass->tangents[2] * frustum->near_plane;
    frustum->top = pass->tangents[3] * frustum->near_plane;
    multiply(view->view_matrix, pass->turn.m, view->view_matrix, view->row_major);
    multiply(view->projection_matrix, pass->crop.m, view->projection_matrix, view->row_major);
    multiply(view->view_projection_matrix, view->projection_matrix, view->view_matrix,
             view->row_major);
}

/* A mesh of points on a screen stays as it is while the head moves: this column follows the head.
 */
static void follow_head(float matrix[16], const struct camrig_frustum *frustum) {
    double width = (frustum->right - frustum->left) / frustum->near_plane;
    matrix[8] = (float)(frustum->left / frustum->near_plane);
    matrix[9] = (float)(-frustum->top * width / (frustum->top - frustum->bottom));
    matrix[11] = (float)-width;
}

static int whole_pixels(double length) {
    return (int)fmin(fmax(round(length), 1), LARGEST_PASS);
}

void camrig_get_pass(const struct camrig_warp *shown, int index, const struct camrig_view *view,
                     int width, int height, struct camrig_pass *result) {
    assert(index >= 0 && index < shown->pass_count);
    const struct warp *warp = CONTAINER_OF(shown, const struct warp, shown);
    const struct pass *pass = &warp->passes[index];
    double scale[2] = {width / warp->pixels[0], height / warp->pixels[1]};
    result->view = *view;
    for (int i = 0; i < 16; i++) {
        result->texture_matrix[i] = (float)pass->texture_matrix[i];
    }
    if (pass->curved) {
        scale[0] = scale[1] = sqrt(scale[0] * scale[1]);
        turn_view(&result->view, pass);
    } else if (!view->frustum.orthographic) {
        follow_head(result->texture_matrix, &view->frustum);
    }
    for (int axis = 0; axis < 2; axis++) {
        result->size[axis] = whole_pixels(pass->size[axis] * scale[axis ^ warp->sideways]);
        double half_texel = 0.5 / result->size[axis];
        result->margin[axis] =
            (float)(pass->curved ? fmin(half_texel, WIDEST_MARGIN) : -half_texel);
    }
}
