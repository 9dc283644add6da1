"""Messages through Prefect's notification blocks."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

from prefect.blocks.core import Block

_LISTED = 10
_WORSE = 1.5  # A bad day is told of again if its faults grow by this factor.
_log = logging.getLogger("gridrisk")


def findings(summary: Mapping[str, Any], risk_jump_percent: float) -> list[str]:
    """What in a finished run deserves a message: new gas faults and single points, and a jump in risk."""
    lines = _gas_faults(summary.get("new_gas_faults") or [])
    changes = summary.get("changes")
    if not changes:
        return lines
    if count := changes["new_single_point_count"]:
        lines.append(f"{count:,} new single point{'' if count == 1 else 's'} of failure:")
        lines += [f"- {point['reason']}" for point in changes["new_single_points"][:_LISTED]]
    before, after = (changes["system"]["risk"][side] for side in ("before", "after"))
    if after > before * (1 + risk_jump_percent / 100):
        lines.append(f"Risk rose from {before:,.0f} to {after:,.0f} {summary['currency']} a year.")
    return lines


def _gas_faults(faults: Sequence[Mapping[str, Any]]) -> list[str]:
    if not faults:
        return []
    lines = [f"New oil samples show an active fault in {len(faults):,} transformer{'s' * (len(faults) > 1)}:"]
    lines += [
        f"- {fault['id']}, {fault['date'] or 'undated'}: {fault['finding']}" for fault in faults[:_LISTED]
    ]
    return lines


def feeder_findings(summary: Mapping[str, Any], jump_percent: float) -> list[str]:
    """The feeders whose risk caused has jumped. In a large utility that hardly moves the total."""
    moves = (summary.get("changes") or {}).get("feeders", [])
    return [
        f"Feeder {move['id']} rose from {move['risk_before']:,.0f} to {move['risk_after']:,.0f} "
        f"{summary['currency']} a year ({move['why']})."
        for move in moves
        if move["risk_before"] and (move["risk_after"] or 0) > move["risk_before"] * (1 + jump_percent / 100)
    ][:_LISTED]


def outlook_findings(summary: Mapping[str, Any], earlier: Mapping[str, Any] | None) -> list[str]:
    """The outlook's bad days, and the work on them, unless the run before told of all that."""
    outlook, before = summary.get("outlook") or {}, (earlier or {}).get("outlook") or {}
    told = {day["date"]: day["faults"] for day in before.get("days", []) if day["bad"]}
    days, work = [day for day in outlook.get("days", []) if day["bad"]], outlook.get("work_on_bad_days", [])
    is_worse = any(day["faults"] > _WORSE * told.get(day["date"], 0) for day in days)
    if not is_worse and set(work) <= set(before.get("work_on_bad_days", [])):
        return []
    lines = ["This forecast is invented."] if outlook["invented"] else []
    lines += [
        f"{day['date']}: {day['faults']:,.1f} faults "
        f"({day['faults_low']:,.0f} to {day['faults_high']:,.0f}), "
        f"{day['times_normal']:,.1f} times normal; "
        f"{day['customers_interrupted']:,.0f} customers interrupted."
        for day in days
    ]
    return lines + [f"The work on {name} falls on a bad day." for name in work[:_LISTED]]


def send(blocks: Sequence[str], subject: str, body: str) -> None:
    """Notify through each saved block. One that fails is logged, and stops neither the others nor the run."""
    for name in blocks:
        try:
            block: Any = Block.load(name)
            with block.raise_on_failure():
                block.notify(_as_text(body, name), subject=_as_text(" ".join(subject.split()), name))
        except Exception as failure:  # A block can raise anything; its message may hold its secret address.
            _log.warning("The alert through %s was not sent (%s).", name, type(failure).__name__)


def warn_of_missing(blocks: Sequence[str]) -> None:
    """Say now, and not on the night of a failure, that an alert would reach nobody."""
    for name in blocks:
        try:
            Block.load(name)
        except Exception as failure:
            _log.warning(
                "The alert block %s cannot be loaded (%s). Save it in Prefect's pages, or mend its name.",
                name,
                type(failure).__name__,
            )


def _as_text(text: str, block: str) -> str:
    """Chat and mail read angle brackets as tags and mentions. A custom webhook gets them as typed."""
    return text if block.startswith("custom-webhook/") else text.replace("<", "‹").replace(">", "›")
