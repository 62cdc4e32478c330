from __future__ import annotations

import re
import threading
from dataclasses import dataclass, field
from typing import Any, Callable

from ._errors import CamrigError, fresh, notify
from ._link import Link, encode, local_now
from ._timeline import Timeline
from ._view import View

AHEAD_SECONDS = 4


class Subscription:
    """Follows one document across reconnections. Any thread may use it."""

    def __init__(self, owner: Subscriptions, path: str, delay: float | None,
                 on_update: Callable[[Any], object] | None) -> None:
        self.path = path
        self._owner = owner
        self._delay = delay
        self._on_update = on_update
        self._timeline = Timeline(path, delay)
        self._topic: Topic | None = None
        self._error: CamrigError | None = None
        self._answered = threading.Event()

    @property
    def ready(self) -> bool:
        """Whether there is a view to sample. Once it is true, it stays so."""
        return self._timeline.known is not None

    @property
    def error(self) -> CamrigError | None:
        """Why no updates come: the link is down, the document is missing, or the daemon refused."""
        return self._owner.link_error or self._error

    def sample(self, time: float | None = None) -> View:
        """The view to draw when the daemon's clock reads `time`, by default now. It never waits.

        Without a link it plays what is known of the future, and then holds the last view. Until
        `ready`, it raises a CamrigError that says why.
        """
        view = self._timeline.sample(self._owner.link.clock.at(local_now()) if time is None else time)
        if view:
            return view
        if error := self.error:
            raise fresh(error)
        raise CamrigError(f"{self.path} has given no camera or view so far", "no_view")

    def close(self) -> None:
        self._on_update = None
        self._owner.link.post(lambda: self._owner.remove(self))

    def _tell(self, body: Any) -> None:
        self._error = CamrigError(f"There is no {self.path}", "not_found", 404) if body is None else None
        self._answered.set()
        notify(self._on_update, body)

    def _path_to_ask(self, daemon_sends_future: bool) -> str:
        """With a request for the future, if it draws from a clock."""
        route, _, query = self.path.partition("?")
        is_view = re.fullmatch(r"/v1/rigs/[^/]+/views/[^/]+/?", route)
        if not is_view and not re.fullmatch(r"/v1/cameras/[^/]+/?", route):
            return self.path
        pairs = [pair for pair in query.split("&") if pair]
        trails = is_view if self._delay is None else self._delay > 0
        if not daemon_sends_future:
            pairs = [pair for pair in pairs if not pair.startswith(("ahead=", "ticks="))]
        elif trails and not any(pair.startswith(("ahead=", "ticks=", "max_rate=")) for pair in pairs):
            pairs += [f"ahead={AHEAD_SECONDS}"] + (["ticks=true"] if self._on_update else [])
        return f"{route}?{'&'.join(pairs)}" if pairs else route


@dataclass
class Topic:
    """The daemon keeps one subscription for each path, so its readers share it."""

    path: str
    readers: list[Subscription] = field(default_factory=list)
    #: The last `update` or `gone`, and its body or a later tick's.
    update: dict[str, Any] | None = None
    value: Any = None
    must_retry: bool = False


class Subscriptions:
    """Lives on the link's thread."""

    def __init__(self, link: Link, on_error: Callable[[CamrigError], object]) -> None:
        self.link = link
        self.link_error: CamrigError | None = None
        self._on_error = on_error
        self._topics: dict[str, Topic] = {}
        #: False once this connection's daemon has refused `ahead`, as release 0.1.0 does.
        self._daemon_sends_future = True
        self._daemons_are_away = False

    def add(self, reader: Subscription) -> None:
        path = reader._path_to_ask(self._daemon_sends_future)
        is_new = path not in self._topics
        topic = reader._topic = self._topics.setdefault(path, Topic(path))
        topic.readers.append(reader)
        if topic.update:
            reader._timeline.add(topic.update.get("body"), topic.update.get("future"))
            reader._tell(topic.value)
        elif is_new or topic.readers[0]._error:
            self._request(topic)
        if self._daemons_are_away:
            reader._answered.set()

    def remove(self, reader: Subscription) -> None:
        topic, reader._topic = reader._topic, None
        if not topic:
            return
        topic.readers.remove(reader)
        if not topic.readers:
            del self._topics[topic.path]
            if self.link.up:
                # It fails only where the subscription was refused, which has been reported.
                self.link.send(encode("UNSUBSCRIBE", topic.path), lambda *_: None)

    def renew(self) -> None:
        readers = self._readers()
        self.link_error = None
        self._daemons_are_away = False
        self._daemon_sends_future = True
        self._topics = {}
        for reader in readers:
            reader._timeline.restart()
            self.add(reader)

    def stop_waiting(self) -> None:
        """Every daemon has been tried."""
        self._daemons_are_away = True
        for reader in self._readers():
            reader._answered.set()

    def retry(self) -> None:
        for topic in self._topics.values():
            if topic.must_retry:
                self._request(topic)

    def receive(self, message: dict[str, Any]) -> None:
        """Takes an `update`, a `tick` or a `gone`."""
        topic = self._topics.get(message["path"])
        if not topic:
            return
        body, future = message.get("body"), message.get("future")
        if message["type"] != "tick":
            topic.update = message
            for reader in topic.readers:
                reader._timeline.add(body, future)
        # A future may come with a state that has been told already.
        if future and body and topic.value and body.get("rev") == topic.value.get("rev"):
            return
        topic.value = body
        for reader in topic.readers:
            reader._tell(body)

    def report(self, path: str, error: CamrigError) -> None:
        for reader in self._topics[path].readers if path in self._topics else []:
            reader._error = error
            reader._answered.set()
        notify(self._on_error, error)

    def _readers(self) -> list[Subscription]:
        return [reader for topic in self._topics.values() for reader in topic.readers]

    def _request(self, topic: Topic) -> None:
        def answered(error: CamrigError | None, _: Any) -> None:
            if not error or error.status == 0 or self._topics.get(topic.path) is not topic:
                return
            is_older = error.code == "unknown_option" and error.field == "ahead"
            if is_older and topic.readers[0]._path_to_ask(False) != topic.path:
                self._daemon_sends_future = False
                for reader in self._topics.pop(topic.path).readers:
                    self.add(reader)
                return
            topic.must_retry = error.status >= 500
            self.report(topic.path, error)

        topic.must_retry = False
        if self.link.up:
            self.link.send(encode("SUBSCRIBE", topic.path), answered)
