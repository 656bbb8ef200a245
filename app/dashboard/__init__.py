"""The dashboard: static files, which use the public API like any other client."""

from importlib.resources import files
from pathlib import Path

from fastapi import APIRouter, Request, Response
from starlette.staticfiles import StaticFiles

router = APIRouter(include_in_schema=False)

_PLOTLY_SCRIPT = "plotly.min.js"
_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "connect-src 'self'",
    "style-src 'self' 'unsafe-inline'",  # Plotly writes its own styles; the other rules leave them nothing to fetch
    "img-src 'self' data: blob:",  # Plotly's saved images
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",  # revalidate, so that an upgrade never mixes old and new modules
}

_own_files = StaticFiles(directory=Path(__file__).with_name("static"))
_plotly_files = StaticFiles(directory=str(files("plotly") / "package_data"))


@router.api_route("/", methods=["GET", "HEAD"])
async def dashboard(request: Request) -> Response:
    return await dashboard_file("index.html", request)


@router.api_route("/dashboard/{path:path}", methods=["GET", "HEAD"])
async def dashboard_file(path: str, request: Request) -> Response:
    folder = _plotly_files if path == _PLOTLY_SCRIPT else _own_files
    response = await folder.get_response(path, request.scope)
    response.headers.update(_HEADERS)
    return response
