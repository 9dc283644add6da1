"""What is wrong with the input, as data."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

MOST_OF_A_KIND = 100


@dataclass(frozen=True)
class Problem:
    """One fault in the input, or one warning about it.

    `code` names the kind, in lower case with dashes, so that many of a kind can be shown together.
    `row` counts as a spreadsheet or an editor does: the file's first line is 1.
    `count` is above 1 where this one stands for many that are not listed.
    """

    code: str
    message: str
    file: str = ""
    row: int | None = None
    column: str = ""
    severity: Literal["error", "warning"] = "error"
    count: int = 1

    def __str__(self) -> str:
        row = "" if self.row is None else f"row {self.row}"
        place = ", ".join(part for part in (self.file, row, self.column) if part)
        return f"{place}: {self.message}" if place else self.message


def warning(code: str, message: str, file: str = "", row: int | None = None, column: str = "") -> Problem:
    """A problem that does not stop the run."""
    return Problem(code, message, file, row, column, "warning")


def more_of_a_kind(like: Problem, count: int) -> Problem:
    """Stands for so many problems of this kind that are not listed."""
    message = f"{count:,} more of this kind ({like.code})"
    return Problem(like.code, message, like.file, None, like.column, like.severity, count)


def capped(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """The first 100 problems of each kind in each column, up to 1,000 in a file, and a count of the rest."""
    listed: list[Problem] = []
    seen: Counter[tuple[str, ...]] = Counter()
    rest: Counter[tuple[str, str, str, Literal["error", "warning"]]] = Counter()
    for problem in problems:
        in_file = (problem.code, problem.file, problem.severity)
        in_column = (*in_file, problem.column)
        if seen[in_column] >= MOST_OF_A_KIND or problem.count > 1:
            rest[problem.code, problem.file, problem.column, problem.severity] += problem.count
        elif seen[in_file] >= 10 * MOST_OF_A_KIND:
            rest[problem.code, problem.file, "", problem.severity] += problem.count
        else:
            listed.append(problem)
            seen.update((in_file, in_column))
    for (code, file, column, severity), count in rest.items():
        listed.append(more_of_a_kind(Problem(code, "", file, None, column, severity), count))
    return tuple(listed)


class InputError(ValueError):
    """The input is refused; `problems` holds the reasons, `capped`."""

    def __init__(self, problems: Problem | Iterable[Problem]) -> None:
        self.problems = (problems,) if isinstance(problems, Problem) else capped(problems)
        super().__init__("\n".join(map(str, self.problems)))

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (self.problems,)


def refuse_errors(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    """Raise all the problems together if any is an error; otherwise return them, all warnings."""
    found = tuple(problems)
    if any(problem.severity == "error" for problem in found):
        raise InputError(found)
    return capped(found)
