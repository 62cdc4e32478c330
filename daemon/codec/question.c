#include "daemon/codec/question.h"

#include <stdio.h>
#include <stdlib.h>

#include "daemon/codec/geometry.h"
#include "protocol/base/alloc.h"
#include "protocol/geometry/scalar.h"
#include "protocol/json/emit.h"

enum {
    /* Bounds how long one question can hold up the loop. */
    MAX_POINTS = 10000
};

static bool read_viewport(const struct reader *body, double viewport[2]) {
    return read_require(body, "viewport") && read_numbers(body, "viewport", 2, viewport) &&
           ((is_usable_size(viewport[0]) && is_usable_size(viewport[1])) ||
            read_refuse(body, PROBLEM_INVALID_VALUE, "viewport",
                        "must be a width and a height above 0, and at most %g", GEOMETRY_LARGEST));
}

static bool read_item(const struct reader *body, const char *list_key, size_t index, size_t count,
                      double *numbers) {
    const json_t *item = json_array_get(read_member(body, list_key), index);
    bool fits = json_array_size(item) == count;
    bool in_bounds = true;
    for (size_t i = 0; fits && i < count; i++) {
        const json_t *number = json_array_get(item, i);
        fits = json_is_number(number);
        numbers[i] = json_number_value(number);
        in_bounds = in_bounds && fabs(numbers[i]) <= GEOMETRY_LARGEST;
    }
    if (fits && in_bounds) {
        return true;
    }
    char key[32];
    snprintf(key, sizeof key, "%s[%zu]", list_key, index);
    return fits ? read_refuse(body, PROBLEM_INVALID_VALUE, key, "is too large; the limit is %g",
                              GEOMETRY_LARGEST)
                : read_refuse(body, PROBLEM_WRONG_TYPE, key, "must be an array of %zu numbers",
                              count);
}

bool question_read(const struct reader *body, enum question_kind kind, struct question *question) {
    const char *key = kind == QUESTION_POINTS ? "points" : "pixels";
    const json_t *items = NULL;
    if (!read_only(body, (const char *const[]){key, "viewport", NULL}) ||
        !read_require(body, key) || !read_array(body, key, MAX_POINTS, &items) ||
        !read_viewport(body, question->viewport)) {
        return false;
    }
    question->count = json_array_size(items);
    question->items = must_alloc((question->count + 1) * sizeof *question->items);
    for (size_t i = 0; i < question->count; i++) {
        double numbers[3] = {0};
        if (!read_item(body, key, i, kind == QUESTION_POINTS ? 3 : 2, numbers)) {
            question_finish(question);
            return false;
        }
        question->items[i] = vec3(numbers[0], numbers[1], numbers[2]);
    }
    return true;
}

void question_finish(struct question *question) {
    free(question->items);
}

struct vec2 question_place(const struct question *question, size_t index) {
    struct vec3 pixel = question->items[index];
    return (struct vec2){pixel.x / question->viewport[0], pixel.y / question->viewport[1]};
}

void question_emit_projected(struct buffer *out, const struct question *question,
                             const struct projected *point) {
    double pixel[2] = {point->x * question->viewport[0], point->y * question->viewport[1]};
    emit_object_begin(out, NULL);
    /* Behind the eye the division by w would give a mirrored place that looks real. */
    if (point->in_front && vec3_is_finite(point->ndc) && isfinite(pixel[0] + pixel[1])) {
        emit_vec3(out, "ndc", point->ndc, AXES_Y_UP);
        emit_numbers(out, "pixel", pixel, 2);
    } else {
        emit_string(out, "ndc", NULL);
        emit_string(out, "pixel", NULL);
    }
    emit_bool(out, "visible", point->visible);
    emit_object_end(out);
}
