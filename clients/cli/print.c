#include "clients/cli/print.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"
#include "protocol/json/utf8.h"

enum {
    MAX_COLUMNS = 16
};

const char *member_text(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

double member_number(const json_t *object, const char *key) {
    const json_t *member = json_object_get(object, key);
    return json_is_number(member) ? json_number_value(member) : NAN;
}

void append_printable(struct buffer *out, const char *text) {
    for (size_t left = strlen(text); left > 0;) {
        const unsigned char *bytes = (const unsigned char *)text;
        size_t width = utf8_character_length(text, left);
        bool is_printable = width > 0 && bytes[0] >= ' ' && bytes[0] != 0x7f &&
                            !(bytes[0] == 0xc2 && bytes[1] < 0xa0);
        buffer_append(out, is_printable ? text : "?", is_printable ? width : 1);
        width += width == 0;
        text += width;
        left -= width;
    }
}

/* Six decimals, or six digits where those would hide a small number. What is left of rounding
 * errors shows as 0. */
static double rounded(double value) {
    char text[32];
    if (fabs(value) >= 1e15) {
        return value;
    }
    snprintf(text, sizeof text, fabs(value) < 0.1 && fabs(value) > 1e-12 ? "%.6g" : "%.6f", value);
    return strtod(text, NULL);
}

static bool is_flat_array(const json_t *value) {
    for (size_t i = 0; i < json_array_size(value); i++) {
        const json_t *item = json_array_get(value, i);
        if (!json_is_number(item) && !json_is_string(item)) {
            return false;
        }
    }
    return json_array_size(value) > 0;
}

void append_value(struct buffer *out, const json_t *value, bool exact) {
    struct buffer json = {0};
    if (json_is_string(value)) {
        append_printable(out, json_string_value(value));
    } else if (json_is_number(value) && !exact) {
        emit_number(&json, NULL, rounded(json_number_value(value)));
    } else if (is_flat_array(value)) {
        for (size_t i = 0; i < json_array_size(value); i++) {
            const json_t *item = json_array_get(value, i);
            buffer_append_text(out, i == 0 ? "" : json_is_string(item) ? ", " : ",");
            append_value(out, item, exact);
        }
    } else {
        emit_json(&json, NULL, value);
    }
    append_printable(out, buffer_text(&json));
    buffer_finish(&json);
}

static void add_leaves(json_t *leaves, struct buffer *path, json_t *value) {
    size_t length = path->length;
    if (json_object_size(value) > 0) {
        const char *key;
        json_t *member;
        json_object_foreach (value, key, member) {
            buffer_printf(path, "%s%s", length ? "." : "", key);
            add_leaves(leaves, path, member);
            path->length = length;
        }
    } else if (json_array_size(value) > 0 && !is_flat_array(value)) {
        for (size_t i = 0; i < json_array_size(value); i++) {
            buffer_printf(path, "%s%zu", length ? "." : "", i);
            add_leaves(leaves, path, json_array_get(value, i));
            path->length = length;
        }
    } else if (length > 0) {
        json_object_set(leaves, buffer_text(path), value);
    }
}

json_t *flatten(const json_t *document) {
    json_t *leaves = json_object();
    struct buffer path = {0};
    add_leaves(leaves, &path, (json_t *)document);
    buffer_finish(&path);
    return leaves;
}

void print_json(const json_t *value) {
    struct buffer json = {0};
    emit_json(&json, NULL, value);
    puts(buffer_text(&json));
    buffer_finish(&json);
}

void print_document(const json_t *document) {
    struct table table = {0};
    json_t *leaves = flatten(document);
    const char *field;
    json_t *value;
    json_object_foreach (leaves, field, value) {
        table_cell(&table, "%s", field);
        append_value(&table.text, value, false);
        table_end_row(&table);
    }
    table_print(&table);
    json_decref(leaves);
}

void table_cell(struct table *table, const char *format, ...) {
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    append_printable(&table->text, must_exist(length < 0 ? NULL : text));
    buffer_append_text(&table->text, "\t");
    free(text);
}

void table_value(struct table *table, const json_t *value) {
    bool is_blank =
        !value || json_is_null(value) || (json_is_array(value) && !json_array_size(value));
    if (!is_blank) {
        append_value(&table->text, value, false);
    }
    table_cell(table, "%s", is_blank ? "-" : "");
}

void table_number(struct table *table, double value, int decimals, const char *unit) {
    if (isnan(value)) {
        table_cell(table, "-");
    } else {
        bool rounds_to_zero = fabs(value) * pow(10, decimals) < 0.5;
        table_cell(table, "%.*f%s", decimals, rounds_to_zero ? 0 : value, unit);
    }
}

void table_end_row(struct table *table) {
    struct buffer *text = &table->text;
    while (text->length > 0 && text->data[text->length - 1] == '\t') {
        text->length--;
    }
    buffer_append_text(text, "\n");
}

void table_heading(struct table *table, const char *cells) {
    buffer_printf(&table->text, "%s\n", cells);
}

static int count_characters(const char *text, size_t length) {
    int count = 0;
    for (size_t i = 0; i < length; i++) {
        count += (text[i] & 0xc0) != 0x80;
    }
    return count;
}

void table_print(struct table *table) {
    int widths[MAX_COLUMNS] = {0};
    for (int printing = 0; printing <= 1; printing++) {
        size_t column = 0;
        for (const char *cell = buffer_text(&table->text); *cell;) {
            size_t length = strcspn(cell, "\t\n");
            int width = count_characters(cell, length);
            bool is_last = cell[length] != '\t' || column == MAX_COLUMNS - 1;
            if (printing) {
                printf("%.*s%*s", (int)length, cell, is_last ? 0 : widths[column] - width + 2,
                       is_last ? "\n" : "");
            } else if (!is_last && width > widths[column]) {
                widths[column] = width;
            }
            column = is_last ? 0 : column + 1;
            cell += length + (cell[length] != '\0');
        }
    }
    buffer_finish(&table->text);
}

void print_collection(const json_t *body) {
    const json_t *entries = json_object_iter_value(json_object_iter((json_t *)body));
    struct table table = {0};
    for (size_t i = 0; i < json_array_size(entries); i++) {
        const json_t *entry = json_array_get(entries, i);
        table_cell(&table, "%s", member_text(entry, "name"));
        table_cell(&table, "%s", member_text(entry, "label"));
        table_end_row(&table);
    }
    table_print(&table);
}

void print_displays(const json_t *rig) {
    struct table table = {0};
    const char *name;
    json_t *display;
    json_object_foreach (json_object_get(rig, "displays"), name, display) {
        const json_t *pixels = json_object_get(display, "pixels");
        table_cell(&table, "%s", name);
        table_cell(&table, "%s", member_text(display, "type"));
        if (json_is_array(pixels)) {
            table_cell(&table, "%gx%g", json_number_value(json_array_get(pixels, 0)),
                       json_number_value(json_array_get(pixels, 1)));
        } else {
            table_cell(&table, "%s", "");
        }
        table_cell(&table, "%s", member_text(display, "label"));
        table_end_row(&table);
    }
    table_print(&table);
}
