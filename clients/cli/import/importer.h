/* What the reader of each format is given, and what they share. */
#pragma once

#include "protocol/geometry/quat.h"
#include "protocol/json/read.h"

enum {
    IMPORT_MAX_XML_BYTES = 16 << 20 /* also once unpacked */
};

struct import {
    const char *format; /* "SGCT", "MPCDI" or "glTF" */
    json_t *documents;  /* path ("cameras/N", "rigs/N") to body, in the order to write them */
    json_t *warnings;   /* strings: what could not be carried over */
};

struct importer {
    struct import *result;
    const char *name;
    struct problem *problem;
};

/* Takes over `body`. `kind` is "cameras" or "rigs". */
void importer_add(struct importer *importer, const char *kind, const char *name, json_t *body);

void importer_warn(struct importer *importer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* One warning that is `heading` and then the keys of `names`, or none if that is empty. */
void importer_warn_of(struct importer *importer, const char *heading, const json_t *names);

/* Refuses the file, and returns false. */
#define importer_refuse(importer, ...) \
    problem_set((importer)->problem, PROBLEM_INVALID_VALUE, NULL, __VA_ARGS__)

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

/* Keeps the file's own name for a camera or a display, unless it is empty or too long for a label.
 */
void set_label(json_t *object, const char *text);

/* Adds `pixels` to a display if both are known, which is at least 1. */
void display_set_pixels(json_t *display, double width, double height);
