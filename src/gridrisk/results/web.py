"""Serving a results folder over HTTP: the front page and the runs, and nothing else."""

import contextlib
import ipaddress
import re
import shutil
import socket
import threading
from collections.abc import Iterator
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

_FRONT_FILES = {"index.html", "status.js", "status.json"}
_DASHBOARD = re.compile(r"runs/[\w-]+/dashboard/index\.html")
_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".csv": "text/csv; charset=utf-8",
    ".json": "application/json",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_WAITING = b'<!doctype html><meta http-equiv="refresh" content="5">The first run is under way.'


@contextlib.contextmanager
def serve_results(folder: Path, host: str, port: int) -> Iterator[str]:
    """Serve in the background, and yield the address."""

    class Server(ThreadingHTTPServer):
        address_family = socket.AF_INET6 if ":" in host else socket.AF_INET

    class Handler(_Handler):
        root, local_only = folder.resolve(), _is_loopback(host)

    try:
        server = Server((host, port), Handler)
    except (OSError, OverflowError) as failure:
        raise OSError(
            f"cannot serve on {host}, port {port} ({failure}); choose another with --port"
        ) from failure
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://{f'[{host}]' if ':' in host else host}:{server.server_port}/"
    finally:
        server.shutdown()
        server.server_close()


class _Handler(BaseHTTPRequestHandler):
    root: Path
    local_only: bool
    timeout = 60

    def do_GET(self) -> None:
        # A web page elsewhere could otherwise read a loopback server, by pointing its own name at it.
        if self.local_only and not _is_loopback(_host_name(self.headers.get("Host", "localhost"))):
            return self.send_error(HTTPStatus.FORBIDDEN, "Use the address that gridrisk printed")
        name = unquote(self.path.partition("?")[0]).lstrip("/")
        name += "index.html" if not name or name.endswith("/") else ""
        try:
            path = self._allowed_path(name)
            file = path.open("rb")
        except (OSError, ValueError):
            if _DASHBOARD.fullmatch(name):
                return self._send_to_front_page()
            if name != "index.html":
                return self.send_error(HTTPStatus.NOT_FOUND)
            self._send_headers(".html", len(_WAITING))
            self.wfile.write(_WAITING if self.command == "GET" else b"")
            return None
        with file, contextlib.suppress(ConnectionError):
            self._send_headers(path.suffix, file.seek(0, 2))
            file.seek(0)
            if self.command == "GET":
                shutil.copyfileobj(file, self.wfile)

    do_HEAD = do_GET

    def log_message(self, format: str, *args: Any) -> None:
        """Requests are not logged."""

    def _allowed_path(self, name: str) -> Path:
        if any(sign in name for sign in "\\:"):  # On Windows these name other drives and machines.
            raise ValueError(name)
        path = (self.root / name).resolve()
        parts = path.relative_to(self.root).parts
        if not parts or (parts[0] != "runs" and "/".join(parts) not in _FRONT_FILES):
            raise ValueError(name)
        return path

    def _send_to_front_page(self) -> None:
        """A bookmark outlives its run. The browser keeps the view, which follows the #."""
        self.send_response(HTTPStatus.FOUND)
        self.send_header("Location", "../../../")
        self.send_header("Content-Length", "0")
        self.end_headers()

    def _send_headers(self, suffix: str, size_bytes: int) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", _TYPES.get(suffix, "application/octet-stream"))
        self.send_header("Content-Length", str(size_bytes))
        self.send_header("Cache-Control", "no-cache")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()


def _host_name(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return ""


def _is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
