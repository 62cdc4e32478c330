/* The body of a request to align, and whether its photos show what is needed. */
#include <stdio.h>
#include <stdlib.h>

#include "daemon/align/alignment.h"
#include "protocol/base/alloc.h"

enum {
    LEAST_MARKERS = 8,
    MOST_SIGHTINGS = 50000,
    MOST_NAMES = 6, /* in a message */
};

/* In cells. From here on a marker's cells run into each other. */
static const double much_blur = 0.3;

const char *const wall_kind_names[] = {"projectors", "panels", NULL};

static struct rect extent_of(double width, double height) {
    double longer = fmax(fabs(width), height);
    return (struct rect){{-width / longer, -height / longer}, {width / longer, height / longer}};
}

struct rect output_extent(const struct named_display *named) {
    int pixels[2];
    display_pixels(named, pixels);
    return extent_of(display_warp(named)->mirror ? -pixels[0] : pixels[0], pixels[1]);
}

struct rect photo_extent(const struct photo *photo) {
    return extent_of(photo->size[0], photo->size[1]);
}

double output_unit(const struct named_display *named) {
    int pixels[2];
    display_pixels(named, pixels);
    return fmax(pixels[0], pixels[1]) / 2;
}

struct catalogue {
    struct marker *markers;
    size_t count;
    const struct marker *by_code[MARKER_CODES];
    size_t last_photo[MARKER_CODES]; /* that showed it, from 1 */
};

/* Whether `array` is `count` numbers, none of them negative or huge. */
static bool take_numbers(const json_t *array, size_t count, double *values) {
    bool good = json_array_size(array) == count;
    for (size_t i = 0; good && i < count; i++) {
        values[i] = json_number_value(json_array_get(array, i));
        good = json_is_number(json_array_get(array, i)) && values[i] >= 0 && values[i] <= 1e6;
    }
    return good;
}

/* Every fifth marker is held out for each purpose, along slanted lines that reach all over. */
static enum sighting_use use_of(size_t index) {
    switch ((index + index / 20) % 5) {
    case 1:
        return USE_CHOOSE;
    case 3:
        return USE_JUDGE;
    default:
        return USE_FIT;
    }
}

static void add_sighting(struct alignment *alignment, const struct marker *marker, size_t index,
                         const double found[4]) {
    const struct named_display *named = &alignment->set.displays->items[marker->display];
    const struct photo *photo = &alignment->photos[alignment->photo_count];
    struct vec2 seen = {found[1] / photo->size[0], found[2] / photo->size[1]};
    alignment->sightings[alignment->sighting_count++] = (struct sighting){
        .photo = alignment->photo_count,
        .display = marker->display,
        .seen = rect_point(photo_extent(photo), seen),
        .drawn = rect_point(output_extent(named), marker->centre),
        .scale = found[3] / marker->cell * output_unit(named),
        .use = use_of(index),
    };
}

/* Markers of another time or rig have codes that this rig does not use, at least half of them. */
static bool take_markers(struct alignment *alignment, struct catalogue *catalogue,
                         const struct reader *reader, const json_t *list, const char *title) {
    size_t known = 0;
    size_t repeated = 0;
    const struct marker *twice = NULL;
    for (size_t i = 0; i < json_array_size(list); i++) {
        double found[4];
        if (!take_numbers(json_array_get(list, i), 4, found) || found[0] >= MARKER_CODES ||
            found[3] < 0.1) {
            return read_refuse(reader, PROBLEM_INVALID_VALUE, "markers",
                               "must each be [code, x, y, cell], as POST /v1/markers gives them");
        }
        size_t code = (size_t)found[0];
        const struct marker *marker = catalogue->by_code[code];
        known += marker != NULL;
        if (marker && catalogue->last_photo[code] > alignment->photo_count) {
            repeated++;
            twice = marker;
        } else if (marker) {
            catalogue->last_photo[code] = alignment->photo_count + 1;
            add_sighting(alignment, marker, (size_t)(marker - catalogue->markers), found);
        }
    }
    if (json_array_size(list) < LEAST_MARKERS) {
        return alignment_refuse(alignment,
                                "no markers can be read in %s. If the displays show them, it is "
                                "too blurred or from too far: hold still, tap to focus, fill the "
                                "frame and take it again",
                                title);
    }
    if (known < json_array_size(list) * 3 / 4) {
        return alignment_refuse(alignment,
                                "%s shows old markers, or those of another rig. Take a new one of "
                                "what this rig's displays show now",
                                title);
    }
    return repeated < 3 ||
           alignment_refuse(alignment,
                            "two screens in %s both show the display %s. Give each its own, and "
                            "take a new photo",
                            title, alignment->set.displays->items[twice->display].name);
}

static bool read_photo(struct alignment *alignment, struct catalogue *catalogue,
                       const struct reader *body, const json_t *photos) {
    size_t index = alignment->photo_count;
    char key[32];
    char title[32] = "the photo";
    snprintf(key, sizeof key, "photos[%zu]", index);
    if (json_array_size(photos) > 1) {
        snprintf(title, sizeof title, "photo %zu", index + 1);
    }
    struct reader reader = {json_array_get(photos, index), body->problem, body, key};
    struct photo *photo = &alignment->photos[index];
    const json_t *list = NULL;
    if (!json_is_object(reader.object)) {
        return read_refuse(body, PROBLEM_WRONG_TYPE, key, "must be a reply of POST /v1/markers");
    }
    if (!read_only(&reader, (const char *const[]){"size", "blur", "markers", NULL}) ||
        !read_between(&reader, "blur", 0, INFINITY, &photo->blur) ||
        !read_require(&reader, "markers") ||
        !read_array(&reader, "markers", MOST_SIGHTINGS - alignment->sighting_count, &list)) {
        return false;
    }
    if (!take_numbers(read_member(&reader, "size"), 2, photo->size) ||
        fmin(photo->size[0], photo->size[1]) < 1) {
        return read_refuse(&reader, PROBLEM_INVALID_VALUE, "size", "must be a width and a height");
    }
    if (photo->blur > much_blur && json_array_size(list) > 0) {
        return alignment_refuse(alignment,
                                "%s is too blurred. Hold still, tap to focus and take it again; if "
                                "the markers are tiny in it, take several from nearer",
                                title);
    }
    return take_markers(alignment, catalogue, &reader, list, title);
}

static bool read_corners(struct alignment *alignment, const struct reader *body) {
    const json_t *corners = read_member(body, "corners");
    alignment->has_corners = corners != NULL;
    for (size_t i = 0; corners && i < 4; i++) {
        const json_t *corner = json_array_get(corners, i);
        double given[3] = {0, 0, 0};
        if (json_array_size(corners) != 4 ||
            !(take_numbers(corner, 2, given) || take_numbers(corner, 3, given)) || given[0] > 1 ||
            given[1] > 1 || given[2] >= (double)alignment->photo_count) {
            return read_refuse(body, PROBLEM_INVALID_VALUE, "corners",
                               "must be four points within the photos, each [x, y] in fractions or "
                               "[x, y, photo]");
        }
        size_t photo = (size_t)given[2];
        alignment->corners[i] =
            (struct photo_point){photo, rect_point(photo_extent(&alignment->photos[photo]),
                                                   (struct vec2){given[0], given[1]})};
    }
    return corners || !read_member(body, "aspect") ||
           read_refuse(body, PROBLEM_CONTRADICTION, "aspect",
                       "is that of the marked screen, so it needs corners");
}

/* Enough markers, over at least a third of the output each way. */
static bool is_seen(struct alignment *alignment, const struct catalogue *catalogue,
                    size_t display) {
    struct display_quality *quality = &alignment->quality[display];
    struct rect reach = EMPTY_RECT;
    for (size_t i = 0; i < catalogue->count; i++) {
        const struct marker *marker = &catalogue->markers[i];
        quality->shown += marker->display == display;
        if (marker->display == display && catalogue->last_photo[marker->code] > 0) {
            quality->seen++;
            rect_include(&reach, marker->centre);
        }
    }
    return quality->seen >= LEAST_MARKERS &&
           fmin(reach.high.x - reach.low.x, reach.high.y - reach.low.y) > 1 / 3.0;
}

static bool check_displays(struct alignment *alignment, const struct catalogue *catalogue) {
    const struct display_set *set = alignment->set.displays;
    struct buffer names = {0};
    size_t lacking = 0;
    size_t unsized = 0;
    for (size_t i = 0; i < set->count; i++) {
        unsized += set->items[i].pixels[0] == 0;
        if (!is_seen(alignment, catalogue, i) && lacking++ < MOST_NAMES) {
            buffer_printf(&names, "%s%.24s", lacking > 1 ? ", " : "", set->items[i].name);
        }
    }
    if (lacking > MOST_NAMES) {
        buffer_printf(&names, " and %zu more", lacking - MOST_NAMES);
    }
    if (lacking > 0) {
        alignment_refuse(
            alignment,
            "too little or nothing can be read of %s. Check that each display shows "
            "its markers, and get all of it into a sharp photo, or add one from nearer",
            buffer_text(&names));
    }
    if (unsized > 0) {
        alignment_warn(alignment,
                       "%zu of the displays have no pixels, so their shape is a guess and the "
                       "picture may be stretched",
                       unsized);
    }
    buffer_finish(&names);
    return lacking == 0;
}

bool alignment_read(struct alignment *alignment, const json_t *body) {
    struct reader reader;
    const json_t *photos = NULL;
    int kind = WALL_UNKNOWN;
    if (!reader_init(&reader, body, alignment->problem) ||
        !read_only(&reader, (const char *const[]){"photos", "corners", "aspect", "kind", NULL}) ||
        !read_require(&reader, "photos") || !read_array(&reader, "photos", MAX_PHOTOS, &photos) ||
        !read_between(&reader, "aspect", 0.01, 100, &alignment->aspect) ||
        !read_choice(&reader, "kind", wall_kind_names, &kind)) {
        return false;
    }
    alignment->kind = kind;
    alignment->warnings = json_array();
    alignment->sightings = must_alloc(MOST_SIGHTINGS * sizeof *alignment->sightings);
    alignment->quality = must_alloc(alignment->set.displays->count * sizeof *alignment->quality);
    struct catalogue *catalogue = must_alloc(sizeof *catalogue);
    catalogue->markers = markers_list(&alignment->set, &catalogue->count);
    for (size_t i = 0; i < catalogue->count; i++) {
        catalogue->by_code[catalogue->markers[i].code] = &catalogue->markers[i];
    }
    bool good = json_array_size(photos) > 0 || alignment_refuse(alignment, "photos is empty");
    for (; good && alignment->photo_count < json_array_size(photos); alignment->photo_count++) {
        good = read_photo(alignment, catalogue, &reader, photos);
    }
    good = good && read_corners(alignment, &reader) && check_displays(alignment, catalogue);
    free(catalogue->markers);
    free(catalogue);
    return good;
}

void alignment_finish(struct alignment *alignment) {
    json_decref(alignment->warnings);
    fit_finish(&alignment->fit);
    free(alignment->sightings);
    free(alignment->misses);
    free(alignment->quality);
    free(alignment->outlines);
}
