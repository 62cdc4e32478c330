from __future__ import annotations

import math
from typing import Any, Mapping

DRIFT = 50e-6  # how fast two crystals may part
SLEW = 0.05  # how fast a correction is applied
STEP = 0.25  # an error beyond this would take too long to slew away
JITTER = 0.002  # a call that is this much slower than the best shows that more calls would help
CLOSE_ENOUGH = 0.001  # between the bounds


class Clock:
    """Estimates the daemon's clock as the middle of the tightest bounds that `time` calls gave."""

    def __init__(self, guessed_offset: float = 0) -> None:
        self.jittery = False
        self._lower = -math.inf
        self._upper = math.inf
        self._is_new_connection = True
        # At a local time, the offset in use and the one that it slews toward. Other threads read
        # this, so it is replaced whole.
        self._slew = (0.0, guessed_offset, guessed_offset)

    @property
    def wants_calls(self) -> bool:
        return self.jittery and self._upper - self._lower > CLOSE_ENOUGH

    def restart(self) -> None:
        self._is_new_connection = True

    def measure(self, sent: float, answer: float, received: float) -> None:
        steps = self._upper == math.inf
        current = self._offset_at(received)
        loosening = DRIFT * (received - self._slew[0])
        self._lower = max(self._lower - loosening, answer - received)
        self._upper = min(self._upper + loosening, answer - sent)
        if self._lower > self._upper:
            # One of the clocks jumped, as after a suspend: only the new call still holds.
            self._lower, self._upper = answer - received, answer - sent
            steps = self._is_new_connection
        self._is_new_connection = False
        self.jittery = received - sent - (self._upper - self._lower) > JITTER
        target = (self._lower + self._upper) / 2
        self._slew = (received, target if steps or abs(target - current) > STEP else current, target)

    def at(self, local: float) -> float:
        return local + self._offset_at(local)

    def _offset_at(self, local: float) -> float:
        updated, offset, target = self._slew
        most = SLEW * max(0, local - updated)
        return offset + min(most, max(-most, target - offset))


def scene_time(clock: Mapping[str, Any] | None, moment: float) -> float:
    if not clock:
        return moment
    shown: float = clock["at"]
    if clock["playing"]:
        shown += max(moment - clock["start"], 0) * clock["rate"]
    duration: float = clock.get("duration") or 0
    if not duration:
        return shown
    return shown % duration if clock.get("loop") else min(max(shown, 0), duration)
