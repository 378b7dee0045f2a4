"""What the gateway and every stage have in common over HTTP: errors, uploads, health and metrics."""

from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector, generate_latest
from pydantic import BaseModel
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from tonfall._formats.files import printable
from tonfall._formats.request import LONGEST_TEXT
from tonfall._server.admission import MB, OPEN_PATHS, AdmissionMiddleware, refusal
from tonfall._server.docs import add_docs
from tonfall.stage import Attachments, Settings
from tonfall.turn import Notice, TonfallError
from tonfall.turn._errors import INTERNAL, describe_invalid

_STATUS = {
    "not_found": 404,
    "not_finished": 409,
    "nothing_agreed": 409,
    "too_large": 413,
    "bad_media_type": 415,
    "overloaded": 429,
    INTERNAL: 500,
    "bad_setup": 500,
    "partner_failed": 502,
    "unavailable": 503,
}
_CALLERS_FAULT = 422
FILE_FIELDS = {name: {"type": "string", "format": "binary"} for name in ("audio", "lattice")}


class Refusal(BaseModel):
    """Why a request was not carried out."""

    error: Notice


class Health(BaseModel):
    status: str


class _App(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """FastAPI does not see the key, which is checked before a request reaches it."""
        schema = super().openapi()
        key = {"type": "http", "scheme": "bearer", "description": "Needed where TONFALL_API_KEY is set."}
        schema["components"]["securitySchemes"] = {"key": key}
        schema["security"] = [{}, {"key": []}]
        for path in OPEN_PATHS:
            schema["paths"][path]["get"]["security"] = []
        return schema


def is_callers_fault(code: str) -> bool:
    return _STATUS.get(code, _CALLERS_FAULT) < 500


def json_response(document: str | bytes, status: int = 200) -> Response:
    return Response(document, status, media_type="application/json")


def create_base_app(
    name: str,
    settings: Settings,
    lifespan: Callable[[FastAPI], AbstractAsyncContextManager[None]],
    check_ready: Callable[[], Awaitable[None]],
    registry: CollectorRegistry,
    before_metrics: Callable[[], Awaitable[None]] | None = None,
) -> FastAPI:
    """`check_ready` raises TonfallError while the service cannot do its work."""
    refusals: dict[int | str, dict[str, Any]] = {
        "4XX": {"model": Refusal, "description": "The caller's fault"},
        "5XX": {"model": Refusal, "description": "The service's fault"},
    }
    app = _App(
        title=f"Tonfall {name}",
        version=version("tonfall"),
        lifespan=lifespan,
        responses=refusals,
        docs_url=None,
        redoc_url=None,
    )
    add_docs(app)
    app.add_middleware(AdmissionMiddleware, settings=settings, registry=registry)
    app.state.begin_shutdown = lambda: None  # called as soon as the service is told to stop
    ProcessCollector(registry=registry)

    @app.exception_handler(TonfallError)
    async def refuse(request: Request, error: TonfallError) -> Response:
        return refusal(_STATUS.get(error.code, _CALLERS_FAULT), error.code, error.message)

    @app.exception_handler(HTTPException)
    async def refuse_request(request: Request, error: HTTPException) -> Response:
        code = "not_found" if error.status_code == 404 else "bad_request"
        message = f"{request.method} {request.url.path}: {error.detail}; /openapi.json lists the routes"
        response = refusal(error.status_code, code, message)
        response.headers.update(error.headers or {})
        return response

    @app.exception_handler(RequestValidationError)
    async def refuse_parameter(request: Request, error: RequestValidationError) -> Response:
        return refusal(_CALLERS_FAULT, "bad_option", describe_invalid(error.errors()))

    @app.exception_handler(ClientDisconnect)
    async def give_up(request: Request, error: ClientDisconnect) -> Response:
        return refusal(400, "bad_request", "the upload was cut short")

    @app.exception_handler(Exception)
    async def report_fault(request: Request, error: Exception) -> Response:
        return refusal(500, INTERNAL, f"the {name} service failed with {type(error).__name__}; see its log")

    @app.get("/healthz")
    async def healthz() -> Health:
        """The process is alive."""
        return Health(status="alive")

    @app.get("/readyz")
    async def readyz() -> Health:
        """The service can do its work; 503 with the reason if not."""
        await check_ready()
        return Health(status="ready")

    @app.get("/metrics", response_class=Response)
    async def metrics() -> Response:
        """Prometheus metrics."""
        if before_metrics:
            await before_metrics()
        return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)

    return app


def largest_field(settings: Settings) -> int:
    """The bytes of a request's field that is no file. In a URL-encoded form, a character can take 12."""
    return min(int(settings.max_upload_mb * MB), 12 * LONGEST_TEXT)


async def read_form(request: Request, largest: int) -> tuple[dict[str, str | bytes], Attachments]:
    """The attachments, and the other fields. A field that was sent as a file comes back as bytes.

    `largest` is the most bytes of a field that is no file.
    """
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type not in ("multipart/form-data", "application/x-www-form-urlencoded"):
        message = f"the body is {media_type or 'untyped'}; send multipart/form-data, as curl -F does"
        raise TonfallError("bad_media_type", message)
    fields: dict[str, Any] = {}
    files: dict[str, Any] = {}
    async with request.form(max_files=10, max_part_size=largest) as form:
        for name, value in form.multi_items():
            if len(form.getlist(name)) > 1:
                raise TonfallError("bad_option", f"{name}: given twice; a request has one of each field")
            if not isinstance(value, UploadFile):
                if name in FILE_FIELDS and value:
                    raise TonfallError("bad_option", f"{name}: send it as a file, as in curl -F {name}=@FILE")
                fields[name] = value
            elif name not in FILE_FIELDS:
                fields[name] = await value.read()
            elif value.filename or value.size:  # a browser sends an empty part where no file was chosen
                files[name], files[f"{name}_name"] = (
                    await value.read(),
                    printable(value.filename or name)[-200:],
                )
    return {name: value for name, value in fields.items() if name not in FILE_FIELDS}, Attachments(**files)
