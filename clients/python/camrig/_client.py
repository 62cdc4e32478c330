from __future__ import annotations

import math
import threading
from concurrent.futures import Future
from typing import Any, Callable, Iterable, Literal, Sequence

from ._address import Dialer, addresses_of, full_path
from ._errors import CamrigError, fresh, log, notify, refusal
from ._events import Events
from ._link import Link, encode, local_now
from ._lockstep import Lockstep
from ._subscriptions import Subscription, Subscriptions

#: `disconnected` lasts from the first failure until a daemon answers. Only `close` ends trying.
State = Literal["connecting", "connected", "disconnected", "closed"]


class Client:
    """A connection that mends itself. Any thread may use it. Paths may leave out `/v1/`, and may have a query.

    `urls` may be a list, or text with commas; a malformed one raises ValueError. `name` is how the
    client appears in `source` and `nodes`. `on_error` hears refusals that no caller gets, as of a
    `send`; they are logged by default. Callbacks run on the client's thread, so keep them short.
    """

    def __init__(
        self,
        urls: str | Iterable[str] = "127.0.0.1:7460",
        *,
        token: str | None = None,
        name: str | None = None,
        ca_file: str | None = None,
        on_state: Callable[[State, CamrigError | None], object] | None = None,
        on_error: Callable[[CamrigError], object] = log.warning,
    ) -> None:
        addresses = addresses_of(urls, name)
        self.state: State = "connecting"
        #: Why the state is `disconnected`. A `status` of 401 asks for another token.
        self.error: CamrigError | None = None
        self._on_state = on_state
        self._on_error = on_error
        self._changed = threading.Condition()
        self._untried = self._address_count = len(addresses)
        self._link = Link(addresses, Dialer(token, ca_file), self)
        self._subscriptions = Subscriptions(self._link, on_error)
        self._events: list[Events] = []
        self._locksteps: dict[str, Lockstep] = {}
        self._calls: set[Future[Any]] = set()
        self._link.thread.start()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def now(self) -> float:
        """The daemon's clock in seconds. Until the first connection it is the local Unix time."""
        return self._link.clock.at(local_now())

    def call(self, method: str, path: str, body: Any = None, *, if_rev: int | None = None,
             connect_timeout: float = 5) -> Any:
        """Waits for the body of the reply, or raises CamrigError. A call is never repeated."""
        if threading.current_thread() is self._link.thread:
            raise RuntimeError("A callback cannot wait for a reply: use send()")
        request = encode(method, full_path(path), body, if_rev=if_rev)
        reply: Future[Any] = Future()

        def answered(error: CamrigError | None, answer: Any) -> None:
            with self._changed:
                if reply not in self._calls:
                    return
                self._calls.remove(reply)
            if error:
                reply.set_exception(fresh(error))
            else:
                reply.set_result(answer)

        def send() -> None:
            if self._link.up:
                self._link.send(request, answered)
            else:
                answered(self._why_not_connected(), None)

        with self._changed:
            self._changed.wait_for(
                lambda: self.state in ("connected", "closed") or (self.error and self.error.status), connect_timeout)
            if self.state != "connected":
                raise self._why_not_connected()
            self._calls.add(reply)
        self._link.post(send)
        return reply.result()

    def send(self, method: str, path: str, body: Any = None) -> bool:
        """A call with no reply, for live input. Without a connection it is dropped, and the result is false."""
        request = encode(method, full_path(path), body)
        if self.state != "connected":
            return False
        self._link.post(lambda: self._link.send(request) if self._link.up else None)
        return True

    def subscribe(self, path: str, on_update: Callable[[Any], object] | None = None, *,
                  delay: float | None = None, wait: float = 3) -> Subscription:
        """Follows anything that can be read. `on_update` gets each state, or None while there is none.

        `delay` is how far `sample` trails the daemon: by default the rig's, or 0 for a camera. This
        returns once the first state or a failure is known, and after `wait` seconds at the latest.
        """
        check_delay(delay)
        subscription = Subscription(self._subscriptions, full_path(path), delay, on_update)
        self._start(subscription, wait)
        return subscription

    def events(self, path: str, *, delay: float | None = None, wait: float = 3) -> Events:
        """Gathers the events of a camera from now on. `path` may be a rig's or a view's."""
        check_delay(delay)
        events = Events(self._subscriptions, full_path(path), delay)
        first = events._subscription
        self._link.post(lambda: self._events.append(events))
        self._start(first, wait)
        return events

    def join(self, rig: str, displays: str | Sequence[str] | None = None, *, query: str = "") -> Lockstep:
        """Draws in step with the other nodes of a rig. `query` has options of `views`, such as `stereo=both`."""
        names = [displays] if isinstance(displays, str) else displays
        with self._changed:
            if rig in self._locksteps and not self._locksteps[rig]._left:
                raise ValueError(f'This client has joined "{rig}" already; list all its displays at once')
            lockstep = Lockstep(self._link, rig, names, query, self._on_error)
            # The link's thread may be going through the old one.
            self._locksteps = {**self._locksteps, rig: lockstep}
        self._link.post(lockstep._join)
        return lockstep

    def close(self) -> None:
        """Sends what `send` was given, and fails the calls that are under way."""
        with self._changed:
            self.state, self.error = "closed", None
            calls, self._calls = self._calls, set()
            self._changed.notify_all()
        for reply in calls:
            reply.set_exception(self._why_not_connected())
        self._link.close()

    def _start(self, subscription: Subscription, wait: float) -> None:
        if self.state == "closed":
            raise self._why_not_connected()
        self._link.post(lambda: self._subscriptions.add(subscription))
        if threading.current_thread() is not self._link.thread:
            subscription._answered.wait(wait)

    def _why_not_connected(self) -> CamrigError:
        error = self.error
        if self.state == "closed":
            return CamrigError("The client is closed", "closed")
        if error and error.status:
            return fresh(error)
        return CamrigError(str(error or "No daemon has answered yet"), "unreachable")

    def _enter(self, state: State, error: CamrigError | None = None) -> None:
        with self._changed:
            if self.state == "closed" or (state, str(error)) == (self.state, str(self.error)):
                return
            self.state, self.error = state, error
            self._changed.notify_all()
        notify(self._on_state, state, error)

    def _connected(self) -> None:
        self._untried = self._address_count
        self._subscriptions.renew()
        for lockstep in self._locksteps.values():
            lockstep._join()
        self._enter("connected")

    def _disconnected(self, error: CamrigError) -> None:
        self._subscriptions.link_error = error
        for lockstep in self._locksteps.values():
            lockstep._interrupt()
        self._events = [events for events in self._events if not events._closed]
        for events in self._events:
            events._interrupt()
        self._enter("disconnected", error)
        self._untried -= 1
        if self._untried <= 0:
            self._subscriptions.stop_waiting()

    def _second_passed(self) -> None:
        self._subscriptions.retry()
        for lockstep in self._locksteps.values():
            lockstep._join_if_silent()

    def _pushed(self, message: dict[str, Any]) -> None:
        kind = message["type"]
        if kind in ("frame", "swap", "gone") and "rig" in message:
            if lockstep := self._locksteps.get(message["rig"]):
                lockstep._receive(message)
        elif kind in ("update", "tick", "gone"):
            self._subscriptions.receive(message)
        elif kind == "error":
            self._subscriptions.report(message.get("path", ""), refusal(message["status"], message["body"]))


def check_delay(delay: float | None) -> None:
    if delay is not None and not 0 <= delay < math.inf:
        raise ValueError(f"delay must be 0 or more seconds, not {delay}")


#: Starts connecting, and returns at once.
connect = Client
