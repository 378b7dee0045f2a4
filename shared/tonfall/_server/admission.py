"""What every request passes first: the check of its API key or its origin, the size limit and the clock."""

import base64
import binascii
import hashlib
import hmac
import time

from prometheus_client import CollectorRegistry, Histogram
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from tonfall._server.origins import PAGE, Origins
from tonfall.stage import Settings
from tonfall.turn import TonfallError

OPEN_PATHS = ("/healthz", "/readyz")
MB = 1 << 20
_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "2"}, 503: {"Retry-After": "2"}}
_POLICY_VIOLATION = 1008
_WRONG_KEY = "the API key is missing or wrong; send `Authorization: Bearer KEY`, or set TONFALL_API_KEY"
_FOREIGN = "Basic credentials do not count on a request from another origin; send `Authorization: Bearer KEY`"


def refusal(status: int, code: str, message: str) -> Response:
    return JSONResponse({"error": {"code": code, "message": message}}, status, _HEADERS.get(status))


def _password(credentials: bytes) -> bytes:
    try:
        return base64.b64decode(credentials.strip(), validate=True).partition(b":")[2]
    except binascii.Error:
        return b""


class AdmissionMiddleware:
    def __init__(self, app: ASGIApp, settings: Settings, registry: CollectorRegistry) -> None:
        self._app, self._largest = app, int(settings.max_upload_mb * MB)
        self._origins, key = Origins(settings.allowed_hosts), settings.api_key
        self._digest = hashlib.sha256(key.get_secret_value().encode()).digest() if key else None
        self._seconds = Histogram(
            "tonfall_http_request_seconds", "Time to answer", ["route", "status"], registry=registry
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            return await self._serve(scope, receive, send)
        if scope["type"] == "websocket" and (reason := self._reason_to_refuse(scope)):
            if self._digest is None:
                return await refusal(403, "unauthorised", reason)(scope, receive, send)
            return await send({"type": "websocket.close", "code": _POLICY_VIOLATION})
        return await self._app(scope, receive, send)

    def _reason_to_refuse(self, scope: Scope) -> str | None:
        if scope["path"] in OPEN_PATHS:
            return None
        if self._digest is None:
            return self._origins.reason_to_refuse(scope)
        scheme, _, key = dict(scope["headers"]).get(b"authorization", b"").partition(b" ")
        if scheme.lower() == b"basic":
            # A browser adds the Basic credentials that it knows to a request, whichever page makes it.
            if self._origins.is_foreign(scope):
                return _FOREIGN
            key = _password(key)
        elif scheme.lower() != b"bearer":
            return _WRONG_KEY
        # Digests have one length, so the time taken tells nothing of the key's.
        matches = hmac.compare_digest(hashlib.sha256(key.strip()).digest(), self._digest)
        return None if matches else _WRONG_KEY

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

        if (reason := self._reason_to_refuse(scope)) is None:
            return await self._app(scope, receive_within_limit, send_timed)
        # After a 401 a browser forgets the key, so with that any other site could sign the user out.
        status = 403 if reason is _FOREIGN or self._digest is None else 401
        response = refusal(status, "unauthorised", reason)
        if status == 401 and scope["path"] == PAGE:
            # A browser then asks for the key, and sends it with all the page's requests.
            response.headers["WWW-Authenticate"] = 'Basic realm="Tonfall: the API key is the password"'
        return await response(scope, receive, send_timed)
