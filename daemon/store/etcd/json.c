#include "daemon/store/etcd/json.h"

#include <gnutls/gnutls.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "protocol/base/alloc.h"
#include "protocol/json/emit.h"

static void emit_bytes(struct buffer *out, const char *name, const void *bytes, size_t length) {
    gnutls_datum_t encoded = {0};
    gnutls_base64_encode2(&(gnutls_datum_t){(unsigned char *)bytes, length}, &encoded);
    emit_encoded(out, name, "\"", 1);
    buffer_append(out, must_exist(encoded.data), encoded.size);
    buffer_append_text(out, "\"");
    gnutls_free(encoded.data);
}

static void emit_int64(struct buffer *out, const char *name, int64_t value) {
    char text[24];
    snprintf(text, sizeof text, "%" PRId64, value);
    emit_string(out, name, text);
}

static void emit_keys(struct buffer *out, const char *key, const char *end) {
    emit_bytes(out, "key", key, strlen(key));
    if (end) {
        emit_bytes(out, "range_end", end, strlen(end));
    }
}

void etcd_txn_begin_all(struct buffer *out, const struct etcd_condition *conditions, size_t count) {
    emit_object_begin(out, NULL);
    emit_array_begin(out, "compare");
    for (size_t i = 0; i < count; i++) {
        bool is_any = conditions[i].created == ETCD_ANY_REVISION;
        emit_object_begin(out, NULL);
        emit_string(out, "target", "CREATE");
        emit_string(out, "result", is_any ? "GREATER" : "EQUAL");
        emit_keys(out, conditions[i].key, NULL);
        emit_int64(out, "create_revision", is_any ? 0 : conditions[i].created);
        emit_object_end(out);
    }
    emit_array_end(out);
    emit_array_begin(out, "success");
}

void etcd_txn_begin(struct buffer *out, const char *key, int64_t created) {
    etcd_txn_begin_all(out, &(struct etcd_condition){key, created}, 1);
}

void etcd_txn_put(struct buffer *out, const char *key, const void *value, size_t length,
                  int64_t lease) {
    emit_object_begin(out, NULL);
    emit_object_begin(out, "request_put");
    emit_keys(out, key, NULL);
    emit_bytes(out, "value", value, length);
    emit_int64(out, "lease", lease);
    buffer_append_text(out, "}}");
}

void etcd_txn_delete(struct buffer *out, const char *key, const char *end) {
    emit_object_begin(out, NULL);
    emit_object_begin(out, "request_delete_range");
    emit_keys(out, key, end);
    buffer_append_text(out, "}}");
}

void etcd_txn_end(struct buffer *out) {
    buffer_append_text(out, "]}");
}

bool etcd_txn_succeeded(const json_t *reply) {
    const json_t *succeeded = json_object_get(reply, "succeeded");
    return json_is_true(succeeded);
}

void etcd_emit_range(struct buffer *out, const char *key, const char *end, int limit) {
    emit_object_begin(out, NULL);
    emit_keys(out, key, end);
    emit_int64(out, "limit", limit);
    emit_object_end(out);
}

void etcd_emit_single(struct buffer *out, const char *name, int64_t value) {
    emit_object_begin(out, NULL);
    emit_int64(out, name, value);
    emit_object_end(out);
}

int64_t etcd_number(const json_t *object, const char *name) {
    const char *text = json_string_value(json_object_get(object, name));
    return text ? strtoll(text, NULL, 10) : 0;
}

int64_t etcd_revision(const json_t *reply) {
    return etcd_number(json_object_get(reply, "header"), "revision");
}

void etcd_append_bytes(struct buffer *out, const json_t *object, const char *name) {
    const json_t *member = json_object_get(object, name);
    gnutls_datum_t encoded = {(unsigned char *)json_string_value(member),
                              json_string_length(member)};
    gnutls_datum_t decoded;
    if (encoded.size > 0 && gnutls_base64_decode2(&encoded, &decoded) == 0) {
        buffer_append(out, decoded.data, decoded.size);
        gnutls_free(decoded.data);
    }
}

char *etcd_text(const json_t *object, const char *name) {
    struct buffer text = {0};
    etcd_append_bytes(&text, object, name);
    return buffer_take(&text);
}
