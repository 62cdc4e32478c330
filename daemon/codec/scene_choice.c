#include "daemon/codec/scene_choice.h"

#include <stdio.h>

#include "protocol/json/emit.h"

static const double most_stops = 10;
static const char *const look_fields[] = {"file", "background", "exposure", "clip", NULL};

static struct scene_choice *create(size_t looks) {
    return document_create(DOCUMENT_SCENE, SCENE_CHOICE,
                           sizeof(struct scene_choice) + looks * sizeof(struct look), NULL);
}

static bool read_text(const struct reader *reader, const char *key, char text[SCENE_TEXT_SIZE]) {
    const char *given = NULL;
    if (!read_string(reader, key, &given)) {
        return false;
    }
    return !given || snprintf(text, SCENE_TEXT_SIZE, "%s", given) < SCENE_TEXT_SIZE ||
           read_refuse(reader, PROBLEM_INVALID_VALUE, key, "must be shorter than %d bytes",
                       SCENE_TEXT_SIZE);
}

static bool read_background(const struct reader *reader, struct look *look) {
    const char *colour = NULL;
    if (read_is_null(reader, "background")) {
        colour = "";
    } else if (!read_string(reader, "background", &colour)) {
        return false;
    } else if (colour && (colour[0] != '#' || strlen(colour) != COLOUR_SIZE - 1 ||
                          colour[1 + strspn(colour + 1, "0123456789abcdefABCDEF")])) {
        return read_refuse(reader, PROBLEM_INVALID_VALUE, "background",
                           "must be a colour such as \"#102030\", or null");
    }
    if (colour) {
        snprintf(look->background, sizeof look->background, "%s", colour);
    }
    return true;
}

static bool read_look(const struct reader *reader, struct look *look) {
    if (read_member(reader, "clip")) {
        look->has_clip = !read_is_null(reader, "clip");
    }
    return read_only(reader, look_fields) && read_background(reader, look) &&
           read_between(reader, "exposure", -most_stops, most_stops, &look->exposure) &&
           (!look->has_clip || read_text(reader, "clip", look->clip));
}

struct look scene_choice_look(const struct scene_choice *choice, const char *file) {
    for (size_t i = 0; choice && i < choice->look_count; i++) {
        if (strcmp(choice->looks[i].file, file) == 0) {
            return choice->looks[i];
        }
    }
    struct look plain = {0};
    snprintf(plain.file, sizeof plain.file, "%s", file);
    return plain;
}

struct scene_choice *scene_choice_edit(const struct scene_choice *current, const char *file,
                                       const char *subject, const struct reader *body) {
    struct look look = scene_choice_look(current, subject);
    if (!read_look(body, &look)) {
        return NULL;
    }
    size_t count = current ? current->look_count : 0;
    struct scene_choice *edited = create(count + 1);
    snprintf(edited->file, sizeof edited->file, "%s", file);
    /* The latest comes first, so that a full list forgets the look that is longest unused. */
    if (*look.background || look.exposure != 0 || look.has_clip) {
        edited->looks[edited->look_count++] = look;
    }
    for (size_t i = 0; i < count && edited->look_count < MAX_LOOKS; i++) {
        if (strcmp(current->looks[i].file, subject) != 0) {
            edited->looks[edited->look_count++] = current->looks[i];
        }
    }
    return edited;
}

void look_emit(struct buffer *out, const struct look *look) {
    if (*look->background) {
        emit_string(out, "background", look->background);
    }
    if (look->exposure != 0) {
        emit_number(out, "exposure", look->exposure);
    }
    if (look->has_clip) {
        emit_string(out, "clip", look->clip);
    }
}

static void emit_record(struct buffer *out, const struct document *document,
                        enum record_form form) {
    (void)form;
    const struct scene_choice *choice = (const struct scene_choice *)document;
    emit_string(out, "file", choice->file);
    emit_array_begin(out, "looks");
    for (size_t i = 0; i < choice->look_count; i++) {
        emit_object_begin(out, NULL);
        emit_string(out, "file", choice->looks[i].file);
        look_emit(out, &choice->looks[i]);
        emit_object_end(out);
    }
    emit_array_end(out);
}

static struct document *read_record(const struct reader *record, const char *name,
                                    enum record_form form, const struct world *world) {
    (void)form;
    (void)world;
    const char *const *const fields[] = {(const char *const[]){"file", "looks", NULL},
                                         document_header_fields, NULL};
    const json_t *looks = NULL;
    if (strcmp(name, SCENE_CHOICE) != 0) {
        read_refuse(record, PROBLEM_INVALID_VALUE, "name", "must be \"%s\"", SCENE_CHOICE);
        return NULL;
    }
    if (!read_only_any(record, fields) || !read_array(record, "looks", MAX_LOOKS, &looks)) {
        return NULL;
    }
    struct scene_choice *choice = create(json_array_size(looks));
    bool is_valid = read_text(record, "file", choice->file);
    for (size_t i = 0; is_valid && i < json_array_size(looks); i++) {
        struct reader reader;
        struct look *look = &choice->looks[choice->look_count++];
        is_valid = (reader_init(&reader, json_array_get(looks, i), record->problem) &&
                    read_text(&reader, "file", look->file) && read_look(&reader, look)) ||
                   problem_within(record->problem, "looks[%zu]", i);
    }
    if (!is_valid) {
        document_release(&choice->document);
        return NULL;
    }
    return &choice->document;
}

const struct codec scene_choice_codec = {emit_record, read_record};
