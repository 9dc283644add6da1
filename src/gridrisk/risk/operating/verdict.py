"""Whether an outage or a change may go ahead, and why."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import pandas as pd

from gridrisk.risk.operating.findings import Findings
from gridrisk.risk.operating.voltage_check import VoltageCheck

Weight = Literal["stop", "condition", "caution"]
_VERDICTS: dict[Weight, str] = {
    "stop": "Do not go ahead",
    "condition": "Go ahead only on a condition",
    "caution": "Go ahead",
}
_MOST_NAMED = 3


class Reason(NamedTuple):
    """One ground of a verdict. A `stop` forbids, a `condition` must be met first, and a `caution` informs."""

    weight: Weight
    code: str
    text: str


CAPACITY_UNCHECKED = Reason("caution", "capacity-unchecked", "Overloads were not checked.")


class Judgement(NamedTuple):
    """The grounds of a verdict, and the tables that bear them out."""

    reasons: list[Reason]
    voltage: VoltageCheck
    tables: dict[str, pd.DataFrame]

    def summary(self) -> dict[str, Any]:
        """The verdict and the voltage, as keys of an answer."""
        weight = self._ordered()[0].weight if self.reasons else "caution"
        return {
            "go_ahead": weight == "caution",
            "verdict": _VERDICTS[weight],
            "reasons": [reason.text for reason in self._ordered()],
        } | self.voltage.summary()

    def all_tables(self) -> dict[str, pd.DataFrame]:
        """The tables, with one of the reasons."""
        reasons = pd.DataFrame(self._ordered(), columns=list(Reason._fields), dtype=object)
        return {"reasons": reasons} | self.tables

    def _ordered(self) -> list[Reason]:
        return sorted(dict.fromkeys(self.reasons), key=lambda reason: list(_VERDICTS).index(reason.weight))


def reasons_of(found: Findings) -> list[Reason]:
    """Load that is cut off or shed forbids an outage, as does a voltage outside its limits."""
    return [
        *unfed_reasons(found.unfed),
        *_capacity(found),
        *voltage_reasons(found.voltage),
        *_exposure(found),
    ]


def unfed_reasons(unfed: pd.DataFrame) -> Iterator[Reason]:
    """The load that has no route left."""
    if len(unfed):
        size = _size(unfed["customers"].sum(), unfed["load_mw"].sum())
        yield Reason("stop", "unfed", f"It cuts off {size}, at {named(unfed['id'])}.")


def overload_reasons(overloads: pd.DataFrame, weight: Weight = "stop") -> Iterator[Reason]:
    """The overloads that need no further failure."""
    if len(now := overloads[overloads["outage"] == ""]):
        worst = now.iloc[int((now["flow_mw"] - now["rating_mw"]).argmax())]
        name, flow_mw, limit_mw = worst[["id", "flow_mw", "rating_mw"]]
        text = f"It loads {name} to {flow_mw:.4g} MW, above its limit of {limit_mw:.4g} MW"
        text += f", and overloads {len(now) - 1:,} more" * (len(now) > 1)
        yield Reason(weight, "overload", text + ("." if weight == "stop" else "; redispatch clears that."))


def voltage_reasons(check: VoltageCheck) -> Iterator[Reason]:
    """A voltage outside its limits, or one that was not checked."""
    if check.fails:
        yield Reason("stop", "voltage", check.sentence)
    elif check.lowest_pu is None:
        yield Reason("caution", "voltage-unchecked", check.sentence)


def risk_reasons(before: float, after: float, currency: str) -> Iterator[Reason]:
    """A change that raises the yearly risk by over 1 % may go ahead, but not without a word."""
    if after > 1.01 * before:
        old, new = (f"{float(f'{each:.3g}'):,.15g}" for each in (before, after))
        yield Reason("caution", "more-risk", f"It raises the yearly risk from {old} to {new} {currency}.")


def conditions(
    ids: Iterable[str], reasons: Sequence[Reason], otherwise: Sequence[Reason]
) -> Iterator[Reason]:
    """That `ids` are back in service first, if the stops are `otherwise` not those of `reasons`."""
    if stops := [reason.text for reason in otherwise if reason.weight == "stop" and reason not in reasons]:
        first = stops[0][0].lower() + stops[0][1:]
        yield Reason("condition", "return", f"{named(ids)} must be back in service first. Otherwise {first}")


def named(ids: Iterable[str]) -> str:
    """A few ids, as part of a sentence."""
    names = list(ids)
    if len(names) > _MOST_NAMED + 1:
        names[_MOST_NAMED:] = [f"{len(names) - _MOST_NAMED:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _capacity(found: Findings) -> Iterator[Reason]:
    shed = found.curtailed
    yield from overload_reasons(found.overloads, "stop" if len(shed) else "caution")
    if len(shed):
        text = f"Up to {shed['curtailed_mw'].sum():.3g} MW must be shed, at {named(shed['id'])}."
        yield Reason("stop", "curtailed", text)
    if not found.capacity_checked:
        yield CAPACITY_UNCHECKED


def _exposure(found: Findings) -> Iterator[Reason]:
    if len(points := found.single_points):
        first = points.iloc[0]
        text = f"A failure of {first['id']} would then cost {_size(first['customers'], first['peak_mw'])}"
        text += f"; there are {len(points):,} new single points of failure" * (len(points) > 1)
        yield Reason("caution", "single-points", text + ".")


def _size(customers: float, mw: float) -> str:
    return (
        f"{customers:,.0f} customer{'s' * (round(customers) != 1)} ({mw:.3g} MW)"
        if customers
        else f"{mw:.3g} MW"
    )
