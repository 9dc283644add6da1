"""`gridrisk trust`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gridrisk.cli.options import AsOfOption, OutOption, StudyArgument, day_of, results_folder
from gridrisk.cli.output import JsonFlag, print_table, say

if TYPE_CHECKING:
    import pandas as pd

_INDICES = {"saifi": "SAIFI", "saidi_hours": "SAIDI, hours"}
_COMPARED = {
    "recorded": "Recorded",
    "ordinary": "Without exceptional",
    "without_major_events": "Without major events",
    "predicted": "Predicted",
    "low": "Low",
    "high": "High",
}
_RANKS = {"rank": "Rank", "id": "Id", "risk": "Risk", "rank_low": "Best rank", "rank_high": "Worst rank"}


def command(
    study: StudyArgument, out: OutOption = None, as_of: AsOfOption = None, as_json: JsonFlag = False
) -> None:
    """Test the prediction against the outage log, and show how far years and ranks may stray."""
    from gridrisk.cli import answers
    from gridrisk.cli.record import INVENTED, print_back_test
    from gridrisk.pipeline.decisions import assess_trust
    from gridrisk.pipeline.decisions.record import back_test_if_possible

    parsed, runner = answers.open_study(study, results_folder(study, out), day_of(as_of))
    answer = assess_trust(answers.assess_and_warn(parsed, runner))
    with runner.active():
        tested = back_test_if_possible(parsed)
    if as_json:
        answers.print_answer(answer, backtest=tested and tested.summary)
        return

    trust, share = answer.summary, f"{100 * answer.summary['coverage']:g} %"
    if tested:
        print_back_test(tested)
    elif trust["invented"]:
        say(INVENTED + "\n")
    if trust["saifi"]:
        scopes = {"": trust, ", without major event days": trust["without_major_events"]}
        rows = [
            (words + scope, *ranges[index].values())
            for scope, ranges in scopes.items()
            if ranges
            for index, words in _INDICES.items()
        ]
        print_table(f"The range of {share} of single years", ["Index", "Mean", "Low", "Median", "High"], rows)
    if trust["log"]:
        _print_record(trust, answer.tables)
    answers.print_rows(
        f"Ranks in {share} of draws of the failure rates", answer.tables["trust_ranks"], _RANKS
    )
    answers.print_notes(trust["notes"])


def _print_record(trust: Mapping[str, Any], tables: Mapping[str, "pd.DataFrame"]) -> None:
    from gridrisk.cli import answers

    keys = [key for key in ("year", "substation", "feeder", "cause") if f"trust_{key}s" in tables]
    for index, words in _INDICES.items():
        for key in keys:
            table = tables[f"trust_{key}s"].astype({key: str})
            figures = {
                f"{kind}_{index}": text for kind, text in _COMPARED.items() if f"{kind}_{index}" in table
            }
            first = {key: key.title()} | ({"share_of_year": "Share of it"} if key == "year" else {})
            answers.print_rows(f"{words}, by {key}", table, first | figures, 50 if key == "year" else 10)
    log = trust["log"]
    if log["whole_years"] and not trust["invented"]:
        inside = f"{log['years_inside_saifi']} for SAIFI and {log['years_inside_saidi']} for SAIDI"
        say(f"Of {log['whole_years']} whole years, those inside the range number {inside}.\n")
