#include "clients/cli/import/warp_files.h"

#include "protocol/base/alloc.h"
#include "protocol/blob/content.h"
#include "protocol/blob/image.h"

void display_set_warp(json_t *display, const char *key, json_t *value) {
    if (!json_object_get(display, "warp")) {
        json_object_set_new(display, "warp", json_object());
    }
    json_object_set_new(json_object_get(display, "warp"), key, value);
}

bool warp_file_read(const struct target_display *display, const char *role, const char *path,
                    struct buffer *bytes) {
    struct importer *importer = display->importer;
    const struct file_source *files = importer->options.files;
    struct problem problem = {.kind = PROBLEM_NOT_FOUND, .detail = "there is nowhere to look"};
    if (!*path) {
        return true;
    }
    if (files && files->read(files, path, bytes, &problem)) {
        buffer_text(bytes);
        return true;
    }
    buffer_finish(bytes);
    if (problem.kind != PROBLEM_NOT_FOUND) {
        return importer_refuse(importer, "%s: %s", display->name, problem.detail);
    }
    importer_warn(importer, "%s: its %s %.200s is not carried over: %s", display->name, role, path,
                  problem.detail);
    return true;
}

bool warp_file_blame(const struct target_display *display, const char *path) {
    struct problem *problem = display->importer->problem;
    return *path && problem_set(problem, problem->kind, NULL, "%s: %.120s: %s", display->name, path,
                                problem->detail);
}

static bool add_blob(const struct target_display *display, const char *key, const char *bytes,
                     size_t length) {
    struct importer *importer = display->importer;
    enum blob_type type;
    if (!blob_check(bytes, length, &type, importer->problem)) {
        return false;
    }
    char name[NAME_SIZE];
    blob_name(bytes, length, name);
    json_object_set_new(importer->result->blobs, name, json_stringn_nocheck(bytes, length));
    display_set_warp(display->body, key, json_string(name));

    size_t total = 0;
    const char *each;
    json_t *blob;
    json_object_foreach (importer->result->blobs, each, blob) {
        total += json_string_length(blob);
    }
    return total <= BLOBS_MAX_BYTES ||
           importer_refuse(importer, "the meshes and maps together pass the limit of %d MiB",
                           BLOBS_MAX_BYTES >> 20);
}

bool warp_mesh_read(const struct target_display *display, const char *path,
                    const struct mesh_hints *hints, struct mesh_file *file) {
    struct importer *importer = display->importer;
    struct buffer bytes = {0};
    *file = (struct mesh_file){0};
    const char *extension = strrchr(path, '.');
    if (extension && strcasecmp(extension, ".ol") == 0) {
        importer_warn(importer, "%s: its warp mesh is not carried over: Scalable's .ol is not read",
                      display->name);
        return true;
    }
    bool done =
        warp_file_read(display, "warp mesh", path, &bytes) &&
        (!bytes.data || mesh_file_read(file, bytes.data, bytes.length, hints, importer->problem) ||
         warp_file_blame(display, path));
    buffer_finish(&bytes);
    return done;
}

/* A projector's picture is mirrored for rear projection, but more often a PFM is read wrongly. */
static bool attach_triangles(const struct target_display *display, const struct mesh_file *file) {
    struct importer *importer = display->importer;
    bool is_2d_pfm = strcmp(file->format, "PFM") == 0 && file->mesh.space == MESH_PICTURE;
    if (!mesh_check(&file->mesh, importer->problem)) {
        return is_2d_pfm &&
               importer_refuse(importer, "%s; if the PFM is laid out in another way, see --pfm",
                               importer->problem->detail);
    }
    if (is_2d_pfm && mesh_survey(&file->mesh).is_mirrored) {
        importer_warn(importer,
                      "%s: its warp mirrors the picture; unless that is meant, try --pfm with y-up "
                      "or rows-up",
                      display->name);
    }
    struct buffer bytes = {0};
    mesh_encode(&file->mesh, &bytes);
    bool done = add_blob(display, "mesh", bytes.data, bytes.length);
    buffer_finish(&bytes);
    return done;
}

bool warp_mesh_attach(const struct target_display *display, const char *path,
                      const struct mesh_file *file) {
    for (size_t i = 0; i < json_array_size(file->remarks); i++) {
        importer_warn(display->importer, "%s: %s", display->name,
                      json_string_value(json_array_get(file->remarks, i)));
    }
    if (file->has_view) {
        display_set_angles(display->body, &file->view);
    }
    return file->mesh.vertex_count == 0 || attach_triangles(display, file) ||
           warp_file_blame(display, path);
}

static bool attach_as_light(const struct target_display *display, const struct buffer *png) {
    struct image image = {0};
    struct buffer converted = {0};
    bool done = image_decode(png->data, png->length, &image, display->importer->problem);
    if (done) {
        for (size_t i = 0; i < image.width * image.height * image.channels; i++) {
            image.samples[i] = (uint16_t)lround(
                UINT16_MAX * pow(image.samples[i] / (double)UINT16_MAX, SIGNAL_GAMMA));
        }
        image_encode(&image, 16, &converted);
        done = add_blob(display, "black_map", converted.data, converted.length);
    }
    buffer_finish(&converted);
    image_finish(&image);
    return done;
}

static bool attach_map(const struct target_display *display, enum map_role role,
                       const struct buffer *png) {
    if (!image_detect(png->data, png->length)) {
        return importer_refuse(display->importer, "it is no PNG");
    }
    if (role == MAP_BLACK_SIGNAL) {
        return attach_as_light(display, png);
    }
    return add_blob(display, role == MAP_ALPHA ? "alpha_map" : "black_map", png->data, png->length);
}

bool warp_map_attach(const struct target_display *display, enum map_role role, const char *path) {
    static const char *const other_pictures[] = {".jpg", ".jpeg", ".tga", ".bmp"};
    const char *noun = role == MAP_ALPHA ? "blend map" : "black level map";
    const char *extension = strrchr(path, '.');
    for (size_t i = 0; extension && i < ARRAY_LENGTH(other_pictures); i++) {
        if (strcasecmp(extension, other_pictures[i]) == 0) {
            importer_warn(display->importer, "%s: its %s %.200s is not carried over: it is no PNG",
                          display->name, noun, path);
            return true;
        }
    }
    struct buffer bytes = {0};
    bool done =
        warp_file_read(display, noun, path, &bytes) &&
        (!bytes.data || attach_map(display, role, &bytes) || warp_file_blame(display, path));
    buffer_finish(&bytes);
    return done;
}

bool lone_file_read(struct importer *importer, const char *bytes, size_t length) {
    const struct import_options *options = &importer->options;
    struct target_display display = {importer, options->display, json_object()};
    importer->result->is_patch = true;
    importer_add(importer, "rigs", options->name,
                 json_pack("{s{so}}", "displays", display.name, display.body));
    if (image_detect(bytes, length) || options->is_black_map) {
        importer->result->format = "PNG";
        /* The two ways to lift the black exclude each other. */
        display_set_warp(display.body, options->is_black_map ? "black_level" : "alpha_gamma",
                         json_null());
        return attach_map(&display, options->is_black_map ? MAP_BLACK : MAP_ALPHA,
                          &(struct buffer){.data = (char *)bytes, .length = length});
    }
    struct mesh_file file;
    struct mesh_hints hints = {.aspect = options->aspect, .pfm = options->pfm};
    bool done = mesh_file_read(&file, bytes, length, &hints, importer->problem) &&
                warp_mesh_attach(&display, "", &file);
    importer->result->format = file.format;
    mesh_file_finish(&file);
    return done;
}
