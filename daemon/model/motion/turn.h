/* The several ways to spell one rotation in angles, and the turn between two rotations. */
#pragma once

#include "protocol/geometry/rotation.h"

/* The same rotation as `angles`, spelled as near to `reference` as it can be. It is not wrapped, so
 * the difference of the two is the short way round. Upright and level stays upright and level. */
struct angles angles_near(struct angles angles, struct angles reference);

/* Straight up or down, where yaw and roll are one, the same rotation with this roll. Any other is
 * returned as it is. */
struct angles angles_rolled_at_pole(struct angles angles, double roll);

/* Whether a turn between them can go by yaw and pitch alone, and so keep the horizon as it is. */
bool angles_share_roll(struct angles a, struct angles b);
