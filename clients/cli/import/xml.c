#include "clients/cli/import/xml.h"

#include <ctype.h>
#include <endian.h>
#include <errno.h>
#include <expat.h>
#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/base/bytes.h"
#include "protocol/json/utf8.h"

enum {
    MAX_DEPTH = 64,
    MAX_NODES = 500000
};

struct builder {
    XML_Parser parser;
    struct xml *root;
    struct xml *open;
    int depth;
    size_t count;
    const char *refusal;
};

static void refuse(struct builder *builder, const char *reason) {
    builder->refusal = reason;
    XML_StopParser(builder->parser, false);
}

static struct xml *add_node(struct builder *builder, const char *name) {
    struct xml *node = must_alloc(sizeof *node);
    const char *colon = strrchr(name, ':');
    node->name = must_copy_text(colon ? colon + 1 : name);
    node->line = XML_GetCurrentLineNumber(builder->parser);
    struct xml *parent = node->parent = builder->open;
    if (!parent) {
        builder->root = node;
    } else {
        *(parent->last_child ? &parent->last_child->next : &parent->first_child) = node;
        parent->last_child = node;
    }
    builder->count++;
    return node;
}

static void add_text(struct xml *node, const char *text, size_t length) {
    while (node->text.length == 0 && length > 0 && isspace((unsigned char)*text)) {
        text++;
        length--;
    }
    buffer_append(&node->text, text, length);
}

static void end_text(struct xml *node) {
    while (node->text.length > 0 &&
           isspace((unsigned char)node->text.data[node->text.length - 1])) {
        node->text.length--;
    }
    if (node->text.data) {
        buffer_text(&node->text);
    }
}

static void on_start(void *context, const char *name, const char **attributes) {
    struct builder *builder = context;
    builder->open = add_node(builder, name);
    for (; *attributes && builder->count <= MAX_NODES; attributes += 2) {
        struct xml *attribute = add_node(builder, attributes[0]);
        attribute->is_attribute = true;
        add_text(attribute, attributes[1], strlen(attributes[1]));
        end_text(attribute);
    }
    if (++builder->depth > MAX_DEPTH) {
        refuse(builder, "its elements are nested more than 64 deep");
    } else if (builder->count > MAX_NODES) {
        refuse(builder, "it has more than 500,000 elements and attributes");
    }
}

static void on_end(void *context, const char *name) {
    (void)name;
    struct builder *builder = context;
    end_text(builder->open);
    builder->open = builder->open->parent;
    builder->depth--;
}

static void on_text(void *context, const char *text, int length) {
    struct builder *builder = context;
    add_text(builder->open, text, (size_t)length);
}

/* Entities are how a small file swells, or reads another. */
static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int has_declarations) {
    (void)name, (void)system, (void)public;
    if (has_declarations) {
        refuse(context, "a DOCTYPE with declarations of its own is not accepted");
    }
}

/* Teaches expat a declared code page of one byte a character, such as windows-1252. */
static int on_unknown_encoding(void *context, const char *name, XML_Encoding *encoding) {
    (void)context;
    iconv_t converter = iconv_open("UTF-32LE", name);
    if (converter == (iconv_t)-1) { // NOLINT(performance-no-int-to-ptr): iconv's failure value
        return XML_STATUS_ERROR;
    }
    bool is_single_byte = true;
    for (int i = 0; i < 256; i++) {
        uint32_t character = 0;
        char byte = (char)i;
        char *input = &byte;
        char *output = (char *)&character;
        size_t result = iconv(converter, &input, &(size_t){1}, &output, &(size_t){4});
        /* Some hold a letter back in case an accent follows, and some wait for a second byte. */
        is_single_byte &= result == (size_t)-1 ? errno == EILSEQ : character != 0 || i == 0;
        encoding->map[i] = result == (size_t)-1 ? -1 : (int)le32toh(character);
    }
    iconv_close(converter);
    return is_single_byte ? XML_STATUS_OK : XML_STATUS_ERROR;
}

static bool is_utf8(const char *text, size_t length) {
    size_t at = 0;
    for (size_t width = 1; at < length && width > 0; at += width) {
        width = utf8_character_length(text + at, length - at);
    }
    return at == length;
}

static void explain(const struct builder *builder, bool was_utf8, struct problem *problem) {
    enum XML_Error error = XML_GetErrorCode(builder->parser);
    bool is_cut_off = error == XML_ERROR_NO_ELEMENTS || error == XML_ERROR_UNCLOSED_TOKEN ||
                      error == XML_ERROR_PARTIAL_CHAR;
    problem_set(
        problem, PROBLEM_INVALID_VALUE, NULL, "cannot read the XML at line %lu, column %lu: %s%s",
        XML_GetCurrentLineNumber(builder->parser), XML_GetCurrentColumnNumber(builder->parser) + 1,
        builder->refusal ? builder->refusal : XML_ErrorString(error),
        is_cut_off ? "; it seems to be cut off"
        : was_utf8 ? ""
                   : "; save it as UTF-8");
}

struct xml *xml_parse(const char *text, size_t length, struct problem *problem) {
    if (length > XML_MAX_BYTES) {
        problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "the XML is over the limit of %d MiB",
                    XML_MAX_BYTES >> 20);
        return NULL;
    }
    /* Other readers allow space before the declaration. */
    size_t space = 0;
    while (space < length && isspace((unsigned char)text[space])) {
        space++;
    }
    if (bytes_start_with(text + space, length - space, "<?xml")) {
        text += space;
        length -= space;
    }
    /* An editor that saves in another encoding leaves the declaration as it was. */
    bool was_utf8 = is_utf8(text, length);
    struct builder builder = {.parser = must_exist(XML_ParserCreate(was_utf8 ? "UTF-8" : NULL))};
    XML_SetUserData(builder.parser, &builder);
    XML_SetElementHandler(builder.parser, on_start, on_end);
    XML_SetCharacterDataHandler(builder.parser, on_text);
    XML_SetUnknownEncodingHandler(builder.parser, on_unknown_encoding, NULL);
    XML_SetStartDoctypeDeclHandler(builder.parser, on_doctype);
    if (XML_Parse(builder.parser, text, (int)length, true) != XML_STATUS_OK) {
        explain(&builder, was_utf8, problem);
        xml_destroy(builder.root);
        builder.root = NULL;
    }
    XML_ParserFree(builder.parser);
    return builder.root;
}

void xml_destroy(struct xml *node) {
    while (node) {
        struct xml *next = node->next;
        xml_destroy(node->first_child);
        buffer_finish(&node->text);
        free(node->name);
        free(node);
        node = next;
    }
}

bool xml_is(const struct xml *node, const char *name) {
    return strcasecmp(node->name, name) == 0;
}

static const struct xml *find_from(const struct xml *node, const char *name) {
    while (node && !xml_is(node, name)) {
        node = node->next;
    }
    return node;
}

const struct xml *xml_child(const struct xml *node, const char *name) {
    return node ? find_from(node->first_child, name) : NULL;
}

const struct xml *xml_next(const struct xml *node) {
    return node ? find_from(node->next, node->name) : NULL;
}

const char *xml_text(const struct xml *node, const char *name) {
    const struct xml *child = xml_child(node, name);
    return child && child->text.data ? child->text.data : "";
}
