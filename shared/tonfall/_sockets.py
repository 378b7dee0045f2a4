"""Listening sockets. `tonfall up` hands them down, so that a restarted service keeps its address."""

import socket

from tonfall._errors import TonfallError

INHERITED = "_TONFALL_SOCKET"
"""The environment variable that names a socket which the parent process opened."""


def listen(port: int, *, public: bool = False) -> socket.socket:
    try:
        listener = socket.create_server(("0.0.0.0" if public else "127.0.0.1", port), backlog=2048)
    except OSError as error:
        reason = (error.strerror or "").partition(" (")[0]
        raise TonfallError(
            "bad_setup", f"cannot listen on port {port}: {reason}; try another --port"
        ) from error
    # Connections inherit this. Without it, a reply's body can wait 40 ms behind its header.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()
    return f"http://{host}:{port}"
