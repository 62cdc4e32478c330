from __future__ import annotations

import json
import math
import random
import select
import socket
import ssl
import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any, Callable, Optional, Protocol

import websocket

from ._address import Address, Dialer
from ._clock import Clock
from ._errors import CamrigError, notify, refusal

# In seconds. A dead link shows after a beat and the patience: under 3 s.
BURST_CALLS = 32
BURST_BEAT = 0.05
BEAT = 1
PATIENCE = 1.7
OPENING_PATIENCE = 2.5
FIRST_BACKOFF = 0.1
LONGEST_BACKOFF = 2
# For as long after losing a link as a future may last, attempts follow each other quickly.
HASTE = 5
HASTY_PATIENCE = 0.75
HASTY_BACKOFF = 0.25

#: On Windows `monotonic` has steps of 16 ms.
local_now = time.perf_counter

Answer = Callable[[Optional[CamrigError], Any], object]


class Listener(Protocol):
    def _connected(self) -> None:
        ...

    def _disconnected(self, error: CamrigError) -> None:
        """Also after each attempt that fails."""

    def _pushed(self, message: dict[str, Any]) -> None:
        ...

    def _second_passed(self) -> None:
        """While connected: the time to try again what was refused."""


def encode(method: str, path: str, body: Any = None, **members: Any) -> str:
    """Takes tuples, and NumPy's arrays and numbers, as lists and numbers."""
    def plain(value: Any) -> Any:
        if hasattr(value, "tolist"):
            return value.tolist()
        raise TypeError(f"JSON has no place for a {type(value).__name__}")

    request = {"method": method, "path": path, "body": body, **members}
    given = {key: value for key, value in request.items() if value is not None}
    return json.dumps(given, allow_nan=False, default=plain, separators=(",", ":"))


class Link:
    """Keeps one WebSocket open to one of the daemons, with its clock, on a thread of its own.

    Other threads may only `post` work to that thread, `close` it, and read `up` and `clock`.
    """

    def __init__(self, addresses: list[Address], dialer: Dialer, listener: Listener) -> None:
        self.clock = Clock(time.time() - local_now())
        #: True from the first reading of a daemon's clock until its socket is lost.
        self.up = False
        self.thread = threading.Thread(target=self._run, name="camrig", daemon=True)
        self._addresses = addresses
        self._dialer = dialer
        self._listener = listener
        self._closing = False
        self._jobs: deque[Callable[[], object]] = deque()
        self._bell, self._bell_push = socket.socketpair()
        self._bell_push.setblocking(False)
        self._outbox: deque[str] = deque()
        self._answers: dict[int, Answer] = {}
        self._last_id = 0
        #: Attempts since a link last held for a while, and when that was lost.
        self._failures = 0
        self._lost = -math.inf

    def post(self, job: Callable[[], object]) -> None:
        if not self._closing:
            self._jobs.append(job)
            self._ring()

    def close(self) -> None:
        """What was posted is still sent."""
        self._closing = True
        self._ring()
        if self.up and threading.current_thread() is not self.thread:
            self.thread.join(PATIENCE)

    def send(self, request: str, answer: Answer | None = None) -> None:
        """Takes what `encode` gave. Without `answer` the request has no id."""
        if answer:
            self._last_id += 1
            self._answers[self._last_id] = answer
            request = f'{{"id":{self._last_id},{request[1:]}'
        self._outbox.append(request)

    def _ring(self) -> None:
        # A full bell is ringing already, and a closed one has nobody to wake.
        with suppress(OSError):
            self._bell_push.send(b"\0")

    def _run(self) -> None:
        attempts = 0
        while not self._closing:
            error = self._attempt(self._addresses[attempts % len(self._addresses)])
            attempts += 1
            if self.up and self._failures == 0:
                self._lost = local_now()
            self.up = False
            self._failures += 1
            self._outbox.clear()
            answers, self._answers = self._answers, {}
            for answer in answers.values():
                answer(error, None)
            self._listener._disconnected(error)
            self._pause()
        self._bell.close()
        self._bell_push.close()

    def _pause(self) -> None:
        """Only once all URLs have been tried. The random part keeps a wall from coming back in one instant."""
        rounds, rest = divmod(self._failures, len(self._addresses))
        longest = HASTY_BACKOFF if local_now() < self._lost + HASTE else LONGEST_BACKOFF
        backoff = 0 if rest else min(longest, FIRST_BACKOFF * 2 ** min(rounds - 1, 8))
        end = local_now() + backoff * random.uniform(0.5, 1)
        while not self._closing and local_now() < end:
            self._wait([], end)
            self._work()

    def _wait(self, streams: list[Any], end: float) -> bool:
        """Whether a stream can be read. It returns early for a job."""
        if any(isinstance(stream, ssl.SSLSocket) and stream.pending() for stream in streams):
            return True
        readable, _, _ = select.select([self._bell, *streams], [], [], max(0, end - local_now()))
        if self._bell in readable:
            self._bell.recv(4096)
        return any(stream in readable for stream in streams)

    def _work(self) -> None:
        for _ in range(len(self._jobs)):
            notify(self._jobs.popleft())

    def _attempt(self, address: Address) -> CamrigError:
        """Runs one connection to its end, and returns the reason."""
        try:
            peer = self._dialer.open(address, HASTY_PATIENCE if local_now() < self._lost + HASTE else OPENING_PATIENCE)
        except CamrigError as error:
            return error
        try:
            peer.settimeout(PATIENCE)
            self._converse(peer)
            peer.close(timeout=0.2)
            return CamrigError("The client is closed", "closed")
        except (socket.timeout, websocket.WebSocketTimeoutException):
            detail = f"{address.label} does not answer"
        except (OSError, websocket.WebSocketException):
            detail = f"Lost the link to {address.label}"
        except (ValueError, LookupError, TypeError, AttributeError):
            detail = f"{address.label} does not speak camrig's protocol"
        finally:
            peer.shutdown()
        return CamrigError(detail, "connection_lost" if self.up else "unreachable")

    def _converse(self, peer: websocket.WebSocket) -> None:
        self.clock.restart()
        beats = 0
        next_beat = local_now()
        next_second = next_beat + 1
        give_up = math.inf
        while True:
            closing = self._closing
            self._work()
            while self._outbox:
                peer.send(self._outbox.popleft())
            if closing:
                return
            now = local_now()
            if now >= next_beat:
                self._ask_time(peer)
                give_up = min(give_up, now + PATIENCE)
                beats += 1
                if beats >= BURST_CALLS:
                    self._failures = 0
                next_beat = now + (BURST_BEAT if beats < BURST_CALLS or self.clock.wants_calls else BEAT)
            # `now` is from before the look at the socket, in case it is this program that stands still.
            if self._wait([peer.sock], min(next_beat, next_second, give_up)):
                give_up = math.inf
                self._receive(peer)
            elif now >= give_up:
                raise socket.timeout()
            if now >= next_second:
                next_second = now + 1
                self._listener._second_passed()

    def _ask_time(self, peer: websocket.WebSocket) -> None:
        """These calls keep the clock, and are the heartbeat too."""
        def measure(error: CamrigError | None, body: Any) -> None:
            if error:
                return
            self.clock.measure(sent, body["time"], local_now())
            if not self.up:
                self.up = True
                self._listener._connected()

        self.send(encode("GET", "/v1/time"), measure)
        sent = local_now()
        peer.send(self._outbox.pop())

    def _receive(self, peer: websocket.WebSocket) -> None:
        opcode, frame = peer.recv_data_frame(control_frame=True)
        if opcode == websocket.ABNF.OPCODE_CLOSE:
            raise ConnectionResetError()
        if opcode != websocket.ABNF.OPCODE_TEXT:
            return
        message = json.loads(frame.data)
        if message["type"] != "reply":
            self._listener._pushed(message)
        elif answer := self._answers.pop(message["id"], None):
            status, body = message["status"], message.get("body")
            answer(refusal(status, body) if status >= 400 else None, body)
