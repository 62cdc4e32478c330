/* MPCDI 2.0. Screens and projectors make the 3d profile; tiles and curved pictures the 2d one.
 * Names hold nothing that XML would have to escape. */
#include <stdlib.h>
#include <time.h>
#include <zip.h>

#include "clients/cli/export/formats.h"
#include "protocol/base/alloc.h"
#include "protocol/geometry/quat.h"
#include "protocol/geometry/scalar.h"

static void add_numbers(struct buffer *xml, const char *element, const char *const *names,
                        const double *values) {
    buffer_printf(xml, "        <%s>\n", element);
    for (; *names; names++, values++) {
        buffer_printf(xml, "          <%s>%.10g</%s>\n", *names, tidy(*values), *names);
    }
    buffer_printf(xml, "        </%s>\n", element);
}

/* The view in rig space, from where the head is now. */
static struct view view_in_rig(const json_t *rig, const struct display *shape) {
    struct mount mount = {
        .camera = {.basis = quat_to_basis(QUAT_IDENTITY), .frustum = {.near = 1, .far = 100}},
        .distance = 1,
        .scale = 1,
        .head_right = vec3(1, 0, 0),
    };
    json_unpack((json_t *)rig, "{s{s[FFF]}}", "head", "position", &mount.head.x, &mount.head.y,
                &mount.head.z);
    struct view view;
    display_view(shape, &mount, 0, &view);
    return view;
}

/* Yaw turns about an axis that points down, pitch about one that points right, and roll about one
 * that points forward. */
static void add_view(struct buffer *xml, const struct view *view) {
    struct angles angles = angles_from_basis(&view->basis);
    const struct frustum *f = &view->frustum;
    add_numbers(xml, "frustum",
                (const char *const[]){"yaw", "pitch", "roll", "rightAngle", "leftAngle", "upAngle",
                                      "downAngle", NULL},
                (double[]){-angles.yaw, angles.pitch, -angles.roll,
                           atan2_degrees(f->right, f->near), atan2_degrees(f->left, f->near),
                           atan2_degrees(f->top, f->near), atan2_degrees(f->bottom, f->near)});
    if (vec3_extent(view->eye) > 0) {
        add_numbers(xml, "coordinateFrame",
                    (const char *const[]){"posx", "posy", "posz", "yawx", "yawy", "yawz", "pitchx",
                                          "pitchy", "pitchz", "rollx", "rolly", "rollz", NULL},
                    (double[]){view->eye.x, view->eye.y, view->eye.z, 0, -1, 0, 1, 0, 0, 0, 0, -1});
    }
}

/* In 2d all regions share the first one's buffer; in 3d each has its own. */
static void add_region(struct export *export, const struct exported_display *display) {
    struct buffer *xml = &export->buffers;
    struct tile rect = {0, 0, 1, 1};
    double size[] = {(double)display->width, (double)display->height};
    if (display->shape.type == DISPLAY_TILE) {
        double aspect = json_number_value(json_object_get(export->rig, "aspect"));
        rect = display->shape.tile;
        size[1] /= rect.height;
        size[0] = aspect > 0 ? size[1] * aspect : size[0] / rect.width;
    } else if (display->shape.type == DISPLAY_FISHEYE) {
        size[0] = size[1] = fmax(size[0], size[1]);
    }
    if (!export->is_2d || export->count == 0) {
        buffer_printf(xml, "%s    <buffer id=\"%s\" xResolution=\"%.0f\" yResolution=\"%.0f\">\n",
                      export->count > 0 ? "    </buffer>\n" : "",
                      export->is_2d ? "picture" : display->name, size[0], size[1]);
    }
    buffer_printf(xml,
                  "      <region id=\"%s\" xResolution=\"%zu\" yResolution=\"%zu\" x=\"%.10g\" "
                  "y=\"%.10g\" xsize=\"%.10g\" ysize=\"%.10g\">\n",
                  display->name, display->width, display->height, rect.x, rect.y, rect.width,
                  rect.height);
    if (!export->is_2d) {
        struct view view = view_in_rig(export->rig, &display->shape);
        add_view(xml, &view);
    }
    buffer_append_text(xml, "      </region>\n");
}

/* Opens the element, which the caller closes. */
static void add_member(struct export *export, const char *element, const char *display,
                       const char *suffix, struct buffer *bytes) {
    char *name = must_format("%s%s", display, suffix);
    buffer_printf(&export->filesets, "      <%s>\n        <path>%s</path>\n", element, name);
    export_keep(export->members, name, bytes);
    free(name);
}

static void add_fileset(struct export *export, const struct exported_display *display) {
    struct buffer *xml = &export->filesets;
    struct buffer bytes = {0};
    struct raster mesh = raster_of_mesh(display);
    struct raster pixels = raster_of_pixels(display);
    buffer_printf(xml, "    <fileset region=\"%s\">\n", display->name);
    raster_encode_pfm(&mesh, &bytes);
    add_member(export, "geometryWarpFile", display->name, ".pfm", &bytes);
    buffer_append_text(xml, "        <interpolation>linear</interpolation>\n"
                            "      </geometryWarpFile>\n");
    raster_encode_blend(&pixels, display->warp, &bytes);
    add_member(export, "alphaMap", display->name, "-alpha.png", &bytes);
    buffer_printf(xml, "        <gammaEmbedded>%g</gammaEmbedded>\n      </alphaMap>\n",
                  display->warp->gamma);
    if (raster_encode_black(display->warp, &bytes)) {
        add_member(export, "betaMap", display->name, "-beta.png", &bytes);
        buffer_append_text(xml, "      </betaMap>\n");
    }
    buffer_append_text(xml, "    </fileset>\n");
    raster_finish(&mesh);
    raster_finish(&pixels);
}

bool mpcdi_add(struct export *export, const struct exported_display *display,
               struct problem *problem) {
    bool is_2d = display->shape.type == DISPLAY_TILE || display_is_curved(&display->shape);
    if (export->count > 0 && is_2d != export->is_2d) {
        return problem_set(problem, PROBLEM_INVALID_VALUE, NULL,
                           "MPCDI cannot hold screens or angles together with tiles or curved "
                           "displays, such as %s; export each as RIG/DISPLAY",
                           display->name);
    }
    export->is_2d = is_2d;
    add_region(export, display);
    add_fileset(export, display);
    export->count++;
    return true;
}

static bool add_members(zip_t *archive, json_t *members) {
    const char *name;
    json_t *bytes;
    json_object_foreach (members, name, bytes) {
        zip_source_t *source = must_exist(
            zip_source_buffer(archive, json_string_value(bytes), json_string_length(bytes), false));
        if (zip_file_add(archive, name, source, 0) < 0) {
            zip_source_free(source);
            return false;
        }
    }
    return true;
}

static bool pack(json_t *members, struct buffer *bytes, struct problem *problem) {
    zip_source_t *target = must_exist(zip_source_buffer_create(NULL, 0, false, NULL));
    zip_t *archive = must_exist(zip_open_from_source(target, ZIP_TRUNCATE, NULL));
    zip_source_keep(target);
    bool done = add_members(archive, members) && zip_close(archive) == 0;
    if (done) {
        zip_source_open(target);
        for (zip_int64_t count;
             (count = zip_source_read(target, buffer_reserve(bytes, 1 << 16), 1 << 16)) > 0;) {
            bytes->length += (size_t)count;
        }
        zip_source_close(target);
    } else {
        problem_set(problem, PROBLEM_STORAGE, NULL, "cannot make the zip: %s",
                    zip_strerror(archive));
        zip_discard(archive);
    }
    zip_source_free(target);
    return done;
}

bool mpcdi_end(struct export *export, struct problem *problem) {
    char date[32];
    struct tm now;
    strftime(date, sizeof date, "%Y-%m-%d %H:%M:%S", gmtime_r(&(time_t){time(NULL)}, &now));
    struct buffer bytes = {0};
    buffer_printf(&bytes,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                  "<MPCDI profile=\"%s\" geometry=\"2\" color=\"1\" date=\"%s\" version=\"2.0\">\n"
                  "  <display>\n%s    </buffer>\n  </display>\n  <files>\n%s  </files>\n</MPCDI>\n",
                  export->is_2d ? "2d" : "3d", date, buffer_text(&export->buffers),
                  buffer_text(&export->filesets));
    export_keep(export->members, "mpcdi.xml", &bytes);
    bool done = pack(export->members, &bytes, problem);
    export_keep(export->files, export->path, &bytes);
    return done;
}
