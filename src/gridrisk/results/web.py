"""Serving a results folder over HTTP: the front page and the runs, and nothing else."""

import contextlib
import ipaddress
import re
import socket
import threading
from collections.abc import Iterator, Sequence
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urlsplit

import uvicorn
from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware, RequestResponseEndpoint
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import BaseRoute, Route

_FRONT_FILES = {"index.html", "status.js", "status.json"}
_DASHBOARD = re.compile(r"runs/[\w-]+/dashboard/index\.html")
# Python would otherwise ask Windows' registry, which often calls scripts plain text.
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".csv": "text/csv",
    ".json": "application/json",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_HEADERS = {"Cache-Control": "no-cache", "X-Content-Type-Options": "nosniff"}
_WAITING = '<!doctype html><meta http-equiv="refresh" content="5">The first run is under way.'


@contextlib.contextmanager
def serve_results(folder: Path, host: str, port: int, routes: Sequence[BaseRoute] = ()) -> Iterator[str]:
    """Serve in the background, and yield the address. Further `routes` are tried before the files."""
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, OverflowError) as failure:
        message = f"cannot serve on {host}, port {port} ({failure}); choose another with --port"
        raise OSError(message) from failure
    app = _application(folder.resolve(), routes, local_only=is_loopback(host))
    server = uvicorn.Server(
        uvicorn.Config(
            app, log_config=None, access_log=False, ws="none", lifespan="off", timeout_graceful_shutdown=2
        )
    )
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/"
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    with listener:
        thread.start()
        try:
            yield address
        finally:
            server.should_exit = True
            thread.join()


def _application(root: Path, routes: Sequence[BaseRoute], local_only: bool) -> Starlette:
    async def guard(request: Request, answer: RequestResponseEndpoint) -> Response:
        # A web page elsewhere could otherwise read a loopback server, by pointing its own name at it.
        if local_only and not is_loopback(_host_name(request.headers.get("Host", "localhost"))):
            return PlainTextResponse("Use the address that gridrisk printed", HTTPStatus.FORBIDDEN)
        response = await answer(request)
        response.headers.update(_HEADERS)
        return response

    def send_file(request: Request) -> Response:
        return _file_response(root, request.path_params["name"].lstrip("/"))

    return Starlette(
        routes=[*routes, Route("/{name:path}", send_file)], middleware=[Middleware(BaseHTTPMiddleware, guard)]
    )


def _file_response(root: Path, name: str) -> Response:
    name += "index.html" if not name or name.endswith("/") else ""
    with contextlib.suppress(OSError, ValueError):
        if name in _FRONT_FILES:  # A run may replace these at any moment, so they are read in one step.
            return Response((root / name).read_bytes(), media_type=_TYPES[Path(name).suffix])
        if path := _file_of_a_run(root, name):
            return FileResponse(path, media_type=_TYPES.get(path.suffix, "application/octet-stream"))
    if name == "index.html":
        return HTMLResponse(_WAITING)
    if _DASHBOARD.fullmatch(name):  # A bookmark outlives its run. The browser keeps the view after the #.
        return RedirectResponse("../../../", HTTPStatus.FOUND)
    return PlainTextResponse("Not found", HTTPStatus.NOT_FOUND)


def _file_of_a_run(root: Path, name: str) -> Path | None:
    if any(sign in name for sign in "\\:"):  # On Windows these name other drives and machines.
        return None
    path = (root / name).resolve()
    return path if path.is_relative_to(root / "runs") and path.is_file() else None


def _host_name(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""


def is_loopback(host: str) -> bool:
    """Whether only this computer can reach that host."""
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
