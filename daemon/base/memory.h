/* Running out of memory ends the daemon, so whatever needs much of it asks here first. Any thread
 * may. */
#pragma once

#include <stdbool.h>

#include "protocol/base/buffer.h"

/* Whether the limits of the process, its cgroup and the machine allow `bytes` more, and leave some
 * for the show. */
bool memory_has_room(size_t bytes);

/* buffer_reserve(), if there is room. */
bool memory_reserve(struct buffer *buffer, size_t extra);
