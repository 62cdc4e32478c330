#include "clients/cli/import/gltf_data.h"

#include <ctype.h>
#include <gnutls/gnutls.h>
#include <stdint.h>
#include <stdlib.h>

#include "clients/cli/import/gltf_nodes.h"
#include "protocol/base/alloc.h"
#include "protocol/base/bytes.h"

/* OpenGL's numbers for them. A rotation may be in whole numbers that stand for -1 to 1. */
enum component_type {
    BYTE = 5120,
    SHORT = 5122,
    FLOAT = 5126
};

#define refuse(problem, ...) problem_set(problem, PROBLEM_INVALID_VALUE, NULL, __VA_ARGS__)

const json_t *gltf_item(const json_t *object, const char *array, const json_t *index) {
    const json_t *items = json_object_get(object, array);
    size_t at;
    return gltf_index(index, json_array_size(items), &at) ? json_array_get(items, at) : NULL;
}

void gltf_data_finish(struct gltf_data *data) {
    for (size_t i = 0; data->buffers && i < json_array_size(json_object_get(data->root, "buffers"));
         i++) {
        buffer_finish(&data->buffers[i]);
    }
    free(data->buffers);
}

static bool decode_data_uri(const char *uri, struct buffer *bytes, struct problem *problem) {
    const char *text = strchr(uri, ',');
    gnutls_datum_t decoded;
    if (!text || gnutls_base64_decode2(
                     &(gnutls_datum_t){(unsigned char *)text + 1, (unsigned)strlen(text + 1)},
                     &decoded) != 0) {
        return refuse(problem, "an embedded buffer is not base64");
    }
    buffer_append(bytes, decoded.data, decoded.size);
    gnutls_free(decoded.data);
    return true;
}

static bool read_beside(const struct file_source *files, const char *uri, struct buffer *bytes,
                        struct problem *problem) {
    struct buffer path = {0};
    for (const char *at = uri; *at; at++) {
        char letter = *at;
        if (letter == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2])) {
            letter = (char)strtol((char[]){at[1], at[2], '\0'}, NULL, 16);
            at += 2;
        }
        buffer_append(&path, &letter, 1);
    }
    bool done = files ? files->read(files, buffer_text(&path), bytes, problem)
                      : refuse(problem, "it is not at hand");
    buffer_finish(&path);
    return done || problem_within(problem, "the buffer %.100s", uri);
}

static const struct buffer *load_buffer(struct gltf_data *data, const json_t *given,
                                        struct problem *problem) {
    const json_t *buffers = json_object_get(data->root, "buffers");
    size_t index;
    if (!gltf_index(given, json_array_size(buffers), &index)) {
        refuse(problem, "an accessor has no buffer");
        return NULL;
    }
    if (!data->buffers) {
        data->buffers = must_alloc(json_array_size(buffers) * sizeof *data->buffers);
    }
    struct buffer *bytes = &data->buffers[index];
    const char *uri = json_string_value(json_object_get(json_array_get(buffers, index), "uri"));
    if (bytes->length > 0) {
        return bytes;
    }
    if (!uri) {
        buffer_append(bytes, data->binary, data->binary && index == 0 ? data->binary_size : 0);
        return bytes;
    }
    bool is_embedded = strncmp(uri, "data:", strlen("data:")) == 0;
    bool done = is_embedded ? decode_data_uri(uri, bytes, problem)
                            : read_beside(data->files, uri, bytes, problem);
    return done ? bytes : NULL;
}

/* A member that is absent is 0. */
static bool read_size(const json_t *object, const char *key, size_t *size) {
    *size = 0;
    return !json_object_get(object, key) ||
           gltf_index(json_object_get(object, key), INT32_MAX, size);
}

static size_t component_size(size_t type) {
    switch (type) {
    case BYTE:
        return 1;
    case SHORT:
        return 2;
    case FLOAT:
        return 4;
    default:
        return 0;
    }
}

static double component_at(const char *bytes, size_t type) {
    if (type == BYTE) {
        return fmax((int8_t)bytes[0] / 127.0, -1);
    }
    if (type == SHORT) {
        return fmax((int16_t)((uint8_t)bytes[0] | (uint8_t)bytes[1] << 8) / 32767.0, -1);
    }
    uint32_t bits = bytes_u32(bytes);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* Where an accessor's elements lie in their buffer. */
struct span {
    const char *first;
    size_t type, stride, count;
};

static bool find_span(struct gltf_data *data, const json_t *accessor, size_t width,
                      struct span *span, struct problem *problem) {
    static const char *const types[] = {"SCALAR", "VEC2", "VEC3", "VEC4", NULL};
    const char *type = json_string_value(json_object_get(accessor, "type"));
    const json_t *view =
        gltf_item(data->root, "bufferViews", json_object_get(accessor, "bufferView"));
    size_t offset, view_offset;
    if (json_object_get(accessor, "sparse") || json_object_get(view, "extensions")) {
        return refuse(problem, "its data is sparse or compressed");
    }
    if (!view || !type || strcmp(type, types[width - 1]) != 0 ||
        !read_size(accessor, "componentType", &span->type) || component_size(span->type) == 0 ||
        !read_size(accessor, "count", &span->count) || span->count == 0 ||
        !read_size(accessor, "byteOffset", &offset) ||
        !read_size(view, "byteOffset", &view_offset) ||
        !read_size(view, "byteStride", &span->stride)) {
        return refuse(problem, "an accessor is missing, or is no list of %s", types[width - 1]);
    }
    const struct buffer *bytes = load_buffer(data, json_object_get(view, "buffer"), problem);
    if (!bytes) {
        return false;
    }
    size_t size = width * component_size(span->type);
    span->stride = span->stride > size ? span->stride : size;
    if ((uint64_t)offset + view_offset + (uint64_t)(span->count - 1) * span->stride + size >
        bytes->length) {
        return refuse(problem, "an accessor runs past the end of its buffer");
    }
    span->first = bytes->data + view_offset + offset;
    return true;
}

double *gltf_read_accessor(struct gltf_data *data, const json_t *index, size_t width, size_t *count,
                           struct problem *problem) {
    struct span span = {0};
    if (!find_span(data, gltf_item(data->root, "accessors", index), width, &span, problem)) {
        return NULL;
    }
    double *numbers = must_alloc(span.count * width * sizeof *numbers);
    for (size_t i = 0; i < span.count * width; i++) {
        numbers[i] = component_at(span.first + i / width * span.stride +
                                      i % width * component_size(span.type),
                                  span.type);
        if (!isfinite(numbers[i])) {
            free(numbers);
            refuse(problem, "it holds a number that is not finite");
            return NULL;
        }
    }
    *count = span.count;
    return numbers;
}
