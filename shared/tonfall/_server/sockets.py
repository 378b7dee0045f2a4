"""Listening sockets. `tonfall up` hands them down, so that a restarted service keeps its address."""

import ipaddress
import socket

from tonfall.stage import Settings
from tonfall.turn import TonfallError

INHERITED = "_TONFALL_SOCKET"
"""The environment variable that names a socket which the parent process opened."""
LOOPBACK = "127.0.0.1"


def chosen_host(host: str | None, settings: Settings, *, public: bool) -> str:
    """From `--host` and `--public`."""
    host = host or ("0.0.0.0" if public else LOOPBACK)
    if not (public or settings.api_key or ipaddress.ip_address(host).is_loopback):
        message = f"--host {host} would let anyone in; set TONFALL_API_KEY, or add --public if that is meant"
        raise TonfallError("bad_setup", message)
    return host


def listen(port: int, host: str = LOOPBACK) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        reason = (error.strerror or "").partition(" (")[0]
        message = f"cannot listen on port {port} of {host}: {reason}; try another --port or --host"
        raise TonfallError("bad_setup", message) from error
    # Connections inherit this. Without it, a reply's body can wait 40 ms behind its header.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
