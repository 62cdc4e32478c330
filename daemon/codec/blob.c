#include "daemon/codec/blob.h"

#include <gnutls/gnutls.h>

#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

json_t *blob_record_from_bytes(const char *bytes, size_t length, struct problem *problem) {
    enum blob_type type;
    if (!blob_check(bytes, length, &type, problem)) {
        return NULL;
    }
    char name[NAME_SIZE];
    blob_name(bytes, length, name);
    gnutls_datum_t text = {0};
    gnutls_base64_encode2(&(gnutls_datum_t){(unsigned char *)bytes, length}, &text);
    json_t *data = json_stringn_nocheck(must_exist(text.data), text.size);
    gnutls_free(text.data);
    return must_exist(
        json_pack("{ss ss so}", "name", name, "type", blob_type_names[type], "data", data));
}

bool blob_read(const struct reader *reader, const char *key, enum blob_type type,
               const struct world *world, const struct blob **blob) {
    const char *name = NULL;
    if (read_is_null(reader, key)) {
        blob_release(*blob);
        *blob = NULL;
    } else if (!read_string(reader, key, &name)) {
        return false;
    }
    if (!name) {
        return true;
    }
    const struct blob *found = (const struct blob *)world_find(world, DOCUMENT_BLOB, name);
    if (!found) {
        return read_refuse(reader, PROBLEM_INVALID_VALUE, key,
                           "names no stored %s: \"%.64s\"; store one with `camrigctl import`, or "
                           "with POST /v1/blobs",
                           blob_type_names[type], name);
    }
    if (found->type != type) {
        return read_refuse(reader, PROBLEM_INVALID_VALUE, key, "must name a %s, not a %s",
                           blob_type_names[type], blob_type_names[found->type]);
    }
    blob_retain(found);
    blob_release(*blob);
    *blob = found;
    return true;
}

static void emit(struct buffer *out, const struct document *document, enum record_form form) {
    (void)form;
    const struct blob *blob = (const struct blob *)document;
    emit_string(out, "type", blob_type_names[blob->type]);
    emit_encoded(out, "data", "\"", 1);
    buffer_append(out, blob->base64, blob->base64_length);
    buffer_append_text(out, "\"");
}

/* The text is later written with no escapes, and decoded in pieces. */
static bool is_plain_base64(const char *text, size_t length) {
    size_t digits =
        strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/");
    return length > 0 && length % 4 == 0 && length - digits <= 2 &&
           strspn(text + digits, "=") == length - digits;
}

/* A backup may have been edited. Bytes that the world holds already were checked before. */
static bool check_content(const struct reader *record, const struct blob *blob,
                          const struct world *world) {
    const struct blob *present =
        (const struct blob *)world_find(world, DOCUMENT_BLOB, blob->document.name);
    if (present && present->type == blob->type && present->base64_length == blob->base64_length &&
        memcmp(present->base64, blob->base64, blob->base64_length) == 0) {
        return true;
    }
    struct buffer bytes = {0};
    char name[NAME_SIZE];
    enum blob_type type;
    blob_decode(blob, 0, blob->base64_length, &bytes);
    blob_name(buffer_text(&bytes), bytes.length, name);
    bool is_sound = (strcmp(name, blob->document.name) == 0 ||
                     read_refuse(record, PROBLEM_INVALID_VALUE, "data",
                                 "is damaged: the blob's name is not its SHA-256")) &&
                    blob_check(bytes.data, bytes.length, &type, record->problem) &&
                    (type == blob->type || read_refuse(record, PROBLEM_INVALID_VALUE, "type",
                                                       "must be \"%s\"", blob_type_names[type]));
    buffer_finish(&bytes);
    return is_sound;
}

static struct document *read_record(const struct reader *record, const char *name,
                                    enum record_form form, const struct world *world) {
    static const char *const known[] = {"name", "rev", "time", "type", "data", NULL};
    int type = 0;
    const char *data = "";
    if (!read_only(record, known) || !read_require(record, "type") ||
        !read_choice(record, "type", blob_type_names, &type) || !read_require(record, "data") ||
        !read_string(record, "data", &data)) {
        return NULL;
    }
    size_t length = json_string_length(read_member(record, "data"));
    if (!is_plain_base64(data, length)) {
        read_refuse(record, PROBLEM_INVALID_VALUE, "data",
                    "must be base64, with its padding and no line breaks");
        return NULL;
    }
    struct blob *blob = blob_create(name, type, data, length);
    if (form == RECORD_BACKUP && !check_content(record, blob, world)) {
        document_release(&blob->document);
        return NULL;
    }
    return &blob->document;
}

const struct codec blob_codec = {.emit = emit, .read = read_record};
