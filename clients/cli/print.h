/* JSON as text for people. What others wrote, such as a label, cannot steer the terminal. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "protocol/base/buffer.h"

/* A member, or "" and NaN if it is absent or of another type. */
const char *member_text(const json_t *object, const char *key);
double member_number(const json_t *object, const char *key);

/* With "?" for each control character. */
void append_printable(struct buffer *out, const char *text);

/* As `set` takes it: 0,2,8 for numbers, bare text, and else JSON. Rounded unless `exact`. */
void append_value(struct buffer *out, const json_t *value, bool exact);

/* The document's leaves by their paths with dots, for the caller to release. */
json_t *flatten(const json_t *document);

/* These write to standard output. */
void print_json(const json_t *value);
void print_document(const json_t *document);

/* Cells in rows, which are printed with their columns lined up. `struct table t = {0}` is empty. */
struct table {
    struct buffer text; /* a tab ends a cell, and a newline a row */
};

void table_cell(struct table *table, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* "-" for NULL, null and an empty array. */
void table_value(struct table *table, const json_t *value);
/* `value` with that many decimals and its unit, or "-" for NaN. */
void table_number(struct table *table, double value, int decimals, const char *unit);
void table_end_row(struct table *table);
/* A whole row, with tabs between its cells. */
void table_heading(struct table *table, const char *cells);
/* Leaves the table empty. */
void table_print(struct table *table);

/* Prints a collection such as {"cameras":[...]}, a name and a label to a line. */
void print_collection(const json_t *body);

/* Prints a rig's displays, one to a line. */
void print_displays(const json_t *rig);
