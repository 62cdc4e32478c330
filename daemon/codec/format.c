#include "daemon/codec/format.h"

#include <assert.h>
#include <stdlib.h>

#include "daemon/codec/exhibit.h"
#include "daemon/codec/plan.h"
#include "daemon/model/camera.h"
#include "daemon/model/motion/path.h"
#include "daemon/model/preset.h"
#include "daemon/model/rig/rig.h"
#include "protocol/base/alloc.h"

static bool has_order(const struct document *document) {
    return preset_order(document) > 0;
}

static bool has_key_notes(const struct document *document) {
    const struct path *path = (const struct path *)document;
    for (size_t i = 0; i < path->key_count; i++) {
        if (path->keys[i].label[0] || path->keys[i].pause > 0) {
            return true;
        }
    }
    return false;
}

static bool has_tracked_things(const struct document *rig) {
    return ((const struct rig *)rig)->tracked.count > 0;
}

static bool has_preset_data(const struct document *document) {
    return ((const struct preset *)document)->data != NULL;
}

static bool has_key_events(const struct document *document) {
    return ((const struct path *)document)->event_count > 0;
}

static bool has_scene_clock(const struct document *document) {
    return ((const struct camera *)document)->clock.is_set;
}

static bool has_warp(const struct document *document) {
    const struct rig *rig = (const struct rig *)document;
    return rig_has_warps(rig) || rig->show.gamma_pattern || *rig->show.marked;
}

static bool has_alignment(const struct document *document) {
    const struct rig *rig = (const struct rig *)document;
    return rig->show.markers || rig->before_alignment.displays;
}

static bool has_display_for_one_eye(const struct document *document) {
    const struct display_set *set = ((const struct rig *)document)->displays;
    bool found = false;
    for (size_t i = 0; !found && i < set->count; i++) {
        found = set->items[i].eye != EYE_MIDDLE;
    }
    return found;
}

static bool has_globe(const struct document *document) {
    if (document->kind == DOCUMENT_PRESET) {
        return globe_is_set(&((const struct preset *)document)->globe);
    }
    if (document->kind == DOCUMENT_PATH) {
        return globe_is_set(&((const struct path *)document)->globe);
    }
    return globe_is_set(&((const struct camera *)document)->limits.globe);
}

static bool has_covers(const struct document *document) {
    const struct rig *rig = (const struct rig *)document;
    return !selection_is_empty(&rig->show.blackout) || !selection_is_empty(&rig->show.identify);
}

/* Each kind has a row, and so has each member or value that came after its kind.
 * tests/system/formats.test.mjs fails for one that is missing. */
static const struct feature features[] = {
    {2, DOCUMENT_BLOB, "a stored mesh or map", NULL},
    {1, DOCUMENT_PRESET, "a preset", NULL},
    {2, DOCUMENT_PRESET, "a preset's order", has_order},
    {2, DOCUMENT_PRESET, "a preset's data", has_preset_data},
    {2, DOCUMENT_PRESET, "a globe", has_globe},
    {2, DOCUMENT_PRESET, "a preset that is kept from visitors", document_bars_visitors},
    {1, DOCUMENT_PATH, "a path", NULL},
    {2, DOCUMENT_PATH, "a key's label or pause", has_key_notes},
    {2, DOCUMENT_PATH, "a key's events", has_key_events},
    {2, DOCUMENT_PATH, "a globe", has_globe},
    {1, DOCUMENT_CAMERA, "a camera", NULL},
    {APPROACH_FORMAT, DOCUMENT_CAMERA, "a transition under way", plan_has_approach},
    {2, DOCUMENT_CAMERA, "a scene clock", has_scene_clock},
    {2, DOCUMENT_CAMERA, "a globe", has_globe},
    {2, DOCUMENT_CAMERA, "a setting for visitors or for idling", exhibit_is_used},
    {2, DOCUMENT_CAMERA, "a visitor's turn", exhibit_has_turns},
    {2, DOCUMENT_SCREEN, "a paired screen", NULL},
    {2, DOCUMENT_RECORDING, "a recording", NULL},
    {2, DOCUMENT_CLIP, "a recording", NULL},
    {2, DOCUMENT_CUE, "an event", NULL},
    {2, DOCUMENT_EVENT, "an event", NULL},
    {1, DOCUMENT_RIG, "a rig", NULL},
    {2, DOCUMENT_RIG, "blackout or identify", has_covers},
    {2, DOCUMENT_RIG, "a warp, a blend or a curved display", has_warp},
    {2, DOCUMENT_RIG, "a display for one eye", has_display_for_one_eye},
    {2, DOCUMENT_RIG, "markers or an alignment", has_alignment},
    {2, DOCUMENT_RIG, "a tracked thing", has_tracked_things},
    {2, DOCUMENT_SCENE, "a choice of scene, or its look", NULL},
    {2, DOCUMENT_CALIBRATION, "a tracker's calibration", NULL},
};

static const struct feature *feature_of_kind(enum document_kind kind) {
    const struct feature *found = NULL;
    for (size_t i = 0; !found && i < ARRAY_LENGTH(features); i++) {
        if (features[i].kind == kind && !features[i].is_used) {
            found = &features[i];
        }
    }
    assert(found);
    return found;
}

/* No backup holds these. */
static bool passes(const struct feature *feature) {
    return feature->is_used == plan_has_approach || feature->is_used == exhibit_has_turns;
}

static const struct feature *newest_feature(const struct document *document, bool only_lasting) {
    const struct feature *newest = feature_of_kind(document->kind);
    for (size_t i = 0; i < ARRAY_LENGTH(features); i++) {
        const struct feature *feature = &features[i];
        if (feature->kind == document->kind && feature->version > newest->version &&
            !(only_lasting && passes(feature)) && feature->is_used(document)) {
            newest = feature;
        }
    }
    assert(newest->version <= FORMAT_VERSION);
    return newest;
}

const struct feature *format_of_document(const struct document *document) {
    return newest_feature(document, false);
}

int format_of_kind(enum document_kind kind) {
    return feature_of_kind(kind)->version;
}

int format_of_world(const struct world *world) {
    int newest = 1;
    for (enum document_kind kind = 0; kind < DOCUMENT_KINDS; kind++) {
        if (!document_is_backed_up(kind)) {
            continue;
        }
        const struct document **documents = world_list(world, kind);
        for (const struct document **document = documents; *document; document++) {
            int version = newest_feature(*document, true)->version;
            if (version > newest) {
                newest = version;
            }
        }
        free(documents);
    }
    return newest;
}
