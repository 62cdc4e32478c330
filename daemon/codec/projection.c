#include "daemon/codec/projection.h"

#include "protocol/geometry/projection_edit.h"
#include "protocol/geometry/scalar.h"
#include "protocol/json/emit.h"

/* In the order of their enums. */
static const char *const type_names[] = {"perspective",  "frustum", "intrinsics",
                                         "orthographic", "oblique", NULL};
static const char *const style_names[] = {"cavalier", "cabinet", NULL};

enum {
    POSITIVE = LENS_FOCAL_LENGTH | LENS_FX | LENS_FY | LENS_WIDTH | LENS_HEIGHT | LENS_ASPECT,
    /* For these null means infinite, the camera's distance, and none. */
    NULLABLE = LENS_FAR | LENS_PLANE | LENS_SHIFT,
};

static bool read_opening_angle(const struct reader *lens, const char *key, double *angle) {
    return read_number(lens, key, angle) &&
           ((*angle > 0 && *angle < 180) ||
            read_refuse(lens, PROBLEM_INVALID_VALUE, key,
                        "must be above 0 and below 180 degrees, not %g", *angle));
}

static bool read_shear_angle(const struct reader *lens, const char *key, double *angle) {
    return read_number(lens, key, angle) &&
           (remainder(*angle, 180) != 0 ||
            read_refuse(lens, PROBLEM_INVALID_VALUE, key,
                        "must not be %g, which projects along the picture; 90 is no shear",
                        *angle));
}

static bool read_field(const struct reader *lens, unsigned field, struct projection *values) {
    const char *key = lens_field(field)->name;
    double *numbers = lens_numbers(values, field);
    if (field & NULLABLE && read_is_null(lens, key)) {
        numbers[0] = field == LENS_FAR ? INFINITY : 0;
        return true;
    }
    int choice = 0;
    bool fits;
    switch (field) {
    case LENS_TYPE:
        fits = read_choice(lens, key, type_names, &choice);
        values->type = choice;
        return fits;
    case LENS_STYLE:
        fits = read_choice(lens, key, style_names, &choice);
        values->style = choice;
        return fits;
    case LENS_FOVY:
    case LENS_FOVX:
        return read_opening_angle(lens, key, numbers);
    case LENS_THETA:
    case LENS_PHI:
        return read_shear_angle(lens, key, numbers);
    case LENS_SENSOR:
        return read_numbers(lens, key, 2, numbers) &&
               ((numbers[0] > 0 && numbers[1] > 0) ||
                read_refuse(lens, PROBLEM_INVALID_VALUE, key, "must be two sizes above 0"));
    case LENS_SHIFT:
        return read_numbers(lens, key, 2, numbers);
    case LENS_PLANE:
        values->has_plane = true;
        return read_number(lens, key, numbers);
    default:
        return field & POSITIVE ? read_positive(lens, key, numbers)
                                : read_number(lens, key, numbers);
    }
}

static bool read_edit(const struct reader *lens, struct projection_edit *edit) {
    const char *known[LENS_FIELD_COUNT + 1] = {0};
    for (int i = 0; i < LENS_FIELD_COUNT; i++) {
        known[i] = lens_fields[i].name;
    }
    json_t *object = (json_t *)lens->object;
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        int index = choice_index(known, json_object_iter_key(at));
        if (index < 0) {
            return read_only(lens, known);
        }
        edit->given |= 1U << index;
        if (!read_field(lens, 1U << index, &edit->values)) {
            return false;
        }
    }
    return true;
}

static bool refuse_foreign(const struct reader *lens, unsigned fields, enum projection_type type) {
    unsigned field = fields & -fields;
    struct buffer takers = {0};
    for (int other = 0; type_names[other]; other++) {
        if (lens_fields_of_type(other) & field) {
            buffer_printf(&takers, "%s%s", takers.length ? " or " : "", type_names[other]);
        }
    }
    read_refuse(lens, PROBLEM_INVALID_VALUE, lens_field(field)->name,
                "does not apply to the type %s; it needs the type %s", type_names[type],
                buffer_text(&takers));
    buffer_finish(&takers);
    return false;
}

/* Of two ends in the wrong order it blames the upper only if the write moved that alone. */
static bool check_order(const struct reader *lens, const struct projection *p, unsigned moved,
                        unsigned lower, unsigned upper) {
    double low = *lens_numbers(p, lower);
    double high = *lens_numbers(p, upper);
    if (low < high) {
        return true;
    }
    if ((moved & (lower | upper)) == upper) {
        return read_refuse(lens, PROBLEM_INVALID_VALUE, lens_field(upper)->name,
                           "must be more than %s (%g), not %g", lens_field(lower)->name, low, high);
    }
    return read_refuse(lens, PROBLEM_INVALID_VALUE, lens_field(lower)->name,
                       "must be less than %s (%g), not %g", lens_field(upper)->name, high, low);
}

/* The field whose size is furthest from 1, as the likely cause of an overflow. */
static const char *most_extreme(const struct projection *values, unsigned fields) {
    const char *name = NULL;
    double record = -1;
    for (; fields; fields &= fields - 1) {
        for (size_t i = 0; i < lens_field(fields)->count; i++) {
            double number = lens_numbers(values, fields)[i];
            double orders = number == 0 || isinf(number) ? 0 : fabs(log10(fabs(number)));
            if (orders > record) {
                record = orders;
                name = lens_field(fields)->name;
            }
        }
    }
    return name;
}

static bool check(const struct reader *lens, const struct projection_edit *edit,
                  const struct projection *p, double distance) {
    struct frustum frustum = projection_frustum(p, distance, 0);
    if (frustum_is_valid(&frustum)) {
        return true;
    }
    if (!frustum.orthographic && p->near <= 0) {
        return read_refuse(lens, PROBLEM_INVALID_VALUE, "near", "must be above 0, not %g", p->near);
    }
    if (frustum.orthographic && isinf(p->far)) {
        return read_refuse(lens, PROBLEM_INVALID_VALUE, "far",
                           "must be a number: a parallel projection cannot be infinite");
    }
    return check_order(lens, p, edit->given, LENS_NEAR, LENS_FAR) &&
           (p->size_by != SIZE_BY_WINDOW ||
            (check_order(lens, p, edit->given, LENS_LEFT, LENS_RIGHT) &&
             check_order(lens, p, edit->given, LENS_BOTTOM, LENS_TOP))) &&
           read_refuse(lens, PROBLEM_INVALID_VALUE, most_extreme(&edit->values, edit->given),
                       "is so extreme that the matrix would overflow or be singular");
}

bool projection_read(const struct reader *body, const struct projection *current, double distance,
                     struct projection *projection) {
    struct reader lens;
    if (!read_object(body, "projection", &lens)) {
        return false;
    }
    if (!lens.object) {
        return true;
    }
    struct projection_edit edit = {0};
    if (!read_edit(&lens, &edit)) {
        return false;
    }
    struct projection result = *projection;
    struct projection_fault fault = projection_apply(&result, &edit, current, distance);
    if (fault.foreign) {
        return refuse_foreign(&lens, fault.foreign,
                              edit.given & LENS_TYPE ? edit.values.type : result.type);
    }
    if (fault.conflict) {
        unsigned second = fault.conflict & (fault.conflict - 1);
        return read_refuse(&lens, PROBLEM_CONTRADICTION, lens_field(second)->name,
                           "disagrees with %s; leave one of them out",
                           lens_field(fault.conflict)->name);
    }
    if (!check(&lens, &edit, &result, distance)) {
        return false;
    }
    *projection = result;
    return true;
}

void projection_emit(struct buffer *out, const struct projection *projection) {
    emit_object_begin(out, "projection");
    emit_string(out, "type", type_names[projection->type]);
    for (unsigned rest = lens_fields_in_use(projection) & ~LENS_TYPE; rest; rest &= rest - 1) {
        const struct lens_field_layout *field = lens_field(rest);
        if (field->count == 0) {
            emit_string(out, field->name, style_names[projection->style]);
        } else if (field->count == 1) {
            emit_number(out, field->name, *lens_numbers(projection, rest));
        } else {
            emit_numbers(out, field->name, lens_numbers(projection, rest), field->count);
        }
    }
    emit_object_end(out);
}
