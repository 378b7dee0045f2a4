"""The workbench: the page at /, with its files and the demo clips."""

import secrets
from pathlib import Path

from fastapi import FastAPI, Response
from fastapi.responses import FileResponse, HTMLResponse

import tonfall
from tonfall._server.origins import PAGE
from tonfall.turn import TonfallError

_FILES = Path(__file__).parent / "page"
_DEMO = Path(tonfall.__file__).parent / "demo"
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".flac": "audio/flac",
    ".slf": "text/plain",
    ".LICENSE": "text/plain",
}
_HEADERS = {
    "Cache-Control": "no-cache",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}
# The nonce is for the one style element that wavesurfer.js makes.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-{nonce}'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


def add_workbench(app: FastAPI) -> None:
    page = (_FILES / "index.html").read_text(encoding="utf-8")
    # A request only chooses from this table, and is never opened as a path.
    files = {
        prefix + path.relative_to(folder).as_posix(): path
        for prefix, folder in (("", _FILES), ("demo/", _DEMO))
        for path in folder.rglob("*")
        if path.suffix in _MEDIA_TYPES
    }

    @app.get(PAGE, include_in_schema=False)
    async def get_page() -> Response:
        nonce = secrets.token_urlsafe(16)
        policy = {"Content-Security-Policy": _POLICY.format(nonce=nonce)}
        return HTMLResponse(page.replace("{nonce}", nonce), headers=_HEADERS | policy)

    @app.get("/workbench/{name:path}", include_in_schema=False)
    async def get_file(name: str) -> Response:
        if name not in files:
            raise TonfallError("not_found", f"the workbench has no file {name[:100]!r}; reload the page")
        return FileResponse(files[name], media_type=_MEDIA_TYPES[files[name].suffix], headers=_HEADERS)
