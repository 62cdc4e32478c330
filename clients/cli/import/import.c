#include "clients/cli/import/import.h"

#include <ctype.h>
#include <stdlib.h>

#include "clients/cli/import/gltf.h"
#include "clients/cli/import/mpcdi.h"
#include "clients/cli/import/mpcdi_archive.h"
#include "clients/cli/import/sgct.h"
#include "protocol/base/alloc.h"
#include "protocol/json/glb.h"
#include "protocol/json/parse.h"
#include "protocol/json/utf8.h"

static const char known_formats[] = "SGCT JSON, MPCDI, glTF or GLB";

/* SGCT's keys are taken in any case. */
static json_t *member_in_any_case(const json_t *object, const char *wanted) {
    const char *key;
    json_t *value;
    json_object_foreach ((json_t *)object, key, value) {
        if (strcasecmp(key, wanted) == 0) {
            return value;
        }
    }
    return NULL;
}

static bool read_parsed(struct importer *importer, const json_t *root) {
    if (json_object_get(root, "asset")) {
        return gltf_read(importer, root);
    }
    const json_t *nodes = member_in_any_case(root, "nodes");
    if (member_in_any_case(root, "masteraddress") ||
        member_in_any_case(json_array_get(nodes, 0), "windows")) {
        return sgct_read(importer, root);
    }
    const char *format = json_string_value(json_object_get(root, "format"));
    if (format && strcmp(format, "camrig-backup") == 0) {
        return importer_refuse(importer, "this is a backup, which `camrigctl restore` takes");
    }
    return importer_refuse(importer,
                           "this JSON is neither SGCT (it has no nodes with windows) nor glTF (it "
                           "has no asset); `camrigctl set` takes camrig's own documents");
}

static bool read_json(struct importer *importer, const char *text, size_t length) {
    json_t *root = parse_json(text, length, importer->problem);
    bool done = root && read_parsed(importer, root);
    json_decref(root);
    return done;
}

static bool read_glb(struct importer *importer, const char *bytes, size_t length) {
    json_t *root = glb_parse(bytes, length, importer->problem);
    bool done = root && gltf_read(importer, root);
    json_decref(root);
    return done;
}

static bool read_text(struct importer *importer, const char *text, size_t length) {
    size_t start = 0;
    while (start < length && isspace((unsigned char)text[start])) {
        start++;
    }
    if (start == length) {
        return importer_refuse(importer, "the file is empty");
    }
    if (text[start] == '<') {
        return mpcdi_read(importer, text, length);
    }
    /* A comment at the top gets the parser's message, with its line. */
    if (text[start] == '{' || text[start] == '[' || text[start] == '/') {
        return read_json(importer, text, length);
    }
    return importer_refuse(importer, "this is not %s: it starts as neither JSON, XML nor a zip",
                           known_formats);
}

static bool starts_with(const char *bytes, size_t length, const char *magic) {
    return length >= strlen(magic) && memcmp(bytes, magic, strlen(magic)) == 0;
}

bool import_read(struct import *import, const char *bytes, size_t length, const char *name,
                 struct problem *problem) {
    *import = (struct import){.documents = json_object(), .warnings = json_array()};
    struct importer importer = {import, name, problem};
    if (glb_detect(bytes, length)) {
        return read_glb(&importer, bytes, length);
    }
    if (starts_with(bytes, length, "PK")) {
        return mpcdi_archive_read(&importer, bytes, length);
    }
    struct buffer converted = {0};
    bool done =
        utf8_from_any(&bytes, &length, &converted, problem) && read_text(&importer, bytes, length);
    buffer_finish(&converted);
    return done;
}

void import_finish(struct import *import) {
    json_decref(import->documents);
    json_decref(import->warnings);
}

json_t *import_batch(const struct import *import, bool replace) {
    json_t *requests = json_array();
    const char *path;
    json_t *body;
    json_object_foreach (import->documents, path, body) {
        json_t *request =
            json_pack("{ss ss+ sO}", "method", "PUT", "path", "/v1/", path, "body", body);
        if (!replace) {
            json_object_set_new(request, "if_rev", json_integer(0));
        }
        json_array_append_new(requests, request);
    }
    return must_exist(json_pack("{so}", "requests", requests));
}
