/* A small XML file as a tree. An attribute is a child like any other, with its value as its text.
 * Names are matched in any case, and without a namespace prefix. */
#pragma once

#include "protocol/base/buffer.h"
#include "protocol/base/problem.h"

enum {
    XML_MAX_BYTES = 16 << 20
};

struct xml {
    char *name;
    struct buffer text;
    unsigned long line;
    bool is_attribute;
    struct xml *parent, *first_child, *last_child, *next;
};

/* The root element, or NULL and a problem. The text is UTF-8, whatever it declares, if it can be.
 */
struct xml *xml_parse(const char *text, size_t length, struct problem *problem);
void xml_destroy(struct xml *node);

bool xml_is(const struct xml *node, const char *name);

/* The first child of that name, and the next sibling of the same name. NULL gives NULL. */
const struct xml *xml_child(const struct xml *node, const char *name);
const struct xml *xml_next(const struct xml *node);

/* A child's text without the space around it, or "" if there is no such child. */
const char *xml_text(const struct xml *node, const char *name);
