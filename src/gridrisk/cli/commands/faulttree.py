"""`gridrisk faulttree`: one tree, from a file."""

import gc
import math
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from time import process_time
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.cli.output import JsonFlag, print_json, print_problems, print_table, say
from gridrisk.problems import InputError, Problem

if TYPE_CHECKING:
    from gridrisk.faulttree import FaultTree, MeanTime, Solution

_ROWS_SHOWN = 20
_BASES = {
    "credited": "each failed state is credited to the cut sets in it, in equal parts",
    "apportioned": "the top probability is shared in proportion to the product of each set's parts",
    "product": "probability is the product of the events'; weight is its share of the sum over all sets",
}


class Method(StrEnum):
    """How the tree is solved."""

    ACCURATE = "accurate"
    TWO_MOMENT = "two-moment"
    SIMULATION = "simulation"


def command(
    file: Annotated[
        Path, typer.Argument(help="A .toml, Galileo .dft or Open-PSA .xml tree, or a template's name.")
    ],
    more: Annotated[
        list[Path] | None, typer.Argument(metavar="[MORE]...", help="The other files of an Open-PSA model.")
    ] = None,
    time: Annotated[
        float | None,
        typer.Option(
            help="In hours for TOML, else in the file's own unit. Default: 8760; 1 for Galileo or years."
        ),
    ] = None,
    method: Annotated[
        Method, typer.Option(help="two-moment is a published fit that can be far off.")
    ] = Method.ACCURATE,
    top: Annotated[
        str | None, typer.Option(help="The gate to analyse, instead of the file's top event.")
    ] = None,
    cut_sets: Annotated[
        int | None, typer.Option(min=0, max=10_000, help="How many to list: 20, or 100 in JSON.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The seed of a simulation.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Solve a fault tree: its probability, mean time to failure and weak spots."""
    from gridrisk.faulttree import mean_time_to_failure, solve_tree
    from gridrisk.faulttree.solve import load_solvers

    tree = _read(file, top, more or [])
    if time is None:
        time = 1.0 if tree.form == "galileo" or tree.time_unit == "years" else HOURS_PER_YEAR
    if cut_sets is None:
        cut_sets = 100 if as_json else _ROWS_SHOWN
    load_solvers(tree)
    gc.freeze()  # Or the collector walks through all that was just loaded, for longer than most trees take.
    started = process_time()
    solution = solve_tree(tree, time, method.value, seed=seed, cut_sets=cut_sets)
    life = mean_time_to_failure(tree, method.value, seed=seed)
    seconds = process_time() - started
    gc.unfreeze()
    print_problems(solution.warnings + life.warnings)
    unit = "hours" if tree.form == "toml" else tree.time_unit or "time units"
    if as_json:
        print_json({"top": tree.top, "time_unit": unit, **_content(solution, life), "seconds": seconds})
    else:
        _print_summary(tree.top, solution, life, unit)
        _print_tables(solution)


def _read(file: Path, top: str | None, more: list[Path]) -> "FaultTree":
    from gridrisk.faulttree import parse_tree, read_tree
    from gridrisk.faulttree.models import templates

    if file.exists() or file.suffix or more:
        return read_tree(file, top, more)
    shipped = {Path(name).stem: data for name, data in templates().items()}
    if str(file) not in shipped:
        text = f"is neither a file nor a template; the templates are {', '.join(sorted(shipped))}"
        raise InputError(Problem("missing-file", text, str(file)))
    return parse_tree(shipped[str(file)], f"{file}.toml", top)


def _content(solution: "Solution", life: "MeanTime") -> dict[str, Any]:
    content = asdict(solution)
    size = content.pop("size") or {}
    return (
        content
        | size
        | {
            "curve": [{"time": time, "probability": chance} for time, chance in solution.curve],
            "importance": [
                {key: _spelt(value) for key, value in row._asdict().items()} for row in solution.importance
            ],
            "mean_time": _spelt(life.mean),
            "mean_time_stderr": life.stderr,
            "mean_time_method": life.method,
            "warnings": [str(problem) for problem in solution.warnings + life.warnings],
        }
    )


def _spelt(value: object) -> object:
    """JSON has no infinity, and null means unknown."""
    return "infinite" if value == math.inf else value


def _figure(value: float, stderr: float, is_fitted: bool) -> str:
    """Only the digits that the error supports."""
    if not stderr or not value:
        return f"{value:.{4 if is_fitted else 6}g}"
    return f"{value:.{max(2, math.ceil(math.log10(value / stderr)) + 1)}g} ± {stderr:.2g}"


def _print_summary(top: str, solution: "Solution", life: "MeanTime", unit: str) -> None:
    is_fitted = solution.fit_error > 0
    probability = _figure(solution.probability, solution.stderr, is_fitted)
    say(f"Probability of {top} at {solution.time:g} {unit}: {probability} ({solution.method})")
    if math.isfinite(life.mean):
        say(f"Mean time to failure: {_figure(life.mean, life.stderr, is_fitted)} {unit} ({life.method})")
    elif life.mean == math.inf and len(solution.curve) > 1 and solution.probability < 1:
        say("Mean time to failure: infinite, since the top event may never happen")
    if size := solution.size:
        say(f"Markov model: {size.states:,} states, {size.events:,} events, {size.phases:,} phases")
    if solution.cut_set_count is not None:
        say(f"Minimal cut sets: {solution.cut_set_count:,}")
    say()


def _print_tables(solution: "Solution") -> None:
    if len(solution.curve) > 1:
        print_table("Over time", ["time", "probability"], solution.curve)
    if solution.cut_sets:
        rows = [(" + ".join(cut.events), cut.probability, 100 * cut.weight) for cut in solution.cut_sets]
        print_table(
            f"Cut sets ({_BASES[solution.cut_set_basis]})", ["events", "probability", "weight, %"], rows
        )
    if solution.importance:
        headings = ["event", "p", "Birnbaum", "criticality", "diagnostic", "RAW", "RRW"]
        print_table("Importance", headings, solution.importance[:_ROWS_SHOWN])
        say("P is the top probability; P1 and P0 are the same with the event failed and working.")
        say("Birnbaum = P1 - P0, criticality = (P - P0) / P, diagnostic = p P1 / P.")
        say("RAW = P1 / P, RRW = P / P0.")
