#include "clients/cli/import/import.h"

#include <ctype.h>
#include <stdlib.h>

#include "clients/cli/import/gltf.h"
#include "clients/cli/import/mpcdi.h"
#include "clients/cli/import/mpcdi_archive.h"
#include "clients/cli/import/ndisplay.h"
#include "clients/cli/import/sgct.h"
#include "clients/cli/import/sgct_xml.h"
#include "clients/cli/import/warp_files.h"
#include "protocol/base/alloc.h"
#include "protocol/base/bytes.h"
#include "protocol/blob/image.h"
#include "protocol/json/display_shape.h"
#include "protocol/json/glb.h"
#include "protocol/json/parse.h"
#include "protocol/json/utf8.h"

/* Descriptions of a room that are not read, each known by two words. The first match counts. */
static const struct {
    const char *name;
    const char *words[2];
} foreign_formats[] = {
    {"an Equalizer configuration", {"#Equalizer", "ascii"}},
    {"an Equalizer configuration", {"server", "compound"}},
    {"an Equalizer configuration", {"server", "pipe"}},
    {"an Omegalib configuration", {"config:", "display:"}},
    {"an Omegalib configuration", {"config", "referenceOffset"}},
    {"an Omegalib configuration", {"config", "tileResolution"}},
    {"nDisplay's older text form", {"[cluster_node]", "[viewport]"}},
};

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
        return gltf_read(importer, root, NULL, 0);
    }
    if (member_in_any_case(root, "nDisplay")) {
        return ndisplay_read(importer, root);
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
                           "this JSON is not SGCT (it has no nodes with windows), glTF (it has no "
                           "asset) or nDisplay; `camrigctl set` takes camrig's own documents");
}

static bool read_json(struct importer *importer, const char *text, size_t length) {
    json_t *root = parse_json(text, length, importer->problem);
    bool done = root && read_parsed(importer, root);
    json_decref(root);
    return done;
}

static bool read_glb(struct importer *importer, const char *bytes, size_t length) {
    json_t *root = glb_parse(bytes, length, importer->problem);
    size_t size = 0;
    const char *binary = root ? glb_binary(bytes, length, &size) : NULL;
    bool done = root && gltf_read(importer, root, binary, size);
    json_decref(root);
    return done;
}

static bool refuse_lone_file(struct importer *importer, const char *kind) {
    return importer_refuse(importer,
                           "this %s file belongs to one display, so name that too: `camrigctl "
                           "import FILE RIG/DISPLAY`",
                           kind);
}

static bool read_xml(struct importer *importer, const char *text, size_t length) {
    struct xml *root = xml_parse(text, length, importer->problem);
    if (!root) {
        return false;
    }
    bool done;
    if (xml_is(root, "MPCDI")) {
        done = mpcdi_read(importer, root);
    } else if (xml_is(root, "Cluster")) {
        json_t *cluster = sgct_xml_to_json(root);
        done = sgct_read(importer, cluster);
        json_decref(cluster);
    } else if (xml_is(root, "GeometryFile")) {
        done = refuse_lone_file(importer, "SimCAD");
    } else {
        done = importer_refuse(importer, "this XML is neither MPCDI nor SGCT: its root is <%.80s>",
                               root->name);
    }
    xml_destroy(root);
    return done;
}

/* NULL if it is none of them. */
static const char *foreign_format(const char *text, size_t length) {
    char *copy = must_exist(strndup(text, length));
    const char *name = NULL;
    for (size_t i = 0; i < ARRAY_LENGTH(foreign_formats) && !name; i++) {
        if (strcasestr(copy, foreign_formats[i].words[0]) &&
            strcasestr(copy, foreign_formats[i].words[1])) {
            name = foreign_formats[i].name;
        }
    }
    free(copy);
    return name;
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
        return read_xml(importer, text, length);
    }
    const char *foreign = text[start] == '{' ? NULL : foreign_format(text, length);
    if (foreign) {
        return importer_refuse(importer,
                               "this is %s, which is not read; describe the room by hand, with "
                               "`camrigctl rig` or each screen's corners (see docs/rigs.md)",
                               foreign);
    }
    /* A comment at the top gets the parser's message, with its line. */
    if (text[start] == '{' || text[start] == '[' || text[start] == '/') {
        return read_json(importer, text, length);
    }
    const char *mesh = mesh_text_format(text, length);
    return mesh ? refuse_lone_file(importer, mesh)
                : importer_refuse(importer,
                                  "this is not SGCT, MPCDI, nDisplay, glTF or a warp mesh: it "
                                  "starts as neither JSON, XML nor a zip");
}

static bool read_any(struct importer *importer, const char *bytes, size_t length) {
    if (importer->options.display) {
        return lone_file_read(importer, bytes, length);
    }
    if (glb_detect(bytes, length)) {
        return read_glb(importer, bytes, length);
    }
    if (bytes_start_with(bytes, length, "PK")) {
        return mpcdi_archive_read(importer, bytes, length);
    }
    const char *lone = image_detect(bytes, length) ? "PNG" : mesh_binary_format(bytes, length);
    if (lone) {
        return refuse_lone_file(importer, lone);
    }
    struct buffer converted = {0};
    bool done = utf8_from_any(&bytes, &length, &converted, importer->problem) &&
                read_text(importer, bytes, length);
    buffer_finish(&converted);
    return done;
}

/* As the daemon will, so that a dry run finds the same without one. */
static bool check_displays(const struct import *import, struct problem *problem) {
    const char *path;
    const char *name;
    json_t *body;
    json_t *display;
    json_object_foreach (import->documents, path, body) {
        json_object_foreach (json_object_get(body, "displays"), name, display) {
            struct reader reader = {display, problem, &(struct reader){0}, name};
            if (read_member(&reader, "type") &&
                !(display_shape_read(&reader, true, &(struct display){0}) &&
                  read_pixels(&reader, (int[2]){0}))) {
                return false;
            }
        }
    }
    return true;
}

bool import_read(struct import *import, const char *bytes, size_t length,
                 const struct import_options *options, struct problem *problem) {
    *import = (struct import){
        .documents = json_object(), .blobs = json_object(), .warnings = json_array()};
    struct importer importer = {import, *options, problem};
    return read_any(&importer, bytes, length) && check_displays(import, problem);
}

void import_finish(struct import *import) {
    json_decref(import->documents);
    json_decref(import->blobs);
    json_decref(import->warnings);
}

static json_t *without_blobs(const json_t *body) {
    json_t *copy = must_exist(json_deep_copy(body));
    const char *name;
    json_t *display;
    json_object_foreach (json_object_get(copy, "displays"), name, display) {
        json_t *warp = json_object_get(display, "warp");
        /* Corners stand in for a mesh, so that the report takes the picture as reshaped. */
        if (json_object_del(warp, "mesh") == 0) {
            json_object_set_new(warp, "corners",
                                json_pack("[[ii][ii][ii][ii]]", 0, 0, 1, 0, 1, 1, 0, 1));
        }
        json_object_del(warp, "alpha_map");
        json_object_del(warp, "black_map");
    }
    return copy;
}

json_t *import_batch(const struct import *import, bool replace, bool is_dry_run) {
    json_t *requests = json_array();
    const char *path;
    json_t *body;
    json_object_foreach (import->documents, path, body) {
        json_t *request =
            json_pack("{ss ss+ so}", "method", import->is_patch ? "PATCH" : "PUT", "path", "/v1/",
                      path, "body", is_dry_run ? without_blobs(body) : json_incref(body));
        if (!replace && !import->is_patch) {
            json_object_set_new(request, "if_rev", json_integer(0));
        }
        json_array_append_new(requests, request);
        if (json_object_get(body, "displays")) {
            json_array_append_new(requests, json_pack("{ss ss++}", "method", "GET", "path", "/v1/",
                                                      path, "/report?fields=warnings"));
        }
    }
    json_t *batch = must_exist(json_pack("{so}", "requests", requests));
    if (is_dry_run) {
        json_object_set_new(batch, "dry_run", json_true());
    }
    return batch;
}
