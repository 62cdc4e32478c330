#include "clients/cli/import/importer.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/base/buffer.h"
#include "protocol/json/utf8.h"

enum {
    MAX_NAMES_IN_WARNING = 40,
    MAX_CAMERA_LABEL_BYTES = 1024,
    MAX_DISPLAY_LABEL_BYTES = 256
};

void importer_add(struct importer *importer, const char *kind, const char *name, json_t *body) {
    char *path = must_format("%s/%s", kind, name);
    json_object_set_new(importer->result->documents, path, must_exist(body));
    free(path);
}

json_t *importer_add_rig(struct importer *importer, json_t *camera, json_t *displays) {
    const char *name = importer->options.name;
    json_t *rig = json_pack("{ss sO}", "camera", name, "displays", displays);
    importer_add(importer, "cameras", name, camera);
    importer_add(importer, "rigs", name, rig);
    return rig;
}

/* A warning may quote the file, and jansson takes nothing but UTF-8. */
static void add_warning(struct importer *importer, char *text) {
    size_t length = strlen(text);
    for (size_t at = 0; at < length;) {
        size_t width = utf8_character_length(text + at, length - at);
        if (width == 0) {
            text[at] = '?';
        }
        at += width;
    }
    json_array_append_new(importer->result->warnings, json_string(text));
}

void importer_warn(struct importer *importer, const char *format, ...) {
    char text[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    add_warning(importer, text);
}

void importer_warn_of(struct importer *importer, const char *heading, const json_t *names) {
    struct buffer text = {0};
    size_t count = 0;
    const char *name;
    json_t *unused;
    json_object_foreach ((json_t *)names, name, unused) {
        if (count == MAX_NAMES_IN_WARNING) {
            buffer_printf(&text, " and %zu more", json_object_size(names) - count);
            break;
        }
        buffer_printf(&text, "%s %.80s", count++ ? "," : heading, name);
    }
    if (count > 0) {
        add_warning(importer, buffer_text(&text));
    }
    buffer_finish(&text);
}

bool importer_refuse_as_empty(struct importer *importer, const char *reason) {
    importer_refuse(importer, "%s", reason);
    const json_t *warnings = importer->result->warnings;
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        importer_refuse(importer, "%s; %s", importer->problem->detail,
                        json_string_value(json_array_get(warnings, i)));
    }
    return false;
}

char *import_name_from(const char *text, const char *fallback) {
    struct buffer name = {0};
    bool after_gap = false;
    for (; *text && name.length + after_gap < NAME_SIZE - 1; text++) {
        bool fits = isalnum((unsigned char)*text) || *text == '_' ||
                    (name.length > 0 && (*text == '.' || *text == '-'));
        if (fits) {
            buffer_printf(&name, "%s%c", after_gap ? "_" : "", *text);
        }
        after_gap = !fits && name.length > 0;
    }
    return name.length > 0 ? buffer_take(&name) : must_copy_text(fallback);
}

void unused_name(char name[NAME_SIZE], const char *wanted, const json_t *taken) {
    char *valid = import_name_from(wanted, "unnamed");
    name_copy(name, valid);
    /* Numbered by its place in the file, so that many of one name take no longer than others. */
    for (size_t number = json_object_size(taken) + 1; json_object_get(taken, name); number++) {
        snprintf(name, NAME_SIZE, "%.42s-%zu", valid, number);
    }
    free(valid);
}

bool read_item(const struct reader *reader, const char *array, size_t index, struct item *item) {
    snprintf(item->key, sizeof item->key, "%s[%zu]", array, index);
    const json_t *element = json_array_get(read_member(reader, array), index);
    item->reader = (struct reader){element, reader->problem, reader, item->key};
    return json_is_object(element) ||
           read_refuse(reader, PROBLEM_WRONG_TYPE, item->key, "must be an object");
}

json_t *number_to_json(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *numbers_to_json(const double *values, size_t count) {
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(array, number_to_json(values[i]));
    }
    return array;
}

json_t *vec3_to_json(struct vec3 v) {
    return numbers_to_json((double[]){v.x, v.y, v.z}, 3);
}

json_t *quat_to_json(struct quat q) {
    return numbers_to_json((double[]){q.x, q.y, q.z, q.w}, 4);
}

static void set_label(json_t *object, const char *text, size_t longest) {
    if (*text && strlen(text) <= longest) {
        json_object_set_new(object, "label", json_string(text));
    }
}

void camera_set_label(json_t *camera, const char *text) {
    set_label(camera, text, MAX_CAMERA_LABEL_BYTES);
}

void display_set_label(json_t *display, const char *text) {
    set_label(display, text, MAX_DISPLAY_LABEL_BYTES);
}

void display_set_pixels(json_t *display, double width, double height) {
    double pixels[] = {round(width), round(height)};
    if (pixels[0] >= 1 && pixels[1] >= 1) {
        json_object_set_new(display, "pixels", numbers_to_json(pixels, 2));
    }
}

bool display_set_screen(json_t *display, const struct screen *screen) {
    json_object_update_new(display, json_pack("{ss so so so}", "type", "screen", "lower_left",
                                              vec3_to_json(screen->lower_left), "lower_right",
                                              vec3_to_json(screen->lower_right), "upper_left",
                                              vec3_to_json(screen->upper_left)));
    return true;
}

void display_set_angles(json_t *display, const struct channel *view) {
    static const char *const keys[] = {"yaw", "pitch", "roll", "left", "right", "down", "up"};
    double angles[] = {view->angles.yaw,  view->angles.pitch, view->angles.roll, view->field.left,
                       view->field.right, view->field.down,   view->field.up};
    json_object_set_new(display, "type", json_string("angles"));
    for (size_t i = 0; i < ARRAY_LENGTH(keys); i++) {
        json_object_set_new(display, keys[i], number_to_json(angles[i]));
    }
    json_object_set_new(display, "position", vec3_to_json(view->position));
}

void rig_set_head(json_t *rig, struct vec3 position, struct quat turn, double eye_separation) {
    json_object_set_new(
        rig, "head",
        json_pack("{so so}", "position", vec3_to_json(position), "quaternion", quat_to_json(turn)));
    json_object_set_new(rig, "eye_separation", number_to_json(eye_separation));
}

char *lower_case_copy(const char *text) {
    char *lower = must_copy_text(text);
    for (char *c = lower; *c; c++) {
        *c = (char)tolower((unsigned char)*c);
    }
    return lower;
}

static json_t *lower_keys(struct importer *importer, json_t *value, const char *const *named,
                          bool has_names) {
    if (!json_is_object(value) && !json_is_array(value)) {
        return json_incref(value);
    }
    json_t *copy = json_is_object(value) ? json_object() : json_array();
    bool done = true;
    size_t index;
    const char *key;
    json_t *member;
    json_array_foreach (value, index, member) {
        done = done && json_array_append_new(copy, lower_keys(importer, member, named, false)) == 0;
    }
    json_object_foreach (value, key, member) {
        char *lower = has_names ? must_copy_text(key) : lower_case_copy(key);
        bool holds_names = !has_names && choice_index(named, lower) >= 0;
        done =
            done &&
            (!json_object_get(copy, lower) ||
             importer_refuse(importer, "the key \"%.80s\" is given twice", lower)) &&
            json_object_set_new(copy, lower, lower_keys(importer, member, named, holds_names)) == 0;
        free(lower);
    }
    if (!done) {
        json_decref(copy);
        return NULL;
    }
    return copy;
}

json_t *with_lower_case_keys(struct importer *importer, const json_t *value,
                             const char *const *named) {
    return lower_keys(importer, (json_t *)value, named, false);
}
