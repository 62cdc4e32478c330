/* Some receivers send back whatever they get. Such an echo is old when it arrives, so as a write it
 * would cancel a motion and go round again. A message is therefore an echo if it repeats one of the
 * last second, and each that was sent accounts for one.
 *
 * A person may also repeat one, by turning a switch on, off and on. So where the receiver has not
 * just echoed an address, only what was sent since the last original message counts. */
#include "daemon/output/feedback.h"

#include <math.h>
#include <stdlib.h>

#include "daemon/input/osc_packet.h"
#include "protocol/base/alloc.h"

static const double echo_seconds = 1;
/* An echo may have been through text or another type of number. */
static const double tolerance = 1e-5;

struct sending {
    double time;
    json_t *arguments;
};

struct control {
    json_t *shown;
    json_t *heard; /* the last original message, or NULL */
    bool is_moved; /* by a person, and perhaps to where the target has not followed */
    bool is_button;
    bool is_echoed;
    uint64_t round;
    struct buffer unechoed; /* of struct sending, the oldest first */
};

static struct sending *sendings_of(const struct control *control, size_t *count) {
    *count = control->unechoed.length / sizeof(struct sending);
    return (struct sending *)control->unechoed.data;
}

static void forget_oldest(struct control *control, size_t count) {
    for (size_t i = 0; i < count; i++) {
        json_decref(((struct sending *)control->unechoed.data)[i].arguments);
    }
    buffer_consume(&control->unechoed, count * sizeof(struct sending));
}

static void forget_before(struct control *control, double time) {
    size_t count;
    const struct sending *sendings = sendings_of(control, &count);
    size_t old = 0;
    while (old < count && sendings[old].time < time) {
        old++;
    }
    if (old > 0) {
        forget_oldest(control, old);
        control->is_echoed = false;
    }
}

static void destroy_control(void *value) {
    struct control *control = value;
    forget_before(control, INFINITY);
    buffer_finish(&control->unechoed);
    json_decref(control->shown);
    json_decref(control->heard);
    free(control);
}

void feedback_finish(struct feedback *feedback) {
    map_finish(&feedback->controls, destroy_control);
}

static double number_of(const json_t *value) {
    double number = NAN;
    if (json_is_string(value)) {
        return option_numbers(json_string_value(value), ',', 1, &number) ? number : NAN;
    }
    return json_is_boolean(value) ? json_is_true(value) : json_number_value(value);
}

static bool are_alike(const json_t *first, const json_t *second) {
    bool alike = first && json_array_size(first) == json_array_size(second);
    for (size_t i = 0; alike && i < json_array_size(first); i++) {
        const json_t *a = json_array_get(first, i);
        const json_t *b = json_array_get(second, i);
        if (json_is_string(a) && json_is_string(b)) {
            alike = json_equal(a, b);
        } else {
            alike = fabs(number_of(a) - number_of(b)) <= tolerance * fmax(1, fabs(number_of(a)));
        }
    }
    return alike;
}

static void show(struct control *control, const struct output_turn *turn, const char *address,
                 json_t *arguments) {
    bool is_wrong = control->is_moved && !are_alike(control->heard, arguments);
    control->is_moved = false;
    if (turn->is_fresh || is_wrong || !are_alike(control->shown, arguments)) {
        struct buffer message = {0};
        osc_write_message(&message, address, arguments);
        turn->send(turn->context, message.data, message.length);
        buffer_finish(&message);
        json_decref(control->shown);
        control->shown = json_incref(arguments);
        forget_before(control, turn->now - echo_seconds);
        buffer_append(&control->unechoed, &(struct sending){turn->now, json_incref(arguments)},
                      sizeof(struct sending));
    }
    json_decref(arguments);
}

void feedback_show(struct feedback *feedback, const struct output_turn *turn, const char *address,
                   json_t *arguments, bool is_button) {
    struct control *control = map_get(&feedback->controls, address);
    if (!control) {
        control = must_alloc(sizeof *control);
        map_put(&feedback->controls, address, control);
    }
    control->is_button = is_button;
    control->round = feedback->round;
    show(control, turn, address, arguments);
}

struct round {
    uint64_t number;
    const struct output_turn *turn;
};

static void turn_off_unshown(const char *address, void *value, void *context) {
    struct control *control = value;
    const struct round *round = context;
    if (control->is_button && control->round != round->number) {
        show(control, round->turn, address, must_exist(json_pack("[f]", 0.0)));
    }
}

void feedback_end_round(struct feedback *feedback, const struct output_turn *turn) {
    map_each(&feedback->controls, turn_off_unshown, &(struct round){feedback->round++, turn});
}

bool feedback_is_echo(struct feedback *feedback, const char *address, const json_t *arguments,
                      double now) {
    struct control *control = map_get(&feedback->controls, address);
    if (control) {
        forget_before(control, now - echo_seconds);
        if (!control->is_echoed) {
            forget_before(control, feedback->last_original);
        }
        size_t count;
        const struct sending *sendings = sendings_of(control, &count);
        for (size_t i = 0; i < count; i++) {
            if (are_alike(sendings[i].arguments, arguments)) {
                forget_oldest(control, i + 1);
                control->is_echoed = true;
                return true;
            }
        }
        /* A fader that cannot show the true value is corrected once, not for ever. */
        control->is_moved |= !are_alike(control->heard, arguments);
        json_decref(control->heard);
        control->heard = json_incref((json_t *)arguments);
    }
    feedback->last_original = now;
    return false;
}
