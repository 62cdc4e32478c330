/* The option `ahead`: when a topic sends its coming views, and which updates it may then leave out.
 *
 * A write goes out as a plain update, as fast as to anyone, and that ends the future which the
 * subscribers had. The new one follows within milliseconds, and again each second. */
#pragma once

#include "daemon/api/topic.h"

/* The hub's: makes the futures that are due, in slices, so that many of them delay no tick. */
struct future_queue *future_queue_create(struct runtime *runtime);
void future_queue_destroy(struct future_queue *queue);

struct future *future_create(struct topic *topic);
/* Takes NULL. */
void future_destroy(struct future *future);

/* Whether a forecast that was made before the change still holds. */
bool change_is_foretold(const struct change *change);

/* Tells it of a change to something that the topic follows. */
void future_note_change(struct future *future, const struct change *change, bool is_foretold);

/* Whether the subscribers know the present state from a future. Takes NULL. */
bool future_is_running(const struct future *future);

/* Tells it that an update with no future has gone out. */
void future_restart(struct future *future);

/* Whether there is a future to send, and no stream of writes that would outdate it at once. */
bool future_is_wanted(const struct future *future);

/* Adds the member `future` to an update of the present state, for one subscriber. */
void future_append(const struct future *future, struct buffer *out);

/* Sends one to all the subscribers, now. */
void future_publish(struct future *future);
