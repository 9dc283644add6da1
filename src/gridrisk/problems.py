"""What is wrong with the input, as data."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Problem:
    """One fault in the input, or one warning about it.

    `code` names the kind, in lower case with dashes, so that many of a kind can be shown together.
    `row` counts as a spreadsheet or an editor does: the file's first line is 1.
    """

    code: str
    message: str
    file: str = ""
    row: int | None = None
    column: str = ""
    severity: Literal["error", "warning"] = "error"

    def __str__(self) -> str:
        row = "" if self.row is None else f"row {self.row}"
        place = ", ".join(part for part in (self.file, row, self.column) if part)
        return f"{place}: {self.message}" if place else self.message


def warning(code: str, message: str, file: str = "", row: int | None = None, column: str = "") -> Problem:
    """A problem that does not stop the run."""
    return Problem(code, message, file, row, column, "warning")


class InputError(ValueError):
    """The input is refused; `problems` holds every reason."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__("\n".join(map(str, self.problems)))

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (self.problems,)


def refuse_errors(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """Raise all the problems together if any is an error; otherwise return them, all warnings."""
    found = tuple(problems)
    if any(problem.severity == "error" for problem in found):
        raise InputError(found)
    return found
