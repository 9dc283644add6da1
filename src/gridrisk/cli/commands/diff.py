"""`gridrisk diff`."""

from collections.abc import Mapping
from typing import Annotated, Any

import typer

from gridrisk.cli.options import OutOption, StudyArgument, results_folder
from gridrisk.cli.output import INDEX_LABELS, JsonFlag, known_index, print_json, print_table, say

_SHOWN = 15


def command(
    study: StudyArgument,
    runs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[RUN RUN]", help="The earlier and the later run. [default: the last two]"),
    ] = None,
    out: OutOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show what moved in the rankings between two runs, and which input changed."""
    from gridrisk.problems import InputError, Problem
    from gridrisk.results.diff import compare, open_for_comparison
    from gridrisk.results.store import Store

    store = Store(results_folder(study, out))
    run_ids = (
        [store.find_run(name) for name in runs]
        if runs
        else [summary["run_id"] for summary in store.summaries()[-2:]]
    )
    if len(run_ids) != 2:
        message = "name two runs, or none" if runs else f"a diff needs two runs, and there are {len(run_ids)}"
        raise InputError(Problem("two-runs-needed", message, str(store.folder)))
    before, after = (open_for_comparison(store.run_folder(run_id)) for run_id in run_ids)
    changes = compare(before, after)
    if as_json:
        print_json(changes)
    else:
        _print_input(changes)
        say()
        _print_results(changes, f"{after.summary['currency']} a year")


def _print_results(changes: Mapping[str, Any], money: str) -> None:
    indices = {**INDEX_LABELS, "risk": f"Risk, {money}"}
    systems = [{key: pair[side] for key, pair in changes["system"].items()} for side in ("before", "after")]
    print_table(
        f"From {changes['before']['run_id']} to {changes['after']['run_id']}",
        ["Index", "Before", "After"],
        [(words, *(known_index(side, key) for side in systems)) for key, words in indices.items()],
    )
    keys = ["id", "rank_before", "rank_after", "risk_before", "risk_after", "change"]
    headings = ["Id", "Rank before", "after", f"{money}, before", "after", "change"]
    for kind, more in (("assets", ["why"]), ("substations", []), ("feeders", ["why"])):
        moves = [
            {**move, "change": float((move["risk_after"] or 0) - (move["risk_before"] or 0))}
            for move in changes[kind][:_SHOWN]
            if move["notable"]
        ]
        if rows := [[move[key] for key in keys + more] for move in moves]:
            print_table(f"The {kind} that moved most", headings + [key.title() for key in more], rows)
        elif kind != "feeders" or changes[kind]:
            say(f"No risk moved{' notably' if changes[kind] else ''} among the {kind}.")
    for point in changes["new_single_points"][:_SHOWN]:
        say(f"New single point of failure. {point['reason']}")


def _print_input(changes: Mapping[str, Any]) -> None:
    lines = [f"{file['file']} was {file['change']}" for file in changes["files"]]
    lines += [f"setting {s['setting']}: {s['before']} to {s['after']}" for s in changes["settings"]]
    for cell in changes["cells"][:_SHOWN]:
        row = " ".join(filter(None, (cell["table"], cell["id"], cell.get("start"))))
        if cell["change"] == "changed":
            before, after = (
                "empty" if cell[side] in (None, "") else cell[side] for side in ("before", "after")
            )
            lines.append(f"{row}, {cell['column']}: {before} to {after}")
        else:
            lines.append(f"{row} was {cell['change']}")
    if (more := changes["cell_count"] - len(changes["cells"][:_SHOWN])) > 0:
        lines.append(f"... and {more:,} more changes in the tables")
    for key, words in (("as_of", "the date to which ages count"), ("version", "gridrisk's version")):
        if changes["before"][key] != changes["after"][key]:
            lines.append(f"{words}: {changes['before'][key]} to {changes['after'][key]}")
    if changes["before"]["code_version"] != changes["after"]["code_version"]:
        lines.append("gridrisk's code, its shipped defaults or its numerical libraries")
    say("\n  ".join(["Input that changed:", *lines]) if lines else "No input changed.")
