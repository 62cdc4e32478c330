"""URLs and paths, and opening a WebSocket on one."""

from __future__ import annotations

import re
import socket
import ssl
from typing import Iterable, NamedTuple
from urllib.parse import quote, urlsplit

import websocket

from ._errors import CamrigError


class Address(NamedTuple):
    url: str
    host: str
    port: int
    #: The host and port as they were given, for messages.
    label: str


def addresses_of(urls: str | Iterable[str], name: str | None) -> list[Address]:
    given = (urls if isinstance(urls, str) else ",".join(urls)).split(",")
    addresses = [address_of(text.strip(), name) for text in given if text.strip()]
    if not addresses:
        raise ValueError("camrig needs the URL of a daemon, such as http://127.0.0.1:7460")
    return addresses


def address_of(text: str, name: str | None) -> Address:
    malformed = ValueError(f'"{text}" is not an http, https, ws or wss URL')
    try:
        parts = urlsplit(text if "://" in text else f"http://{text}")
        port = parts.port
    except ValueError:
        raise malformed from None
    scheme = {"http": "ws", "ws": "ws", "https": "wss", "wss": "wss"}.get(parts.scheme)
    if not scheme or not parts.hostname or re.search(r"\s", text):
        raise malformed
    prefix = re.sub(r"(/v1(/stream)?)?/*$", "", parts.path)
    label = parts.netloc.rpartition("@")[2]
    url = f"{scheme}://{label}{prefix}/v1/stream" + (f"?client={quote(name, safe='')}" if name else "")
    return Address(url, parts.hostname, port or (443 if scheme == "wss" else 80), label)


def full_path(path: str) -> str:
    """`cameras/main` is short for `/v1/cameras/main`."""
    return "/v1/" + path.removeprefix("/").removeprefix("v1/")


class Dialer:
    def __init__(self, token: str | None, ca_file: str | None) -> None:
        if token and not re.fullmatch(r"[!-~]+", token):
            raise ValueError("The token has a space, a line end or another character that cannot be sent")
        self._headers = [f"Authorization: Bearer {token}"] if token else []
        self._tls = ssl.create_default_context(cafile=ca_file) if ca_file else None

    def open(self, address: Address, patience: float) -> websocket.WebSocket:
        """Makes the socket itself, since the library would obey proxy variables."""
        stream = None
        try:
            stream = socket.create_connection((address.host, address.port), patience)
            stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if address.url.startswith("wss:"):
                self._tls = self._tls or ssl.create_default_context()
                stream = self._tls.wrap_socket(stream, server_hostname=address.host)
            opened: websocket.WebSocket = websocket.create_connection(
                address.url, patience, socket=stream, header=self._headers, suppress_origin=True,
                redirect_limit=0, skip_utf8_validation=True)
            if opened.getstatus() == 101:
                return opened
            error = handshake_error(address, opened.getstatus())
        except websocket.WebSocketBadStatusException as refused:
            error = handshake_error(address, refused.status_code)
        except (OSError, ValueError, IndexError, websocket.WebSocketException) as cause:
            error = CamrigError(f"Cannot reach {address.label}: {cause}", "unreachable")
        if stream:
            stream.close()
        raise error


def handshake_error(address: Address, status: int) -> CamrigError:
    if status == 401:
        return CamrigError(f"{address.label} wants a token, or another one", "unauthorized", status)
    if status == 403:
        return CamrigError(f"{address.label} refuses this token or host name; see --allow-host", "forbidden", status)
    return CamrigError(f"{address.label} answered {status} in place of a WebSocket", "unreachable")
