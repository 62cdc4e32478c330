#include "daemon/codec/globe.h"

#include "protocol/json/emit.h"

bool globe_read(const struct reader *body, struct globe *globe) {
    const json_t *value = read_member(body, "globe");
    double radius = json_number_value(value);
    if (!value) {
        return true;
    }
    if (json_is_string(value) && strcasecmp(json_string_value(value), "wgs84") == 0) {
        *globe = GLOBE_WGS84;
    } else if (json_is_null(value) || (radius >= 1e-6 && radius <= 1e15)) {
        *globe = (struct globe){.radius = radius};
    } else {
        return read_refuse(body, PROBLEM_INVALID_VALUE, "globe",
                           "must be \"wgs84\", a radius from 1e-6 to 1e15, or null");
    }
    return true;
}

void globe_emit(struct buffer *out, const struct globe *globe) {
    if (globe->flattening > 0) {
        emit_string(out, "globe", "wgs84");
    } else if (globe_is_set(globe)) {
        emit_number(out, "globe", globe->radius);
    }
}

bool globe_read_or_assume(const struct reader *body, struct globe *globe) {
    if (!globe_is_set(globe) && (read_member(body, "latitude") || read_member(body, "longitude"))) {
        *globe = GLOBE_WGS84;
    }
    return globe_read(body, globe);
}
