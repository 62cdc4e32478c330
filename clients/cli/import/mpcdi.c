#include "clients/cli/import/mpcdi.h"

#include <stdlib.h>

#include "clients/cli/import/mpcdi_files.h"
#include "protocol/base/alloc.h"
#include "protocol/base/map.h"

struct mpcdi {
    struct importer *importer;
    const char *profile;
    bool is_flat;         /* the 2d profile */
    struct map filesets;  /* by their region's id */
    struct map lenses;    /* the same, for the elements that give a region a curved lens */
    const char *any_unit; /* for a region that has none of its own */
    json_t *displays;
    json_t *skipped;  /* ids of regions */
    json_t *left_out; /* names of elements */
};

static const struct {
    const char *name;
    double metres;
} units[] = {
    {"", 1},      {"m", 1},       {"dm", 0.1},    {"cm", 0.01},
    {"mm", 1e-3}, {"in", 0.0254}, {"ft", 0.3048}, {"yd", 0.9144},
};

/* Leaves the value as it is if there is no such child. */
static bool optional_number(struct mpcdi *file, const struct xml *parent, const char *name,
                            double *value) {
    const struct xml *child = xml_child(parent, name);
    if (!child) {
        return true;
    }
    const char *text = xml_text(parent, name);
    char *end;
    *value = strtod(text, &end);
    return (*text && !*end && isfinite(*value)) ||
           importer_refuse(file->importer, "line %lu: %s must be a number%s, not \"%.40s\"",
                           child->line, name, *end == ',' ? " with a decimal point" : "", text);
}

/* One number for each of the NULL-terminated names. */
static bool required_numbers(struct mpcdi *file, const struct xml *parent, const char *const *names,
                             double *values) {
    for (; *names; names++, values++) {
        if (!xml_child(parent, *names)) {
            return importer_refuse(file->importer, "line %lu: %s has no %s", parent->line,
                                   parent->name, *names);
        }
        if (!optional_number(file, parent, *names, values)) {
            return false;
        }
    }
    return true;
}

static void note_other_elements(struct mpcdi *file, const struct xml *parent,
                                const char *const *used) {
    for (const struct xml *child = parent ? parent->first_child : NULL; child;
         child = child->next) {
        const char *const *name = used;
        while (*name && !xml_is(child, *name)) {
            name++;
        }
        if (!*name && !child->is_attribute) {
            json_object_set_new(file->left_out, child->name, json_true());
        }
    }
}

static void read_filesets(struct mpcdi *file, const struct xml *parent) {
    static const char *const used[] = {"geometryWarpFile", "distortionMap", "alphaMap", "betaMap",
                                       NULL};
    for (const struct xml *set = xml_child(parent, "fileset"); set; set = xml_next(set)) {
        note_other_elements(file, set, used);
        map_put(&file->filesets, xml_text(set, "region"), (void *)set);
        if (*mpcdi_fileset_unit(set)) {
            file->any_unit = mpcdi_fileset_unit(set);
        }
    }
}

/* An extension may give a region a fisheye lens, and leave a placeholder as its frustum. */
static void find_lenses(struct mpcdi *file, const struct xml *element) {
    for (const struct xml *child = element->first_child; child; child = child->next) {
        if (xml_is(element, "region") && !child->is_attribute &&
            strcasestr(child->name, "fisheye")) {
            map_put(&file->lenses, xml_text(element, "id"), (void *)child);
        }
        find_lenses(file, child);
    }
}

static double metres_per_unit(struct mpcdi *file, const char *id) {
    const char *unit = mpcdi_fileset_unit(map_get(&file->filesets, id));
    unit = *unit ? unit : file->any_unit;
    for (size_t i = 0; i < ARRAY_LENGTH(units); i++) {
        if (strcasecmp(unit, units[i].name) == 0) {
            return units[i].metres;
        }
    }
    importer_warn(file->importer, "region \"%s\": the unit \"%s\" is not known; taken as metres",
                  id, unit);
    return 1;
}

/* Yaw turns about an axis that points down, pitch about one that points right, and roll about one
 * that points forward. So the three say which way the file's own x, y and z lie. */
static bool add_position(struct mpcdi *file, const struct xml *region, double unit,
                         json_t *display) {
    static const char *const names[] = {"posx",  "posy",   "posz",   "yawx",   "yawy",
                                        "yawz",  "pitchx", "pitchy", "pitchz", "rollx",
                                        "rolly", "rollz",  NULL};
    const struct xml *frame = xml_child(region, "coordinateFrame");
    double n[12] = {0};
    if (!frame) {
        return true;
    }
    if (!required_numbers(file, frame, names, n)) {
        return false;
    }
    struct basis axes = {.right = vec3_normalize(vec3(n[6], n[7], n[8])),
                         .up = vec3_normalize(vec3(-n[3], -n[4], -n[5])),
                         .back = vec3_normalize(vec3(-n[9], -n[10], -n[11]))};
    if (fabs(vec3_dot(vec3_cross(axes.right, axes.up), axes.back)) < 0.99) {
        return importer_refuse(file->importer,
                               "line %lu: the axes of coordinateFrame are not at right angles",
                               frame->line);
    }
    struct vec3 position = basis_to_local(&axes, vec3(n[0], n[1], n[2]));
    position = vec3_scale(position, unit);
    json_object_set_new(display, "position", vec3_to_json(position));
    return true;
}

static bool spans_a_window(double from, double to) {
    return from > -90 && from < to && to < 90;
}

static bool add_angles(struct mpcdi *file, const struct xml *frustum, json_t *display) {
    static const char *const theirs[] = {"yaw",        "pitch",     "roll",    "leftAngle",
                                         "rightAngle", "downAngle", "upAngle", NULL};
    double angles[7] = {0};
    if (!required_numbers(file, frustum, theirs, angles)) {
        return false;
    }
    if (!spans_a_window(angles[3], angles[4]) || !spans_a_window(angles[5], angles[6])) {
        return importer_refuse(file->importer,
                               "line %lu: the frustum's angles are signed, and within 90 degrees: "
                               "leftAngle must be below rightAngle, and downAngle below upAngle",
                               frustum->line);
    }
    display_set_angles(display,
                       &(struct channel){.angles = {-angles[0], angles[1], -angles[2]},
                                         .field = {angles[3], angles[4], angles[5], angles[6]}});
    return true;
}

static bool add_rect(struct mpcdi *file, const struct xml *region, json_t *display) {
    static const char *const names[] = {"x", "y", "xSize", "ySize", NULL};
    double rect[4] = {0};
    if (!required_numbers(file, region, names, rect)) {
        return false;
    }
    json_object_set_new(display, "type", json_string("tile"));
    json_object_set_new(display, "rect", numbers_to_json(rect, 4));
    return (rect[2] > 0 && rect[3] > 0) ||
           importer_refuse(file->importer, "line %lu: the region has no size", region->line);
}

static bool read_resolution(struct mpcdi *file, const struct xml *element, double pixels[2]) {
    pixels[0] = pixels[1] = 0;
    return optional_number(file, element, "xResolution", &pixels[0]) &&
           optional_number(file, element, "yResolution", &pixels[1]);
}

static bool read_region(struct mpcdi *file, const struct xml *region) {
    static const char *const used[] = {"frustum", "coordinateFrame", NULL};
    const char *id = xml_text(region, "id");
    const struct xml *frustum = xml_child(region, "frustum");
    const struct xml *lens = map_get(&file->lenses, id);
    if (lens && !file->is_flat) {
        importer_warn(file->importer,
                      "the region \"%.80s\" is left out: no frustum can stand for its %.40s lens, "
                      "so describe it by hand as a fisheye display",
                      id, lens->name);
        return true;
    }
    note_other_elements(file, region, file->is_flat ? &used[2] : used);
    char name[NAME_SIZE];
    unused_name(name, id, file->displays);
    struct target_display display = {file->importer, name, json_object()};
    json_object_set_new(file->displays, name, display.body);
    display_set_label(display.body, strcmp(name, id) != 0 ? id : "");
    double unit = metres_per_unit(file, id);
    double pixels[2];
    bool done = read_resolution(file, region, pixels);
    if (file->is_flat) {
        done = done && add_rect(file, region, display.body);
    } else if (frustum) {
        done = done && add_angles(file, frustum, display.body) &&
               add_position(file, region, unit, display.body);
    }
    display_set_pixels(display.body, pixels[0], pixels[1]);
    done =
        done && mpcdi_fileset_attach(&display, map_get(&file->filesets, id), file->profile, unit);
    if (!json_object_get(display.body, "type")) {
        json_object_set_new(file->skipped, id, json_true());
        json_object_del(file->displays, name);
    }
    return done;
}

/* Only these regions are displays: extensions use the same tag for other things. */
static bool read_regions(struct mpcdi *file, const struct xml *root) {
    for (const struct xml *display = xml_child(root, "display"); display;
         display = xml_next(display)) {
        note_other_elements(file, display, (const char *const[]){"buffer", NULL});
        for (const struct xml *buffer = xml_child(display, "buffer"); buffer;
             buffer = xml_next(buffer)) {
            note_other_elements(file, buffer, (const char *const[]){"region", NULL});
            for (const struct xml *region = xml_child(buffer, "region"); region;
                 region = xml_next(region)) {
                if (!read_region(file, region)) {
                    return false;
                }
            }
        }
    }
    return true;
}

/* The picture that the tiles divide has the shape of the buffer, or else the one that gives the
 * first region square pixels. */
static bool add_aspect(struct mpcdi *file, const struct xml *buffer, json_t *rig) {
    const struct xml *region = xml_child(buffer, "region");
    double pixels[2];
    double share[2] = {1, 1};
    if (!read_resolution(file, buffer, pixels)) {
        return false;
    }
    if ((pixels[0] <= 0 || pixels[1] <= 0) &&
        !(read_resolution(file, region, pixels) &&
          optional_number(file, region, "xSize", &share[0]) &&
          optional_number(file, region, "ySize", &share[1]))) {
        return false;
    }
    double aspect = (pixels[0] / share[0]) / (pixels[1] / share[1]);
    if (aspect > 0 && isfinite(aspect)) {
        json_object_set_new(rig, "aspect", json_real(aspect));
    }
    if (xml_next(buffer)) {
        importer_warn(file->importer, "the regions of all buffers are now tiles of one picture");
    }
    return true;
}

static bool read_root(struct mpcdi *file, const struct xml *root) {
    struct importer *importer = file->importer;
    note_other_elements(file, root, (const char *const[]){"display", "files", "fileset", NULL});
    /* Some programs write the filesets after an empty `files`. */
    read_filesets(file, root);
    for (const struct xml *files = xml_child(root, "files"); files; files = xml_next(files)) {
        read_filesets(file, files);
    }
    find_lenses(file, root);
    if (!read_regions(file, root)) {
        return false;
    }
    importer_warn_of(importer,
                     "regions with neither a frustum nor 3D points are left out:", file->skipped);
    if (json_object_size(file->displays) == 0) {
        return importer_refuse_as_empty(
            importer, "the file has no region under display and buffer that can be used");
    }
    importer_warn_of(importer, "data that a rig has no place for:", file->left_out);

    /* A flat picture says nothing of where it is seen from. */
    json_t *camera = file->is_flat ? json_object() : json_pack("{s[iii]}", "position", 0, 0, 0);
    json_t *rig = importer_add_rig(importer, camera, file->displays);
    return !file->is_flat || add_aspect(file, xml_child(xml_child(root, "display"), "buffer"), rig);
}

bool mpcdi_read(struct importer *importer, const struct xml *root) {
    importer->result->format = "MPCDI";
    struct mpcdi file = {.importer = importer,
                         .profile = xml_text(root, "profile"),
                         .is_flat = strcasecmp(xml_text(root, "profile"), "2d") == 0,
                         .any_unit = "",
                         .displays = json_object(),
                         .skipped = json_object(),
                         .left_out = json_object()};
    bool done = read_root(&file, root);
    map_finish(&file.filesets, NULL);
    map_finish(&file.lenses, NULL);
    json_decref(file.displays);
    json_decref(file.skipped);
    json_decref(file.left_out);
    return done;
}
