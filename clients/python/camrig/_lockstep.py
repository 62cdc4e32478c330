from __future__ import annotations

import threading
from dataclasses import dataclass
from typing import Any, Callable, Sequence
from urllib.parse import quote

from ._clock import scene_time
from ._errors import CamrigError, notify
from ._link import Link, encode
from ._view import Conventions, View, view_of


@dataclass(frozen=True)
class Frame:
    number: int
    #: The frame's own time, the same on every node.
    moment: float
    scene_time: float
    #: By display. With `stereo=both` the keys are `DISPLAY/left` and `DISPLAY/right`.
    views: dict[str, View]


class Lockstep:
    """One node's part in the frames of one rig: `wait_frame`, draw out of sight, `ready`, `wait_swap`, show.

    Each wait has a limit, so that the program's loop goes on without a daemon.
    """

    def __init__(self, link: Link, rig: str, displays: Sequence[str] | None, query: str,
                 on_error: Callable[[CamrigError], object]) -> None:
        #: Why joining is refused, as when the rig lacks a display. The node keeps trying.
        self.error: CamrigError | None = None
        self._link = link
        self._path = f"/v1/rigs/{quote(rig, safe='')}"
        options = f"?{query}" if query else ""
        self._request = encode("POST", f"{self._path}/join{options}", {"displays": displays} if displays else {})
        self._conventions = Conventions.of(options)
        self._on_error = on_error
        self._left = False
        self._has_heard = False
        self._changed = threading.Condition()
        #: Told and not yet taken.
        self._next: dict[str, Any] | None = None
        #: The number of the frame that was taken, while its swap is still to come.
        self._awaited: int | None = None

    def wait_frame(self, timeout: float = 0.1) -> Frame | None:
        """The newest frame that has not been taken, or None if none comes in time."""
        with self._changed:
            message = self._changed.wait_for(lambda: self._next, timeout)
            if not message:
                return None
            self._next = None
            self._awaited = None if message.get("swapped") else message["frame"]
        body = message["body"]
        views = {}
        for display, each in body["views"].items():
            eyes = {display: each} if "eye" in each else {f"{display}/{eye}": each[eye] for eye in ("left", "right")}
            views.update({key: view for key, one in eyes.items() if (view := view_of(one, self._conventions))})
        return Frame(message["frame"], message["time"], scene_time(body.get("clock"), message["time"]), views)

    def ready(self, frame: Frame) -> None:
        def send() -> None:
            if self._link.up and not self._left:
                # It fails only for a frame of an earlier connection.
                self._link.send(encode("POST", f"{self._path}/ready", {"frame": frame.number}), lambda *_: None)

        self._link.post(send)

    def wait_swap(self, timeout: float = 1) -> bool:
        """Whether it is time to show the frame: all are ready, a newer frame has come, or the link is lost."""
        with self._changed:
            return self._changed.wait_for(lambda: self._awaited is None, timeout)

    def leave(self) -> None:
        def send() -> None:
            if self._link.up:
                # It fails only if the node had not joined.
                self._link.send(encode("POST", f"{self._path}/leave"), lambda *_: None)

        self._left = True
        self._interrupt()
        self._link.post(send)

    def _join(self) -> None:
        def answered(error: CamrigError | None, _: Any) -> None:
            if error and error.status == 0:
                return
            if error and str(error) != str(self.error):
                notify(self._on_error, error)
            self.error = error

        if self._link.up and not self._left:
            self._link.send(self._request, answered)

    def _join_if_silent(self) -> None:
        if not self._has_heard:
            self._join()
        self._has_heard = False

    def _interrupt(self) -> None:
        with self._changed:
            self._next = self._awaited = None
            self._changed.notify_all()

    def _receive(self, message: dict[str, Any]) -> None:
        """Takes a `frame`, a `swap` or a `gone`."""
        if message["type"] == "gone":
            self._interrupt()
            return
        self._has_heard = True
        with self._changed:
            if message["type"] == "frame":
                self._next, self._awaited = message, None
            elif self._next:
                self._next["swapped"] = message["frame"] >= self._next["frame"]
            elif self._awaited is not None and message["frame"] >= self._awaited:
                self._awaited = None
            self._changed.notify_all()
