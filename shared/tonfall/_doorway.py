"""What every request to every service passes first: the API key, the size limit and the clock."""

import hashlib
import hmac
import time

from prometheus_client import CollectorRegistry, Histogram
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tonfall._errors import TonfallError
from tonfall._settings import Settings

OPEN_PATHS = ("/healthz", "/readyz")
MB = 1 << 20
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "2"}, 503: {"Retry-After": "2"}}
_POLICY_VIOLATION = 1008


def refusal(status: int, code: str, message: str) -> Response:
    return JSONResponse({"error": {"code": code, "message": message}}, status, _HEADERS.get(status))


class Doorway:
    def __init__(self, app: ASGIApp, settings: Settings, registry: CollectorRegistry) -> None:
        self._app, self._largest = app, int(settings.max_upload_mb * MB)
        key = settings.api_key
        self._digest = hashlib.sha256(key.get_secret_value().encode()).digest() if key else None
        self._seconds = Histogram(
            "tonfall_http_request_seconds", "Time to answer", ["route", "status"], registry=registry
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            return await self._serve(scope, receive, send)
        if scope["type"] == "websocket" and not self._admits(scope):
            return await send({"type": "websocket.close", "code": _POLICY_VIOLATION})
        return await self._app(scope, receive, send)

    def _admits(self, scope: Scope) -> bool:
        if self._digest is None or scope["path"] in OPEN_PATHS:
            return True
        scheme, _, key = dict(scope["headers"]).get(b"authorization", b"").partition(b" ")
        # Digests have one length, so the time taken tells nothing of the key's.
        matches = hmac.compare_digest(hashlib.sha256(key.strip()).digest(), self._digest)
        return matches and scheme.lower() == b"bearer"

    async def _serve(self, scope: Scope, receive: Receive, send: Send) -> None:
        began, received = time.perf_counter(), 0
        announced = int(dict(scope["headers"]).get(b"content-length", 0))

        def check_size() -> None:
            if max(announced, received) > self._largest:
                limit = f"{self._largest / MB:g} MB (TONFALL_MAX_UPLOAD_MB)"
                raise TonfallError("too_large", f"the request is larger than {limit}; compress or split it")

        async def receive_within_limit() -> Message:
            nonlocal received
            check_size()
            message = await receive()
            received += len(message.get("body", b""))
            check_size()
            return message

        async def send_timed(message: Message) -> None:
            if message["type"] == "http.response.start":
                route = getattr(scope.get("route"), "path", "other")
                self._seconds.labels(route, message["status"]).observe(time.perf_counter() - began)
            await send(message)

        if self._admits(scope):
            return await self._app(scope, receive_within_limit, send_timed)
        message = "the API key is missing or wrong; send `Authorization: Bearer KEY`, or set TONFALL_API_KEY"
        return await refusal(401, "unauthorised", message)(scope, receive, send_timed)
