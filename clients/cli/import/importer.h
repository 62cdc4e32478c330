/* What the reader of each format is given, and what they share. */
#pragma once

#include "protocol/base/buffer.h"
#include "protocol/geometry/display.h"
#include "protocol/geometry/quat.h"
#include "protocol/json/read.h"

enum {
    IMPORT_MAX_PART_BYTES = 256 << 20 /* of a mesh or a map in an archive, once unpacked */
};

/* Where the files lie that a configuration names. */
struct file_source {
    /* Appends the file's bytes. The problem is PROBLEM_NOT_FOUND if there is no such file. */
    bool (*read)(const struct file_source *source, const char *path, struct buffer *bytes,
                 struct problem *problem);
};

struct import_options {
    /* Of what is made; it must be valid. Several cameras get names that start with it. */
    const char *name;
    const struct file_source *files; /* or NULL */
    unsigned pfm;                    /* of enum pfm_switch; 0 for what is usual in the format */

    /* For a lone mesh or map, which goes onto this display of the rig `name`. */
    const char *display;
    double aspect; /* of its output, or 0 */
    bool is_black_map;
};

struct import {
    const char *format;
    json_t *documents; /* path ("cameras/N", "rigs/N") to body, in the order to write them */
    bool is_patch;     /* the bodies change documents that exist */
    json_t *blobs;     /* name to a string of the bytes, which are not text */
    json_t *warnings;  /* strings: what could not be carried over */
};

struct importer {
    struct import *result;
    struct import_options options;
    struct problem *problem;
};

/* Takes over `body`. `kind` is "cameras", "paths" or "rigs". */
void importer_add(struct importer *importer, const char *kind, const char *name, json_t *body);

/* Adds the camera, which it takes over, and a rig on it. Returns the rig, which is the import's. */
json_t *importer_add_rig(struct importer *importer, json_t *camera, json_t *displays);

void importer_warn(struct importer *importer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* One warning that is `heading` and then the keys of `names`, or none if that is empty. */
void importer_warn_of(struct importer *importer, const char *heading, const json_t *names);

/* Refuses the file, and returns false. */
#define importer_refuse(importer, ...) \
    problem_set((importer)->problem, PROBLEM_INVALID_VALUE, NULL, __VA_ARGS__)

/* The same for a file of which nothing is left. The warnings so far say why, so they follow. */
bool importer_refuse_as_empty(struct importer *importer, const char *reason);

/* The nearest valid name to any text: "Front wall (1)" gives "Front_wall_1". Free it. */
char *import_name_from(const char *text, const char *fallback);

/* A valid name after `wanted`, with a number at its end if `taken` has that key already. */
void unused_name(char name[NAME_SIZE], const char *wanted, const json_t *taken);

/* An array's element that is an object, with the path that messages give it. */
struct item {
    struct reader reader;
    char key[64];
};

/* Opens `array[index]`, which must be an object. */
bool read_item(const struct reader *reader, const char *array, size_t index, struct item *item);

/* A number that is not finite becomes null, which the daemon refuses by the field's name. */
json_t *numbers_to_json(const double *values, size_t count);
json_t *number_to_json(double value);
json_t *vec3_to_json(struct vec3 v);
json_t *quat_to_json(struct quat q);

/* Keep the file's own name for a camera or a display, unless it is empty or too long for a label.
 */
void camera_set_label(json_t *camera, const char *text);
void display_set_label(json_t *display, const char *text);

/* Adds `pixels` to a display if both are known, which is at least 1. */
void display_set_pixels(json_t *display, double width, double height);

/* Give a display its type and shape. The first returns true, so that it chains. */
bool display_set_screen(json_t *display, const struct screen *screen);
void display_set_angles(json_t *display, const struct channel *view);

void rig_set_head(json_t *rig, struct vec3 position, struct quat turn, double eye_separation);

/* Free it. */
char *lower_case_copy(const char *text);

/* A copy to release, or NULL if two keys of an object differ only in case. The keys of an object
 * that lies under one of the NULL-terminated `named` are names, and stay as they are. */
json_t *with_lower_case_keys(struct importer *importer, const json_t *value,
                             const char *const *named);
