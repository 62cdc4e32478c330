from __future__ import annotations

import re
import threading
from collections import deque
from typing import Any, NamedTuple

from ._link import local_now
from ._subscriptions import Subscription, Subscriptions

MOST_WAITING = 65536  # for a program that takes nothing


class DueEvents(NamedTuple):
    events: list[dict[str, Any]]
    #: Events just before these were no longer kept.
    missed: bool


class Events:
    """Gathers the events of one camera, each once and in order, across reconnections."""

    def __init__(self, owner: Subscriptions, path: str, delay: float | None) -> None:
        self._owner = owner
        self._path = "/".join(re.split("[/?]", path)[:4]) + "/events"
        self._own_delay = delay
        self._delay = 0.0
        self._last: int | None = None
        self._closed = False
        self._lock = threading.Lock()
        #: None stands for events that were lost.
        self._queue: deque[dict[str, Any] | None] = deque()
        self._subscription = Subscription(owner, self._path, None, self._receive)

    def take(self, time: float | None = None) -> DueEvents:
        """Takes what is due in the picture for `time`: the one that `sample` gets, or a frame's `moment`."""
        if time is None:
            time = self._owner.link.clock.at(local_now())
        moment = time - (self._delay if self._own_delay is None else self._own_delay)
        events = []
        with self._lock:
            queue = self._queue
            missed = bool(queue) and queue[0] is None
            if missed:
                queue.popleft()
            while queue and (event := queue[0]) and event["time"] <= moment:
                events.append(event)
                queue.popleft()
        return DueEvents(events, missed)

    def close(self) -> None:
        self._closed = True
        self._owner.link.post(lambda: self._owner.remove(self._subscription))

    def _interrupt(self) -> None:
        """The next link goes on from the last event."""
        if self._last is not None:
            self._owner.remove(self._subscription)
            self._subscription = Subscription(self._owner, f"{self._path}?after={self._last}", None, self._receive)
            self._owner.add(self._subscription)

    def _receive(self, page: dict[str, Any] | None) -> None:
        if not page:
            return
        last = self._last
        self._delay = page["delay"]
        # A subscription that shares its path with another starts with that one's last page.
        self._last = max(last or 0, page["last"])
        if last is None or page["last"] <= last:
            return
        with self._lock:
            self._queue += [None, *page["events"]] if page.get("missed") else page["events"]
            while len(self._queue) > MOST_WAITING:
                self._queue.popleft()
                self._queue[0] = None
