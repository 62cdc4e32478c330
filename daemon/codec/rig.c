#include "daemon/codec/rig.h"

#include "daemon/codec/display.h"
#include "daemon/codec/geometry.h"
#include "daemon/codec/layout.h"
#include "daemon/codec/selection.h"
#include "daemon/codec/tracked.h"
#include "protocol/geometry/scalar.h"
#include "protocol/json/emit.h"

static const double longest_delay = 10;
static const double shortest_timeout = 0.001;
static const double longest_timeout = 60;

static const char *const mode_names[] = {"latest", "timed", "lockstep", NULL};

static const char *const own_fields[] = {
    "camera", "scale",    "aspect",  "head",  "eye_separation",   "sync", "show", "cut", "displays",
    "layout", "warnings", "tracked", "blend", "before_alignment", NULL};

static bool read_head(const struct reader *body, struct rig *rig) {
    struct reader head;
    return read_object(body, "head", &head) &&
           read_only(&head, (const char *const[]){"position", "quaternion", NULL}) &&
           read_rig_point(&head, "position", &rig->head.position) &&
           read_quat(&head, "quaternion", AXES_Y_UP, &rig->head.quaternion);
}

static bool read_sync(const struct reader *body, struct rig *rig) {
    struct reader sync;
    int mode = rig->sync.mode;
    bool read =
        read_object(body, "sync", &sync) &&
        read_only(&sync, (const char *const[]){"mode", "delay", "timeout", NULL}) &&
        read_choice(&sync, "mode", mode_names, &mode) &&
        read_between(&sync, "delay", 0, longest_delay, &rig->sync.delay) &&
        read_between(&sync, "timeout", shortest_timeout, longest_timeout, &rig->sync.timeout);
    rig->sync.mode = mode;
    return read;
}

static bool read_mark(const struct reader *show, struct rig *rig) {
    if (read_is_null(show, "mark")) {
        rig->show.marked[0] = '\0';
        rig->show.mark = (struct vec2){0, 0};
        return true;
    }
    struct reader mark;
    double point[2] = {rig->show.mark.x, rig->show.mark.y};
    bool read =
        read_object(show, "mark", &mark) &&
        read_only(&mark, (const char *const[]){"display", "point", NULL}) &&
        (!mark.object || (read_require(&mark, "display") && read_require(&mark, "point"))) &&
        read_name(&mark, "display", rig->show.marked) && read_numbers(&mark, "point", 2, point);
    rig->show.mark = (struct vec2){point[0], point[1]};
    return read;
}

/* true takes the coming revision, which no earlier markers have had. */
static bool read_markers(const struct reader *show, const struct world *world, struct rig *rig) {
    const json_t *given = read_member(show, "markers");
    double number = (double)rig->show.markers;
    if (json_is_true(given)) {
        number = (double)world_rev(world) + 1;
    } else if (json_is_false(given) || json_is_null(given)) {
        number = 0;
    } else if (!read_between(show, "markers", 1, 0x1p53, &number)) {
        return read_refuse(show, PROBLEM_INVALID_VALUE, "markers",
                           "must be true, false or the number that it had before");
    }
    rig->show.markers = (uint64_t)number;
    return true;
}

static bool read_show(const struct reader *body, const struct world *world, struct rig *rig) {
    struct reader show;
    return read_object(body, "show", &show) &&
           read_only(&show, (const char *const[]){"pattern", "overlay", "gamma_pattern", "mark",
                                                  "blackout", "identify", "markers", NULL}) &&
           read_markers(&show, world, rig) && read_bool(&show, "pattern", &rig->show.pattern) &&
           read_bool(&show, "overlay", &rig->show.overlay) &&
           read_bool(&show, "gamma_pattern", &rig->show.gamma_pattern) && read_mark(&show, rig);
}

static bool read_factor(const struct reader *body, const char *key, double *factor) {
    return read_positive(body, key, factor) &&
           read_between(body, key, GEOMETRY_SMALLEST, GEOMETRY_LARGEST, factor);
}

static bool read_aspect(const struct reader *body, struct rig *rig) {
    if (read_is_null(body, "aspect")) {
        rig->aspect = 0;
        return true;
    }
    return read_factor(body, "aspect", &rig->aspect);
}

/* Takes over `set`. If it says what the current one does, that stays, with all that was computed
 * from it. */
static void take_displays(struct rig *rig, const struct rig *current, struct display_set *set) {
    if (current && displays_match(set, current->displays)) {
        display_set_release(set);
        rig_set_displays(rig, display_set_retain(current->displays));
    } else {
        rig_set_displays(rig, set);
    }
}

static bool read_displays(const struct reader *body, const struct world *world,
                          const struct rig *current, struct rig *rig) {
    struct reader displays;
    if (!read_object(body, "displays", &displays)) {
        return false;
    }
    if (!displays.object && rig->displays->count > 0) {
        return true;
    }
    struct display_set *set = displays_read(&displays, rig->displays, world);
    if (set) {
        take_displays(rig, current, set);
    }
    return set != NULL;
}

/* A rig that was read, given a `layout` and written back still has its old displays, aspect and
 * blend. Those give way; any others that were given were meant. */
static bool read_layout(const struct reader *body, const struct rig *current, struct rig *rig) {
    struct reader layout;
    if (!read_object(body, "layout", &layout)) {
        return false;
    }
    if (!layout.object) {
        return true;
    }
    bool has_displays = read_member(body, "displays") != NULL;
    if (has_displays && !(current && rig->displays == current->displays)) {
        return read_refuse(body, PROBLEM_CONTRADICTION, "layout",
                           "replaces all displays, so it cannot be given together with displays");
    }
    struct layout_settings settings;
    struct display_set *set = layout_read(&layout, &settings);
    if (!set) {
        return false;
    }
    take_displays(rig, current, set);
    if (!read_member(body, "aspect") || (has_displays && rig->aspect == current->aspect)) {
        rig->aspect = settings.aspect;
    }
    if (!read_member(body, "blend") || (has_displays && rig->blend == current->blend)) {
        rig->blend = settings.blend;
    }
    return true;
}

/* It is replaced whole, and never merged. */
static bool read_before_alignment(const struct reader *body, const struct world *world,
                                  const struct rig *current, struct rig *rig) {
    if (read_is_null(body, "before_alignment")) {
        rig_set_before_alignment(rig, (struct arrangement){0});
        return true;
    }
    struct reader before;
    if (!read_object(body, "before_alignment", &before)) {
        return false;
    }
    if (!before.object) {
        return true;
    }
    struct rig *old = rig_create(rig->document.name);
    bool read = read_only(&before, (const char *const[]){"aspect", "blend", "displays", NULL}) &&
                read_aspect(&before, old) && read_bool(&before, "blend", &old->blend) &&
                read_displays(&before, world, NULL, old);
    const struct display_set *kept = current ? current->before_alignment.displays : NULL;
    if (kept && displays_match(old->displays, kept)) {
        rig_set_displays(old, display_set_retain(kept));
    }
    rig_set_before_alignment(rig, rig_arrangement(old));
    document_release(&old->document);
    return read;
}

static bool read_cut(const struct reader *body, const struct rig *current, struct rig *rig) {
    if (!read_bool(body, "cut", &rig->cut)) {
        return false;
    }
    bool came_along =
        read_member(body, "rev") &&
        (!current || current->cut || document_differs_from_read(body, &current->document));
    rig->cut = (rig->cut && !came_along) || (current && strcmp(rig->camera, current->camera) != 0);
    return true;
}

/* After the displays, since a write may make one and black it out. */
static bool read_covers(const struct reader *body, const struct rig *current, struct rig *rig) {
    const struct display_set *before = current ? current->displays : rig->displays;
    struct reader show;
    return read_object(body, "show", &show) &&
           selection_read(&show, "blackout", before, rig->displays, &rig->show.blackout) &&
           selection_read(&show, "identify", before, rig->displays, &rig->show.identify);
}

bool rig_read(const struct reader *body, const struct world *world, const struct rig *current,
              struct rig *rig) {
    const char *const *const known[] = {own_fields, document_header_fields, NULL};
    return read_only_any(body, known) && read_name(body, "camera", rig->camera) &&
           read_factor(body, "scale", &rig->scale) && read_aspect(body, rig) &&
           read_head(body, rig) && tracked_read(body, &rig->tracked) &&
           read_between(body, "eye_separation", 0, DISPLAY_LARGEST_LENGTH, &rig->eye_separation) &&
           read_sync(body, rig) && read_show(body, world, rig) &&
           read_before_alignment(body, world, current, rig) &&
           read_bool(body, "blend", &rig->blend) && read_displays(body, world, current, rig) &&
           read_layout(body, current, rig) && read_covers(body, current, rig) &&
           read_cut(body, current, rig);
}

bool rig_read_alignment(const struct reader *body, const struct world *world,
                        const struct rig *current, struct rig *rig) {
    double markers = 0;
    if (!read_only(body, (const char *const[]){"markers", "aspect", "blend", "displays", NULL}) ||
        !read_require(body, "markers") || !read_positive(body, "markers", &markers)) {
        return false;
    }
    if (markers != (double)rig->show.markers) {
        return read_refuse(body, PROBLEM_CONFLICT, "markers",
                           "are no longer those that the rig shows. Take a new photo");
    }
    rig->show.markers = 0;
    rig_set_before_alignment(rig, rig_arrangement(rig));
    return read_aspect(body, rig) && read_bool(body, "blend", &rig->blend) &&
           read_displays(body, world, NULL, rig) && read_covers(body, current, rig);
}

/* The two arrangements change places, so that an undo loses nothing either. */
bool rig_read_undo(const struct reader *body, const struct rig *current, struct rig *rig) {
    const struct arrangement *before = &current->before_alignment;
    if (!before->displays) {
        return problem_set(body->problem, PROBLEM_CONFLICT, NULL,
                           "the rig %s has no alignment to undo", rig->document.name);
    }
    rig->aspect = before->aspect;
    rig->blend = before->blend;
    rig_set_displays(rig, display_set_retain(before->displays));
    rig_set_before_alignment(rig, rig_arrangement(current));
    return read_only(body, (const char *const[]){NULL}) && read_covers(body, current, rig);
}

bool rig_check_camera(const struct rig *rig, const struct world *world, struct problem *problem) {
    return world_find(world, DOCUMENT_CAMERA, rig->camera) ||
           problem_set(problem, PROBLEM_INVALID_VALUE, "camera",
                       "there is no camera \"%s\" for the rig to ride on", rig->camera);
}

void rig_emit_settings(struct buffer *out, const struct rig *rig) {
    emit_string(out, "camera", rig->camera);
    emit_number(out, "scale", rig->scale);
    if (rig->aspect > 0) {
        emit_number(out, "aspect", rig->aspect);
    }

    emit_object_begin(out, "head");
    emit_vec3(out, "position", rig->head.position, AXES_Y_UP);
    emit_quat(out, "quaternion", rig->head.quaternion, AXES_Y_UP);
    emit_object_end(out);
    emit_number(out, "eye_separation", rig->eye_separation);
    tracked_emit(out, &rig->tracked);

    emit_object_begin(out, "sync");
    emit_string(out, "mode", mode_names[rig->sync.mode]);
    emit_number(out, "delay", rig->sync.delay);
    emit_number(out, "timeout", rig->sync.timeout);
    emit_object_end(out);

    emit_object_begin(out, "show");
    emit_bool(out, "pattern", rig->show.pattern);
    emit_bool(out, "overlay", rig->show.overlay);
    if (rig->show.gamma_pattern) {
        emit_bool(out, "gamma_pattern", true);
    }
    selection_emit(out, "blackout", &rig->show.blackout, rig->displays);
    selection_emit(out, "identify", &rig->show.identify, rig->displays);
    if (rig->show.markers) {
        emit_integer(out, "markers", rig->show.markers);
    }
    if (*rig->show.marked) {
        emit_object_begin(out, "mark");
        emit_string(out, "display", rig->show.marked);
        emit_numbers(out, "point", (double[]){rig->show.mark.x, rig->show.mark.y}, 2);
        emit_object_end(out);
    }
    emit_object_end(out);
    if (rig->blend) {
        emit_bool(out, "blend", true);
    }
}

void rig_emit_before_alignment(struct buffer *out, const struct rig *rig) {
    const struct arrangement *before = &rig->before_alignment;
    if (!before->displays) {
        return;
    }
    emit_object_begin(out, "before_alignment");
    if (before->aspect > 0) {
        emit_number(out, "aspect", before->aspect);
    }
    emit_bool(out, "blend", before->blend);
    displays_emit(out, "displays", before->displays);
    emit_object_end(out);
}

static void emit_record(struct buffer *out, const struct document *document,
                        enum record_form form) {
    const struct rig *rig = (const struct rig *)document;
    if (form == RECORD_LIVE) {
        emit_bool(out, "cut", rig->cut);
    }
    rig_emit_settings(out, rig);
    displays_emit(out, "displays", rig->displays);
    rig_emit_before_alignment(out, rig);
}

static struct document *read_record(const struct reader *record, const char *name,
                                    enum record_form form, const struct world *world) {
    struct rig *rig = rig_create(name);
    /* A stored rig is kept even if its camera could not be read; its views wait for that. */
    if (!rig_read(record, world, NULL, rig) ||
        (form == RECORD_BACKUP && !rig_check_camera(rig, world, record->problem))) {
        document_release(&rig->document);
        return NULL;
    }
    return &rig->document;
}

const struct codec rig_codec = {emit_record, read_record};
