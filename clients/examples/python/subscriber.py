#!/usr/bin/env python3
"""Prints a camera or view whenever it changes. Needs the websockets package.

    python3 subscriber.py ws://127.0.0.1:7460/v1/cameras/main
"""

import asyncio
import json
import os
import sys

import websockets


async def follow(url: str, token: str | None) -> None:
    """Opening a WebSocket on a readable URL subscribes to it. Pings find a dead link."""
    protocols = ["camrig"] + ([f"bearer.{token}"] if token else [])
    async with websockets.connect(
        url, subprotocols=protocols, ping_interval=1, ping_timeout=1.5, close_timeout=0.1
    ) as socket:
        async for text in socket:
            message = json.loads(text)
            if message["type"] == "update":
                body = message["body"]
                print(f"rev {body['rev']}: eye {body['eye']}", flush=True)
            elif message["type"] == "gone":
                print("not there", flush=True)


async def main(url: str) -> None:
    while True:
        try:
            await follow(url, os.environ.get("CAMRIG_TOKEN"))
        except websockets.InvalidURI as error:
            sys.exit(str(error))
        except (OSError, EOFError, asyncio.TimeoutError, websockets.WebSocketException) as error:
            print(f"{error}; trying again", file=sys.stderr)
        await asyncio.sleep(0.5)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        asyncio.run(main(sys.argv[1]))
    except KeyboardInterrupt:
        pass
