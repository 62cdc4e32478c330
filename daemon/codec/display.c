#include "daemon/codec/display.h"

#include <stdlib.h>

#include "daemon/codec/warp.h"
#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

enum {
    MAX_LABEL_BYTES = 256,
};

/* From EYE_LEFT on. */
static const char *const eye_names[] = {"left", "right", NULL};

/* Points into the parsed text. */
static bool borrow_label(const struct reader *reader, char **label) {
    const char *text = *label;
    if (read_is_null(reader, "label")) {
        text = NULL;
    } else if (!read_string(reader, "label", &text)) {
        return false;
    }
    *label = (char *)text;
    return !text || strlen(text) <= MAX_LABEL_BYTES ||
           read_refuse(reader, PROBLEM_LIMIT, "label", "takes %zu bytes; the limit is %d",
                       strlen(text), MAX_LABEL_BYTES);
}

static bool read_eye(const struct reader *reader, enum display_eye *eye) {
    int index = (int)*eye - EYE_LEFT;
    if (read_is_null(reader, "stereo")) {
        *eye = EYE_MIDDLE;
        return true;
    }
    bool read = read_choice(reader, "stereo", eye_names, &index);
    *eye = index + EYE_LEFT;
    return read;
}

static bool check_mesh(const struct reader *reader, const struct named_display *named) {
    enum display_type type = named->display.type;
    return !named->warp || !named->warp->mesh || type == DISPLAY_SCREEN || type == DISPLAY_ANGLES ||
           blob_mesh_space(named->warp->mesh) == MESH_PICTURE ||
           read_refuse(reader, PROBLEM_CONTRADICTION, "warp.mesh",
                       "holds points in the room, so the type must be screen or angles, not %s",
                       display_type_name(type));
}

static bool check_room(const struct reader *displays, const struct display_set *set) {
    if (set->warp_points > MAX_RIG_WARP_POINTS) {
        return read_refuse(displays, PROBLEM_LIMIT, NULL,
                           "would have more than the limit of %d points in grids and masks",
                           MAX_RIG_WARP_POINTS);
    }
    return set->triangles <= MAX_RIG_TRIANGLES ||
           read_refuse(displays, PROBLEM_LIMIT, NULL,
                       "would need more than the limit of %d triangles for meshes, grids and "
                       "curved pictures",
                       MAX_RIG_TRIANGLES);
}

static bool add_display(const struct reader *displays, const char *name,
                        const struct display_set *base, const struct world *world,
                        struct display_set *set) {
    if (!name_check(name, NULL, displays->problem)) {
        return problem_within(displays->problem, "displays");
    }
    if (set->count == MAX_DISPLAYS) {
        return read_refuse(displays, PROBLEM_LIMIT, NULL, "would be more than the limit of %d",
                           MAX_DISPLAYS);
    }
    const struct named_display *before = display_set_find(base, name);
    struct named_display named = before ? *before : (struct named_display){0};
    name_copy(named.name, name);
    struct reader reader;
    warp_retain(named.warp);
    bool read = read_object(displays, name, &reader) &&
                display_shape_read(&reader, !before, &named.display) &&
                read_pixels(&reader, named.pixels) && borrow_label(&reader, &named.label) &&
                read_eye(&reader, &named.eye) && warp_read(&reader, world, &named.warp) &&
                check_mesh(&reader, &named);
    if (read) {
        display_set_add(set, &named);
    }
    warp_release(named.warp);
    return read && check_room(displays, set);
}

struct display_set *displays_read(const struct reader *displays, const struct display_set *base,
                                  const struct world *world) {
    struct display_set *set = display_set_create();
    for (size_t i = 0; i < base->count; i++) {
        if (!read_member(displays, base->items[i].name)) {
            display_set_add(set, &base->items[i]);
        }
    }
    const char *name;
    json_t *member;
    json_object_foreach ((json_t *)displays->object, name, member) {
        if (!json_is_null(member) && !add_display(displays, name, base, world, set)) {
            display_set_release(set);
            return NULL;
        }
    }
    return set;
}

void displays_emit(struct buffer *out, const char *key, const struct display_set *set) {
    emit_object_begin(out, key);
    for (size_t i = 0; i < set->count; i++) {
        const struct named_display *named = &set->items[i];
        emit_object_begin(out, named->name);
        emit_string(out, "type", display_type_name(named->display.type));
        if (named->label) {
            emit_string(out, "label", named->label);
        }
        display_shape_emit(out, &named->display);
        emit_pixels(out, named->pixels);
        if (named->eye != EYE_MIDDLE) {
            emit_string(out, "stereo", eye_names[named->eye - EYE_LEFT]);
        }
        if (named->warp) {
            warp_emit(out, "warp", named->warp);
        }
        emit_object_end(out);
    }
    emit_object_end(out);
}

bool displays_match(const struct display_set *a, const struct display_set *b) {
    struct buffer first = {0};
    struct buffer second = {0};
    displays_emit(&first, NULL, a);
    displays_emit(&second, NULL, b);
    bool match = strcmp(buffer_text(&first), buffer_text(&second)) == 0;
    buffer_finish(&first);
    buffer_finish(&second);
    return match;
}
