/* What a control surface has been told, by OSC address. It decides what to send, and knows an echo.
 * `struct feedback feedback = {0}` has told nothing. */
#pragma once

#include "daemon/output/driver.h"
#include "protocol/base/map.h"

struct feedback {
    struct map controls; /* by address */
    uint64_t round;
    double last_original; /* when an input last heard anything but an echo */
};

void feedback_finish(struct feedback *feedback);

/* Sends the arguments, and takes them over, unless the surface shows them already. A button is set
 * to 0 by the first round in which it is not shown. */
void feedback_show(struct feedback *feedback, const struct output_turn *turn, const char *address,
                   json_t *arguments, bool is_button);
void feedback_end_round(struct feedback *feedback, const struct output_turn *turn);

bool feedback_is_echo(struct feedback *feedback, const char *address, const json_t *arguments,
                      double now);
