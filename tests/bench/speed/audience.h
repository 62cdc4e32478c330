/* A writer that plays a script to one server, and the subscribers who must hear it. */
#pragma once

#include "tests/bench/speed/contender.h"
#include "tests/bench/speed/script.h"

struct audience;

/* Connects the writer and a subscriber for each topic, and warms the server up, so that one with a
 * compiler at run time has used it. */
struct audience *audience_create(const struct contender *contender, int port,
                                 const struct script *script);
void audience_destroy(struct audience *audience);

/* Connects more subscribers, spread over the topics, until there are `count`. */
void audience_grow(struct audience *audience, int count);

/* Sends the script's next step and starts the clock. */
void audience_write(struct audience *audience);

/* Reads what has arrived, without waiting. Once the last subscriber has read its update, this stops
 * the clock, checks every update and returns the time taken. Until then it returns 0. */
double audience_poll(struct audience *audience);

/* One write, polled to its end. Polling never sleeps, which keeps the time that the generator's
 * core would take to wake out of the server's figures. */
double audience_step(struct audience *audience);

/* Sleeps until `time`, but answers pings as they come, as a real client does. */
void audience_rest(struct audience *audience, double time);
