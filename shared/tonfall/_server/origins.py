"""Which web pages may call a service: the checks of `Origin` and `Host`."""

import ipaddress
import re
import socket

from starlette.datastructures import Headers
from starlette.types import Scope

PAGE = "/"
# Nobody can register these, or a name without a dot, in the public DNS.
_PRIVATE_ENDINGS = (".localhost", ".local", ".internal", ".home.arpa", ".svc")
_SETTING = "TONFALL_ALLOWED_HOSTS"


class Origins:
    def __init__(self, allowed_hosts: str) -> None:
        self._allowed = {name.strip().lower() for name in allowed_hosts.split(",")} - {""}
        self._own_name = socket.gethostname().lower()

    def reason_to_refuse(self, scope: Scope) -> str | None:
        """For a service without a key, which every page in the user's browser can reach."""
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if not self._is_own(host) and (_came_by_loopback(scope) or _may_be_a_browser(headers)):
            return f"this service does not answer to the name {host[:100]!r}; add it to {_SETTING}"
        # A link or an image changes nothing, and the page that holds it cannot read the answer.
        only_shown = scope.get("method") in ("GET", "HEAD") and "origin" not in headers
        if self.is_foreign(scope) and not only_shown:
            origin = headers.get("origin", "another site")[:100]
            return f"a web page of {origin} may not call this service; add its host to {_SETTING}"
        return None

    def is_foreign(self, scope: Scope) -> bool:
        """Whether a page of another origin makes the request, and not one that the settings allow."""
        headers = Headers(scope=scope)
        if scope["path"] == PAGE and headers.get("sec-fetch-dest") == "document":
            return False  # the user has followed a link to the page
        origin = headers.get("origin")
        origin_host = (origin or "").partition("://")[2].lower()
        if origin_host and self._is_allowed(origin_host):
            return False
        if site := headers.get("sec-fetch-site"):
            return site not in ("same-origin", "none")
        # Over plain HTTP and on a WebSocket, a browser may name only the origin.
        return origin is not None and origin_host != headers.get("host", "").lower()

    def _is_allowed(self, host: str) -> bool:
        return not self._allowed.isdisjoint((host, _without_port(host)))

    def _is_own(self, host: str) -> bool:
        """False for a name that a stranger could own, and point at this machine."""
        name = _without_port(host)
        private = "." not in name or name.endswith(_PRIVATE_ENDINGS)
        return private or name == self._own_name or _address(name) is not None or self._is_allowed(host)


def _without_port(host: str) -> str:
    return re.sub(r"\.?(:\d*)?$", "", host, count=1)


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        return None


def _came_by_loopback(scope: Scope) -> bool:
    address = _address((scope.get("server") or [""])[0])
    return address is not None and address.is_loopback


def _may_be_a_browser(headers: Headers) -> bool:
    """A page can change its browser's `Accept-Language`, but cannot leave it out, or set a `Sec-` header."""
    if "origin" in headers or "sec-fetch-site" in headers:
        return True
    # Node's `fetch` names a language too. Unlike any browser, it sends the mode without the site.
    return "accept-language" in headers and "sec-fetch-mode" not in headers
