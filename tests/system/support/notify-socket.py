"""Stands in for systemd's NOTIFY_SOCKET, which Node.js cannot bind: prints each notice."""

import socket
import sys


def main(path: str) -> None:
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind(path)
        print("bound", flush=True)
        while True:
            print(listener.recv(4096).decode(), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
