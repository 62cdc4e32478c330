#include "clients/cli/import/meshes/mesh_file.h"

#include "clients/cli/import/meshes/formats.h"
#include "protocol/base/alloc.h"
#include "protocol/json/utf8.h"

static bool own_read(struct mesh_file *file, const char *bytes, size_t length) {
    return mesh_decode(bytes, length, &file->mesh, file->problem);
}

static const struct binary_format {
    const char *name;
    bool (*detect)(const char *bytes, size_t length);
    bool (*read)(struct mesh_file *file, const char *bytes, size_t length);
} binary_formats[] = {
    {"camrig mesh", mesh_detect, own_read},
    {"SCISS", sgc_detect, sgc_read},
    {"PFM", pfm_detect, pfm_read},
    {0},
};

static const struct text_format {
    const char *name;
    bool (*detect)(struct text text);
    bool (*read)(struct mesh_file *file, struct text text);
} text_formats[] = {
    {"SimCAD", simcad_detect, simcad_read},
    {"Bourke", bourke_detect, bourke_read},
    {"DomeProjection", domeprojection_detect, domeprojection_read},
    {"OBJ", obj_detect, obj_read},
    {0},
};

/* These give the last row, which has no name, if none fits. */
static const struct binary_format *find_binary(const char *bytes, size_t length) {
    const struct binary_format *format = binary_formats;
    while (format->name && !format->detect(bytes, length)) {
        format++;
    }
    return format;
}

static const struct text_format *find_text(struct text text) {
    const struct text_format *format = text_formats;
    while (format->name && !format->detect(text)) {
        format++;
    }
    return format;
}

const char *mesh_binary_format(const char *bytes, size_t length) {
    return find_binary(bytes, length)->name;
}

const char *mesh_text_format(const char *text, size_t length) {
    return find_text((struct text){.at = text, .end = text + length})->name;
}

static bool read_text(struct mesh_file *file, const char *bytes, size_t length) {
    struct text text = {.at = bytes, .end = bytes + length};
    const struct text_format *format = find_text(text);
    file->format = format->name;
    if (!format->name) {
        return mesh_refuse(file, "it is no Bourke, OBJ, PFM, SCISS, DomeProjection or SimCAD mesh");
    }
    return format->read(file, text);
}

bool mesh_file_read(struct mesh_file *file, const char *bytes, size_t length,
                    const struct mesh_hints *hints, struct problem *problem) {
    *file = (struct mesh_file){.remarks = json_array(), .hints = *hints, .problem = problem};
    if (length == 0) {
        return mesh_refuse(file, "the file is empty");
    }
    const struct binary_format *format = find_binary(bytes, length);
    if (format->name) {
        file->format = format->name;
        return format->read(file, bytes, length);
    }
    struct buffer converted = {0};
    bool done =
        utf8_from_any(&bytes, &length, &converted, problem) && read_text(file, bytes, length);
    buffer_finish(&converted);
    return done;
}

void mesh_file_finish(struct mesh_file *file) {
    mesh_finish(&file->mesh);
    json_decref(file->remarks);
}
