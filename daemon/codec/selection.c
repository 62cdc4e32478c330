#include "daemon/codec/selection.h"

#include "protocol/json/emit.h"

static bool check_members(const struct reader *named, const struct display_set *set) {
    const char *name;
    json_t *value;
    json_object_foreach ((json_t *)named->object, name, value) {
        bool is_on = false;
        if (!json_is_null(value) && !read_bool(named, name, &is_on)) {
            return false;
        }
        if (is_on && !display_set_find(set, name)) {
            return read_refuse(named, PROBLEM_INVALID_VALUE, name, "is not a display of the rig");
        }
    }
    return true;
}

bool selection_read(const struct reader *reader, const char *key, const struct display_set *before,
                    const struct display_set *after, struct selection *selection) {
    const json_t *value = read_member(reader, key);
    if (json_is_boolean(value) || json_is_null(value)) {
        *selection = (struct selection){.is_all = json_is_true(value)};
        return true;
    }
    if (!value && (before == after || selection->is_all)) {
        return true;
    }
    struct reader named;
    if (!read_object(reader, key, &named)) {
        return read_refuse(reader, PROBLEM_WRONG_TYPE, key,
                           "must be true, false, or an object with those by display");
    }
    if (!check_members(&named, after)) {
        return false;
    }
    struct selection next = {0};
    for (size_t i = 0; i < after->count; i++) {
        const json_t *given = json_object_get(value, after->items[i].name);
        const struct named_display *old = display_set_find(before, after->items[i].name);
        bool was_on = old && selection_has(selection, (size_t)(old - before->items));
        if (given ? json_is_true(given) : was_on) {
            selection_add(&next, i);
        }
    }
    *selection = next;
    return true;
}

void selection_emit(struct buffer *out, const char *key, const struct selection *selection,
                    const struct display_set *set) {
    if (selection->is_all) {
        emit_bool(out, key, true);
    } else if (!selection_is_empty(selection)) {
        emit_object_begin(out, key);
        for (size_t i = 0; i < set->count; i++) {
            if (selection_has(selection, i)) {
                emit_bool(out, set->items[i].name, true);
            }
        }
        emit_object_end(out);
    }
}
