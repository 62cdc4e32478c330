/* Picks members out of JSON that we emitted ourselves, so no encoder has to know about `fields`. */
#include "protocol/json/emit.h"

static bool is_listed(const char *list, const char *name, size_t length) {
    while (*list) {
        size_t item_length = strcspn(list, ",");
        if (item_length == length && memcmp(list, name, length) == 0) {
            return true;
        }
        list += item_length + (list[item_length] == ',');
    }
    return false;
}

/* The comma or brace that follows the member. */
static char *member_end(char *next) {
    bool in_string = false;
    for (int depth = 0;; next++) {
        if (in_string) {
            in_string = *next != '"';
            next += *next == '\\';
        } else if (depth == 0 && (*next == ',' || *next == '}')) {
            return next;
        } else {
            in_string = *next == '"';
            depth += (*next == '{' || *next == '[') - (*next == '}' || *next == ']');
        }
    }
}

void emit_keep_fields(struct buffer *out, size_t start, const char *fields) {
    char *first = buffer_text(out) + start + 1;
    char *kept_end = first;
    for (char *member = first; *member == '"';) {
        char *end = member_end(member);
        const char *name = member + 1;
        size_t name_length = strcspn(name, "\"");
        if (is_listed("rev,time", name, name_length) || is_listed(fields, name, name_length)) {
            if (kept_end != first) {
                *kept_end++ = ',';
            }
            memmove(kept_end, member, (size_t)(end - member));
            kept_end += end - member;
        }
        member = end + 1;
    }
    *kept_end++ = '}';
    out->length = (size_t)(kept_end - out->data);
}
