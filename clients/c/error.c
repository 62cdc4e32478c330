#include "clients/c/error.h"

#include <stdarg.h>
#include <stdio.h>

bool error_set(struct camrig_error *error, const char *code, const char *format, ...) {
    if (error) {
        *error = (struct camrig_error){0};
        snprintf(error->code, sizeof error->code, "%s", code);
        va_list values;
        va_start(values, format);
        vsnprintf(error->detail, sizeof error->detail, format, values);
        va_end(values);
    }
    return false;
}

static void copy_member(char *text, size_t size, const struct value *body, const char *key) {
    const char *value = value_string(value_member(body, key));
    if (value) {
        snprintf(text, size, "%s", value);
    }
}

void error_from_reply(struct camrig_error *error, int status, const struct value *body) {
    error_set(error, "failed", "The daemon answered %d", status);
    error->status = status;
    copy_member(error->code, sizeof error->code, body, "code");
    copy_member(error->field, sizeof error->field, body, "field");
    copy_member(error->detail, sizeof error->detail, body, "detail");
}
