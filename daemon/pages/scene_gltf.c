#include "daemon/pages/scene_gltf.h"

#include <stdlib.h>

#include "daemon/api/options.h"
#include "protocol/base/alloc.h"
#include "protocol/base/file_kind.h"
#include "protocol/json/glb.h"
#include "protocol/json/parse.h"

static bool is_wavefront(const char *text, size_t length) {
    return (length >= 2 && memcmp(text, "v ", 2) == 0) ||
           (length > 0 && memmem(text, length, "\nv ", 3));
}

static json_t *parse_text(const char *text, size_t length, struct problem *problem) {
    json_t *gltf = parse_json(text, length, problem);
    if (gltf) {
        return gltf;
    }
    const char *kind = file_kind(text, length);
    if (kind || is_wavefront(text, length)) {
        problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                    "it is %s; a scene is glTF, GLB, or a 360° photo as JPEG or PNG",
                    kind ? kind : "an OBJ model");
    } else {
        problem_within(problem, "it is neither GLB nor glTF");
    }
    return NULL;
}

static bool check_document(const json_t *gltf, struct problem *problem) {
    const json_t *asset = json_object_get(gltf, "asset");
    const char *version = json_string_value(json_object_get(asset, "version"));
    if (!version || strncmp(version, "2.", 2) != 0) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "it is not glTF 2: asset.version must be \"2.0\"");
    }
    if (json_array_size(json_object_get(gltf, "scenes")) == 0) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL, "it holds no scene");
    }
    return true;
}

json_t *scene_gltf_parse(const struct buffer *file, struct problem *problem) {
    json_t *gltf = glb_detect(file->data, file->length)
                       ? glb_parse(file->data, file->length, problem)
                       : parse_text(file->data, file->length, problem);
    if (gltf && !check_document(gltf, problem)) {
        json_decref(gltf);
        return NULL;
    }
    return gltf;
}

/* Some exporters do not encode, so a name that does not decode stands for itself. */
static char *decode_uri(const char *uri) {
    char *decoded = must_copy_text(uri);
    struct problem ignored;
    if (percent_decode(decoded, &ignored)) {
        return decoded;
    }
    free(decoded);
    return must_copy_text(uri);
}

char *scene_gltf_side_path(const char *uri, struct problem *problem) {
    char *decoded = decode_uri(uri);
    bool inside = decoded[0] != '/' && uri[strcspn(uri, ":/")] != ':';
    struct buffer path = {0};
    char *rest = NULL;
    for (char *step = strtok_r(decoded, "/", &rest); step; step = strtok_r(NULL, "/", &rest)) {
        inside = inside && strcmp(step, "..") != 0;
        if (strcmp(step, ".") != 0) {
            buffer_printf(&path, "%s%s", path.length > 0 ? "/" : "", step);
        }
    }
    free(decoded);
    if (!inside) {
        buffer_finish(&path);
        problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                    "%s is not in the scene's folder; put it there, or export one GLB file", uri);
        return NULL;
    }
    return buffer_take(&path);
}
