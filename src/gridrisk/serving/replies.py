"""What the routes send back."""

import json
import re
from collections.abc import Iterable
from dataclasses import asdict, replace
from http import HTTPStatus
from typing import NamedTuple

from gridrisk.problems import Problem

_FLAG = re.compile(r"--(take-out|from|to|set|load-level)\b")


class Reply(NamedTuple):
    """An HTTP status, and a body in JSON."""

    status: HTTPStatus
    body: bytes


def reply(content: object, status: HTTPStatus = HTTPStatus.OK) -> Reply:
    """Plain values as strict JSON."""
    return Reply(status, json.dumps(content, allow_nan=False, separators=(",", ":")).encode())


def refusal(status: HTTPStatus, code: str, message: str) -> Reply:
    """A request that is not answered, for one reason."""
    return refusal_of([Problem(code, message)], status)


def refusal_of(problems: Iterable[Problem], status: HTTPStatus = HTTPStatus.BAD_REQUEST) -> Reply:
    """The errors among the problems, each with its place and message as one `text`."""
    errors = [_with_key_names(problem) for problem in problems if problem.severity == "error"]
    return reply({"problems": [asdict(error) | {"text": str(error)} for error in errors]}, status)


def _with_key_names(problem: Problem) -> Problem:
    """A request has the key `take_out` where the command has the flag `--take-out`."""

    def renamed(text: str) -> str:
        return _FLAG.sub(lambda flag: flag[1].replace("-", "_"), text)

    message = renamed(problem.message) if problem.code == "bad-window" else problem.message
    return replace(problem, column=renamed(problem.column), message=message)
