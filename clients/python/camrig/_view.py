from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Sequence
from urllib.parse import parse_qsl

from ._clock import scene_time

Numbers = tuple[float, ...]


class Conventions(NamedTuple):
    """What the query of a path says about how to read its matrices."""

    row_major: bool
    left_handed: bool
    flips_y: bool

    @staticmethod
    def of(path: str) -> Conventions:
        options = dict(parse_qsl(path.partition("?")[2]))
        left_handed = options.get("axes", "").endswith("-left")
        return Conventions(options.get("order") == "row", left_handed, options.get("clip") == "vulkan")

    def reorder(self, matrix: Numbers) -> Numbers:
        """From the reader's order to column-major, or back."""
        return transpose(matrix) if self.row_major else matrix


@dataclass(frozen=True)
class Frustum:
    """The edges are on the near plane. A `far` of None is infinite. Only an oblique view has `shear`."""

    left: float
    right: float
    bottom: float
    top: float
    near: float
    far: float | None
    orthographic: bool
    shear: tuple[float, float] | None = None
    plane: float | None = None


@dataclass(frozen=True)
class View:
    """What to draw. Between two updates, all but the geometry is that of the earlier one."""

    rev: int
    time: float
    cut: bool
    delay: float
    data: Any
    clock: dict[str, Any] | None
    tracked: dict[str, dict[str, Any]]
    eye: Numbers
    #: x, y, z, w.
    quaternion: Numbers
    projection_matrix: Numbers
    #: Near, far and an oblique view's plane. A perspective far of 0 is none.
    _depths: Numbers = field(repr=False)
    _conventions: Conventions = field(repr=False)

    # A future has hundreds of steps, most of which are never drawn. So the rest is derived on demand.

    @cached_property
    def view_matrix(self) -> Numbers:
        rows = [(*axis, -dot(axis, self.eye)) for axis in axes_of(self.quaternion)]
        return self._conventions.reorder(transpose((*rows[0], *rows[1], *rows[2], 0.0, 0.0, 0.0, 1.0)))

    @cached_property
    def view_projection_matrix(self) -> Numbers:
        reorder = self._conventions.reorder
        p, v = reorder(self.projection_matrix), reorder(self.view_matrix)
        return reorder(tuple(dot(p[row::4], v[start:start + 4]) for start in (0, 4, 8, 12) for row in range(4)))

    @cached_property
    def frustum(self) -> Frustum:
        """Finds the edges by asking where the projection gives -1 and 1."""
        p = self._conventions.reorder(self.projection_matrix)
        near, far, plane = self._depths
        orthographic = p[11] == 0
        forward = 1 if self._conventions.left_handed else -1
        up = -1 if self._conventions.flips_y else 1
        depth, w = (plane, 1.0) if orthographic else (near, near)
        left, right = ((edge * w - p[8] * forward * depth - p[12]) / p[0] for edge in (-1, 1))
        bottom, top = ((edge * w - p[9] * forward * depth - p[13]) / p[5] for edge in (-up, up))
        frustum = Frustum(left, right, bottom, top, near, far if far or orthographic else None, orthographic)
        if orthographic and (p[8] or p[9]):
            return replace(frustum, shear=(forward * p[8] / p[0], forward * p[9] / p[5]), plane=plane)
        return frustum

    def scene_time(self, time: float) -> float:
        """The time to animate by. Give it the time that this view was sampled for."""
        return scene_time(self.clock, time - self.delay)


def view_of(body: Any, conventions: Conventions, delay: float | None = None) -> View | None:
    """A camera or a view as a view. Any other document gives None."""
    if not isinstance(body, dict) or not body.keys() >= {"eye", "quaternion", "projection_matrix"}:
        return None
    lens = body.get("frustum") or body.get("projection")
    if not lens:
        return None
    plane = lens.get("plane")
    if plane is None:
        plane = body.get("distance", 0) if lens.get("type") == "oblique" else 0
    return View(
        rev=body.get("rev", 0),
        time=body.get("time", 0),
        cut=body.get("cut", False),
        delay=body.get("delay", 0) if delay is None else delay,
        data=body.get("data"),
        clock=body.get("clock"),
        tracked=body.get("tracked", {}),
        eye=tuple(map(float, body["eye"])),
        quaternion=tuple(map(float, body["quaternion"])),
        projection_matrix=tuple(map(float, body["projection_matrix"])),
        _depths=(lens["near"], lens["far"] or 0, plane),
        _conventions=conventions,
    )


def interpolate(a: View, b: View, share: float) -> View:
    """The frustum is mixed as its matrix, which is linear in the head's position: so screens still meet."""
    tracked = {}
    for name, thing in a.tracked.items():
        to = b.tracked.get(name, thing)
        position = mix(thing["position"], to["position"], share)
        quaternion = slerp(thing["quaternion"], to["quaternion"], share)
        tracked[name] = {**thing, "position": position, "quaternion": quaternion}
    return replace(
        a,
        tracked=tracked,
        eye=mix(a.eye, b.eye, share),
        quaternion=slerp(a.quaternion, b.quaternion, share),
        projection_matrix=mix(a.projection_matrix, b.projection_matrix, share),
        _depths=mix_depths(a, b, share),
    )


def mix_depths(a: View, b: View, share: float) -> Numbers:
    """Clip depth is linear in distance for a parallel projection, and otherwise in its reciprocal.

    Each end counts by its slope.
    """
    orthographic = a.frustum.orthographic
    slopes = [view._conventions.reorder(view.projection_matrix)[10 if orthographic else 14] for view in (a, b)]
    weight = share * slopes[1] / (slopes[0] + (slopes[1] - slopes[0]) * share)

    def linear(depths: Numbers) -> Numbers:
        return depths if orthographic else tuple(1 / depth if depth else 0 for depth in depths)

    ends = a._depths[:2], b._depths[:2]
    near_and_far = ends[0] if ends[0] == ends[1] else linear(mix(linear(ends[0]), linear(ends[1]), weight))
    return near_and_far + mix(a._depths[2:], b._depths[2:], share)


def dot(a: Sequence[float], b: Sequence[float]) -> float:
    return sum(x * y for x, y in zip(a, b))


def mix(a: Sequence[float], b: Sequence[float], share: float) -> Numbers:
    return tuple(x + (y - x) * share for x, y in zip(a, b))


def normalised(values: Sequence[float]) -> Numbers:
    length = math.hypot(*values)
    return tuple(value / length for value in values)


def half_turn(a: Sequence[float], b: Sequence[float]) -> float:
    return math.acos(min(1, abs(dot(a, b))))


def slerp(a: Sequence[float], b: Sequence[float], share: float) -> Numbers:
    angle = half_turn(a, b)
    of_a, of_b = (1 - share, share) if angle < 1e-6 else (math.sin((1 - share) * angle), math.sin(share * angle))
    if dot(a, b) < 0:
        of_b = -of_b
    return normalised([x * of_a + y * of_b for x, y in zip(a, b)])


def axes_of(quaternion: Sequence[float]) -> tuple[Numbers, Numbers, Numbers]:
    """The eye's x, y and z in the world."""
    x, y, z, w = quaternion
    return (
        (1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)),
        (2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)),
        (2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)),
    )


def transpose(matrix: Numbers) -> Numbers:
    return matrix[0::4] + matrix[1::4] + matrix[2::4] + matrix[3::4]
