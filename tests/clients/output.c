#include "tests/clients/output.h"

#include <math.h>
#include <stdio.h>

#include "clients/c/value.h"

void put_json(struct buffer *out, const char *key, const char *json) {
    if (out->length > 0 && !strchr("{[", out->data[out->length - 1])) {
        buffer_append_text(out, ",");
    }
    if (key) {
        buffer_printf(out, "\"%s\":", key);
    }
    buffer_append_text(out, json);
}

void put_string(struct buffer *out, const char *key, const char *text) {
    put_json(out, key, "");
    append_quoted(out, text);
}

void put_bool(struct buffer *out, const char *key, bool value) {
    put_json(out, key, value ? "true" : "false");
}

void put_number(struct buffer *out, const char *key, double value) {
    char text[32];
    snprintf(text, sizeof text, "%.17g", value == 0 ? 0 : value);
    put_json(out, key, isfinite(value) ? text : "null");
}

void put_numbers(struct buffer *out, const char *key, const double *values, size_t count) {
    put_json(out, key, "[");
    for (size_t i = 0; i < count; i++) {
        put_number(out, NULL, values[i]);
    }
    buffer_append_text(out, "]");
}

struct buffer output_begin(const char *type) {
    struct buffer line = {0};
    put_json(&line, NULL, "{");
    put_string(&line, "type", type);
    return line;
}

void output_end(struct buffer *line) {
    buffer_append_text(line, "}");
    buffer_append_text(line, "\n");
    fwrite(line->data, 1, line->length, stdout);
    fflush(stdout);
    buffer_finish(line);
}

void output_error(struct buffer *line, const char *key, const struct camrig_error *error) {
    put_json(line, key, "{");
    put_number(line, "status", error->status);
    put_string(line, "code", error->code);
    put_string(line, "field", error->field);
    put_string(line, "message", error->detail);
    buffer_append_text(line, "}");
}

static void output_frustum(struct buffer *line, const struct camrig_frustum *frustum) {
    put_json(line, "frustum", "{");
    put_number(line, "left", frustum->left);
    put_number(line, "right", frustum->right);
    put_number(line, "bottom", frustum->bottom);
    put_number(line, "top", frustum->top);
    put_number(line, "near", frustum->near_plane);
    put_number(line, "far", frustum->far_plane);
    put_bool(line, "orthographic", frustum->orthographic);
    if (frustum->shear[0] != 0 || frustum->shear[1] != 0) {
        put_numbers(line, "shear", frustum->shear, 2);
        put_number(line, "plane", frustum->plane);
    }
    buffer_append_text(line, "}");
}

void output_view(struct buffer *line, const char *key, const struct camrig_view *view) {
    put_json(line, key, "{");
    put_number(line, "rev", view->rev);
    put_number(line, "time", view->time);
    put_bool(line, "cut", view->cut);
    put_number(line, "delay", view->delay);
    if (view->data[0]) {
        put_json(line, "data", view->data);
    }
    put_numbers(line, "eye", view->eye, 3);
    put_numbers(line, "quaternion", view->quaternion, 4);
    output_frustum(line, &view->frustum);
    put_numbers(line, "view_matrix", view->view_matrix, 16);
    put_numbers(line, "projection_matrix", view->projection_matrix, 16);
    put_numbers(line, "view_projection_matrix", view->view_projection_matrix, 16);
    buffer_append_text(line, "}");
}

static void output_matrix(struct buffer *line, const char *key, const float values[16]) {
    put_json(line, key, "[");
    for (int i = 0; i < 16; i++) {
        put_number(line, NULL, values[i]);
    }
    buffer_append_text(line, "]");
}

void output_floats(struct buffer *line, const char *key,
                   const struct camrig_float_matrices *matrices) {
    put_json(line, key, "{");
    output_matrix(line, "view_matrix", matrices->view_matrix);
    output_matrix(line, "projection_matrix", matrices->projection_matrix);
    output_matrix(line, "view_projection_matrix", matrices->view_projection_matrix);
    buffer_append_text(line, "}");
}

void output_event(struct buffer *line, const struct camrig_event *event) {
    put_json(line, NULL, "{");
    put_number(line, "id", event->id);
    put_number(line, "time", event->time);
    put_string(line, "name", event->name);
    if (*event->data) {
        put_json(line, "data", event->data);
    }
    buffer_append_text(line, "}");
}

void output_warp(struct buffer *line, const char *key, const struct camrig_warp *warp,
                 const struct camrig_view *view, int width, int height) {
    put_json(line, key, "{");
    put_json(line, "passes", "[");
    for (int i = 0; i < warp->pass_count; i++) {
        struct camrig_pass pass;
        camrig_get_pass(warp, i, view, width, height, &pass);
        put_json(line, NULL, "{");
        output_view(line, "view", &pass.view);
        put_numbers(line, "size", (double[]){pass.size[0], pass.size[1]}, 2);
        output_matrix(line, "textureMatrix", pass.texture_matrix);
        put_numbers(line, "margin", (double[]){pass.margin[0], pass.margin[1]}, 2);
        buffer_append_text(line, "}");
    }
    buffer_append_text(line, "]");
    put_json(line, "vertices", "[");
    for (uint32_t i = 0; i < warp->vertex_count; i += 97) {
        const struct camrig_warp_vertex *vertex = &warp->vertices[i];
        const float *source = vertex->source;
        put_numbers(line, NULL,
                    (double[]){vertex->x, vertex->y, source[0], source[1], source[2], source[3]},
                    6);
    }
    buffer_append_text(line, "]");
    buffer_append_text(line, "}");
}
