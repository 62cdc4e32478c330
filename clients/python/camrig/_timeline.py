from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from dataclasses import replace
from itertools import accumulate, repeat
from typing import Any, Iterable, NamedTuple

from ._view import Conventions, View, half_turn, interpolate, normalised, view_of

SPARE = 1  # how far into the past a caller may sample, in seconds
MOST_UPDATES = 4096
ROUNDING = 1e-5  # more than the daemon rounds a step by: in seconds, world units and radians


class Known(NamedTuple):
    """In order of time: the newest update, what came before it, and the steps of its future."""

    newest: View
    views: list[View]
    times: list[float]

    def around(self, moment: float) -> tuple[View, View | None]:
        index = max(bisect_right(self.times, moment), 1)
        return self.views[index - 1], self.views[index] if index < len(self.views) else None


class Timeline:
    """The recent and the coming views of one camera or display. One thread adds, and any may sample."""

    def __init__(self, path: str, delay: float | None = None) -> None:
        self.known: Known | None = None
        self._conventions = Conventions.of(path)
        self._delay = delay
        self._is_new_connection = False

    def add(self, body: Any, future: dict[str, Any] | None = None) -> None:
        view = view_of(body, self._conventions, self._delay)
        if not view:
            return
        views = []
        if self.known:
            if self._is_new_connection:
                view = replace(view, cut=is_cut(view, *self.known.around(view.time - ROUNDING)))
            times = self.known.times
            end = bisect_left(times, view.time)
            start = max(0, end - MOST_UPDATES, bisect_right(times, view.time - view.delay - SPARE) - 1)
            views = self.known.views[start:end]
        self._is_new_connection = False
        views += [view, *steps_of(future, view)] if future else [view]
        self.known = Known(view, views, [each.time for each in views])

    def restart(self) -> None:
        """A new connection may bring a new clock, so only a future is worth more than the newest."""
        self._is_new_connection = True
        if self.known and self.known.views[-1] is self.known.newest:
            newest = self.known.newest
            self.known = Known(newest, [newest], [newest.time])

    def sample(self, time: float) -> View | None:
        known = self.known
        if not known:
            return None
        delay = known.newest.delay
        moment = time - delay
        held, following = known.around(moment)
        if delay == 0:
            return held if held.time > known.newest.time else known.newest
        if not following or following.cut or following.frustum.orthographic != held.frustum.orthographic:
            return held
        start = max(held.time, following.time - delay / 2)
        if moment <= start:
            return held
        return interpolate(held, following, (moment - start) / (following.time - start))


def is_cut(view: View, held: View, following: View | None) -> bool:
    """For the first update after a gap: whether it is somewhere else than expected."""
    expected = following or held
    moved = math.dist(held.eye, view.eye) - math.dist(held.eye, expected.eye)
    turned = half_turn(held.quaternion, view.quaternion) - half_turn(held.quaternion, expected.quaternion)
    return max(moved, turned) > ROUNDING or (following or view).cut


def decode(column: float | list[float]) -> Iterable[float]:
    """A column is a constant, or a base, a unit and third differences."""
    if not isinstance(column, list):
        return repeat(float(column))
    base, unit, *differences = column
    return [base + unit * units for units in accumulate(accumulate(accumulate(differences)))]


def steps_of(future: dict[str, Any], present: View) -> list[View]:
    depths = [future["near"], future["far"], future["plane"]]
    groups = future["eye"], future["quaternion"], future["projection_matrix"], depths
    rows = zip(decode(future["time"]), decode(future["cut"]), *(zip(*map(decode, group)) for group in groups))
    return [
        replace(present, time=time, cut=cut != 0, eye=eye, quaternion=normalised(quaternion),
                projection_matrix=projection, _depths=step_depths)
        for time, cut, eye, quaternion, projection, step_depths in rows
    ]
