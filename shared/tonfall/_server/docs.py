"""/docs and /redoc, with scripts that the service serves itself."""

from fastapi import FastAPI, Response
from fastapi.openapi.docs import get_redoc_html, get_swagger_ui_html
from fastapi.staticfiles import StaticFiles

_FILES = "/docs/files"
# ReDoc would fetch its logo from its maker.
_POLICY = "default-src 'self' 'unsafe-inline' data: blob:; frame-ancestors 'none'"


def add_docs(app: FastAPI) -> None:
    app.mount(_FILES, StaticFiles(packages=[("fastapi_offline", "static")]))

    @app.get("/docs", include_in_schema=False)
    async def swagger() -> Response:
        page = get_swagger_ui_html(
            openapi_url="openapi.json",
            title=app.title,
            swagger_js_url=f".{_FILES}/swagger-ui-bundle.js",
            swagger_css_url=f".{_FILES}/swagger-ui.css",
            swagger_favicon_url=f".{_FILES}/favicon.png",
        )
        return _confined(page)

    @app.get("/redoc", include_in_schema=False)
    async def redoc() -> Response:
        page = get_redoc_html(
            openapi_url="openapi.json",
            title=app.title,
            redoc_js_url=f".{_FILES}/redoc.standalone.js",
            redoc_favicon_url=f".{_FILES}/favicon.png",
            with_google_fonts=False,
        )
        return _confined(page)


def _confined(page: Response) -> Response:
    page.headers["Content-Security-Policy"] = _POLICY
    return page
