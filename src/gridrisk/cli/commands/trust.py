"""`gridrisk trust`."""

from gridrisk.cli.options import AsOfOption, OutOption, StudyArgument, day_of, results_folder
from gridrisk.cli.output import JsonFlag, print_table, say

_INDICES = {"saifi": "SAIFI", "saidi_hours": "SAIDI, hours"}
_COMPARED = {
    "recorded": "Recorded",
    "ordinary": "Without exceptional",
    "predicted": "Predicted",
    "low": "Low",
    "high": "High",
}


def command(
    study: StudyArgument, out: OutOption = None, as_of: AsOfOption = None, as_json: JsonFlag = False
) -> None:
    """Set the outage log against the prediction, and show how far years and ranks may stray."""
    from gridrisk.cli import answers
    from gridrisk.pipeline.decisions import assess_trust

    parsed, runner = answers.open_study(study, results_folder(study, out), day_of(as_of))
    answer = assess_trust(answers.assess_and_warn(parsed, runner))
    if as_json:
        answers.print_answer(answer)
        return

    trust, tables, share = answer.summary, answer.tables, f"{100 * answer.summary['coverage']:g} %"
    if trust["saifi"]:
        rows = [(words, *trust[index].values()) for index, words in _INDICES.items()]
        print_table(f"The range of {share} of single years", ["Index", "Mean", "Low", "Median", "High"], rows)
    if log := trust["log"]:
        for index, words in _INDICES.items():
            for key in ("year", "substation", "cause"):
                table = tables[f"trust_{key}s"].astype({key: str})
                figures = {
                    f"{kind}_{index}": text for kind, text in _COMPARED.items() if f"{kind}_{index}" in table
                }
                first = {key: key.title()} | ({"share_of_year": "Share of it"} if key == "year" else {})
                answers.print_rows(f"{words}, by {key}", table, first | figures, 50 if key == "year" else 10)
        inside = f"{log['years_inside_saifi']} for SAIFI and {log['years_inside_saidi']} for SAIDI"
        if log["whole_years"]:
            say(f"Of {log['whole_years']} whole years, those inside the range number {inside}.\n")
    headings = {
        "rank": "Rank",
        "id": "Id",
        "risk": "Risk",
        "rank_low": "Best rank",
        "rank_high": "Worst rank",
    }
    answers.print_rows(f"Ranks in {share} of draws of the failure rates", tables["trust_ranks"], headings)
    answers.print_notes(trust["notes"])
