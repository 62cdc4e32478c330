#include "tests/clients/output.h"

#include <stdio.h>

struct buffer output_begin(const char *type) {
    struct buffer line = {0};
    emit_object_begin(&line, NULL);
    emit_string(&line, "type", type);
    return line;
}

void output_end(struct buffer *line) {
    emit_object_end(line);
    printf("%s\n", buffer_text(line));
    fflush(stdout);
    buffer_finish(line);
}

void output_error(struct buffer *line, const char *key, const struct camrig_error *error) {
    emit_object_begin(line, key);
    emit_integer(line, "status", error->status);
    emit_string(line, "code", error->code);
    emit_string(line, "field", error->field);
    emit_string(line, "message", error->detail);
    emit_object_end(line);
}

static void output_frustum(struct buffer *line, const struct camrig_frustum *frustum) {
    emit_object_begin(line, "frustum");
    emit_number(line, "left", frustum->left);
    emit_number(line, "right", frustum->right);
    emit_number(line, "bottom", frustum->bottom);
    emit_number(line, "top", frustum->top);
    emit_number(line, "near", frustum->near_plane);
    emit_number(line, "far", frustum->far_plane);
    emit_bool(line, "orthographic", frustum->orthographic);
    if (frustum->shear[0] != 0 || frustum->shear[1] != 0) {
        emit_numbers(line, "shear", frustum->shear, 2);
        emit_number(line, "plane", frustum->plane);
    }
    emit_object_end(line);
}

void output_view(struct buffer *line, const char *key, const struct camrig_view *view) {
    emit_object_begin(line, key);
    emit_integer(line, "rev", view->rev);
    emit_number(line, "time", view->time);
    emit_bool(line, "cut", view->cut);
    emit_number(line, "delay", view->delay);
    if (view->data[0]) {
        emit_encoded(line, "data", view->data, strlen(view->data));
    }
    emit_numbers(line, "eye", view->eye, 3);
    emit_numbers(line, "quaternion", view->quaternion, 4);
    output_frustum(line, &view->frustum);
    emit_numbers(line, "view_matrix", view->view_matrix, 16);
    emit_numbers(line, "projection_matrix", view->projection_matrix, 16);
    emit_numbers(line, "view_projection_matrix", view->view_projection_matrix, 16);
    emit_object_end(line);
}

static void output_matrix(struct buffer *line, const char *key, const float values[16]) {
    emit_array_begin(line, key);
    for (int i = 0; i < 16; i++) {
        emit_number(line, NULL, values[i]);
    }
    emit_array_end(line);
}

void output_floats(struct buffer *line, const char *key,
                   const struct camrig_float_matrices *matrices) {
    emit_object_begin(line, key);
    output_matrix(line, "view_matrix", matrices->view_matrix);
    output_matrix(line, "projection_matrix", matrices->projection_matrix);
    output_matrix(line, "view_projection_matrix", matrices->view_projection_matrix);
    emit_object_end(line);
}

void output_event(struct buffer *line, const struct camrig_event *event) {
    emit_object_begin(line, NULL);
    emit_integer(line, "id", event->id);
    emit_number(line, "time", event->time);
    emit_string(line, "name", event->name);
    if (*event->data) {
        emit_encoded(line, "data", event->data, strlen(event->data));
    }
    emit_object_end(line);
}
