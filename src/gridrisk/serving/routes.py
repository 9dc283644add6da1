"""`/api/whatif` and `/api/run`, served beside the results."""

import asyncio
import contextlib
import os
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import asdict
from http import HTTPStatus
from pathlib import Path

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from gridrisk.problems import InputError
from gridrisk.results.store import Store
from gridrisk.results.web import is_loopback, serve_results
from gridrisk.serving.answering import Answerer, Job, Limits
from gridrisk.serving.body import read_question
from gridrisk.serving.guards import TOKEN_VARIABLE, Access
from gridrisk.serving.replies import Reply, refusal, refusal_of, reply
from gridrisk.serving.run_board import RunBoard

_FURTHER_HEADERS = {
    HTTPStatus.UNAUTHORIZED: {"WWW-Authenticate": "Bearer"},
    HTTPStatus.TOO_MANY_REQUESTS: {"Retry-After": "5"},
}


@contextlib.contextmanager
def serve_study(
    folder: Path, store: Store, host: str, port: int, board: RunBoard, limits: Limits | None = None
) -> Iterator[str]:
    """Serve the results and the routes in the background, and yield the address."""
    access = Access(is_loopback(host), os.environ.get(TOKEN_VARIABLE, "").strip())
    answerer = Answerer(folder, store, limits or Limits())
    with (
        contextlib.nullcontext() if access.is_off else answerer.running(),
        serve_results(store.folder, host, port, api_routes(access, answerer, board)) as address,
    ):
        yield address


def api_routes(access: Access, answerer: Answerer, board: RunBoard) -> list[Route]:
    """The routes, each behind the guards."""

    async def what_if(request: Request) -> Reply:
        limits = answerer.limits
        try:
            body = await asyncio.wait_for(_read_body(request, limits.body_bytes), limits.body_seconds)
            if body is None:
                message = f"The request is larger than {limits.body_bytes:,} bytes."
                return refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "too-large", message)
            job = answerer.submit(read_question(body))
        except (TimeoutError, ClientDisconnect):
            message = f"The request did not arrive whole within {limits.body_seconds:g} s."
            return refusal(HTTPStatus.REQUEST_TIMEOUT, "incomplete", message)
        except InputError as refused:
            return refusal_of(refused.problems)
        return await _reply_to(job, request)

    async def run(request: Request) -> Reply:
        if request.method != "POST":
            return reply(asdict(board.progress))
        board.ask()
        return reply(asdict(board.progress), HTTPStatus.ACCEPTED)

    def guarded(handle: Callable[[Request], Awaitable[Reply]]) -> Callable[[Request], Awaitable[Response]]:
        async def endpoint(request: Request) -> Response:
            status, body = access.refuse(request.headers) or await handle(request)
            return Response(body, status, _FURTHER_HEADERS.get(status), "application/json")

        return endpoint

    return [
        Route("/api/whatif", guarded(what_if), methods=["POST"]),
        Route("/api/run", guarded(run), methods=["GET", "POST"]),
    ]


async def _read_body(request: Request, most_bytes: int) -> bytes | None:
    """None as soon as the body is known to be too large."""
    if int(request.headers.get("content-length", 0)) > most_bytes:
        return None
    body = b""
    async for piece in request.stream():
        if len(body := body + piece) > most_bytes:
            return None
    return body


async def _reply_to(job: Job, request: Request) -> Reply:
    async def watch_for_leaving() -> None:
        await request.receive()  # After the body, the only message is that the client has gone.
        job.abandoned.set()

    watch = asyncio.create_task(watch_for_leaving())
    try:
        return await asyncio.shield(asyncio.wrap_future(job.reply))
    finally:
        watch.cancel()
