#include "clients/cli/import/sgct_xml.h"

#include <stdlib.h>

#include "clients/cli/import/importer.h"
#include "protocol/base/alloc.h"

static const struct {
    const char *xml, *json;
} renamed[] = {
    {"mask", "blendmask"},  {"heading", "yaw"}, {"azimuth", "yaw"},
    {"elevation", "pitch"}, {"bank", "roll"},
};

/* Elements that may be repeated. */
static const char *const listed[] = {"node", "window", "viewport", "user", "tracker", NULL};
/* Attributes that are text even when they look like a number. */
static const char *const textual[] = {"name", "mesh", "blendmask", "blacklevelmask", "mpcdi", NULL};
static const char *const corners[] = {"lowerleft", "upperleft", "upperright"};

static json_t *object_from(const struct xml *element);

static json_t *value_from(const char *key, const struct xml *attribute) {
    const char *text = attribute->text.data ? attribute->text.data : "";
    char *end;
    double number = strtod(text, &end);
    if (choice_index(textual, key) >= 0) {
        return json_string(text);
    }
    if (strcasecmp(text, "true") == 0 || strcasecmp(text, "false") == 0) {
        return json_boolean(strcasecmp(text, "true") == 0);
    }
    return *text && !*end && isfinite(number) ? json_real(number) : json_string(text);
}

static json_t *plane_from(const struct xml *element) {
    json_t *plane = json_pack("{ss}", "type", "ProjectionPlane");
    size_t count = 0;
    for (const struct xml *child = element->first_child; child && count < ARRAY_LENGTH(corners);
         child = child->next) {
        if (!child->is_attribute) {
            json_object_set_new(plane, corners[count++], object_from(child));
        }
    }
    return plane;
}

static json_t *projection_from(const struct xml *element, const char *type) {
    json_t *projection = object_from(element);
    json_object_set_new(projection, "type", json_string(type));
    return projection;
}

/* With no w, x, y and z are degrees about those axes, in that order. */
static json_t *orientation_from(const struct xml *element) {
    static const char *const names[] = {"x", "y", "z"};
    json_t *orientation = object_from(element);
    struct quat turn = QUAT_IDENTITY;
    size_t count = 0;
    for (int i = 0; i < 3; i++) {
        const json_t *angle = json_object_get(orientation, names[i]);
        count += json_is_number(angle);
        turn = quat_multiply(
            turn, quat_from_axis_angle(vec3(i == 0, i == 1, i == 2), json_number_value(angle)));
    }
    if (count == 0 || count < json_object_size(orientation)) {
        return orientation;
    }
    json_decref(orientation);
    return json_pack("{sf sf sf sf}", "x", turn.x, "y", turn.y, "z", turn.z, "w", turn.w);
}

static void add_to_list(json_t *parent, const char *singular, json_t *item) {
    char *key = must_format("%ss", singular);
    if (!json_is_array(json_object_get(parent, key))) {
        json_object_set_new(parent, key, json_array());
    }
    json_array_append_new(json_object_get(parent, key), item);
    free(key);
}

static void add_element(json_t *parent, const char *key, const struct xml *element) {
    const char *suffix = strstr(key, "projection");
    const struct xml *only = xml_child(element, strcmp(key, "stereo") == 0 ? "type" : "value");
    if (choice_index(listed, key) >= 0) {
        add_to_list(parent, key, object_from(element));
    } else if (strcmp(key, "viewplane") == 0 || strcmp(key, "projectionplane") == 0) {
        json_object_set_new(parent, "projection", plane_from(element));
    } else if (strcmp(key, "fisheye") == 0) {
        /* At first a fisheye belonged to the window. */
        add_to_list(parent, "viewport",
                    json_pack("{so}", "projection", projection_from(element, "FisheyeProjection")));
    } else if (suffix && !suffix[strlen("projection")] && xml_is(element->parent, "Viewport")) {
        json_object_set_new(parent, "projection", projection_from(element, element->name));
    } else if (strcmp(key, "orientation") == 0) {
        json_object_set_new(parent, key, orientation_from(element));
    } else {
        json_object_set_new(parent, key, only ? value_from(key, only) : object_from(element));
    }
}

static json_t *object_from(const struct xml *element) {
    json_t *object = json_object();
    for (const struct xml *child = element->first_child; child; child = child->next) {
        char *lower = lower_case_copy(child->name);
        const char *key = lower;
        for (size_t i = 0; i < ARRAY_LENGTH(renamed); i++) {
            if (strcmp(lower, renamed[i].xml) == 0) {
                key = renamed[i].json;
            }
        }
        if (child->is_attribute) {
            json_object_set_new(object, key, value_from(key, child));
        } else {
            add_element(object, key, child);
        }
        free(lower);
    }
    return object;
}

json_t *sgct_xml_to_json(const struct xml *cluster) {
    return object_from(cluster);
}
