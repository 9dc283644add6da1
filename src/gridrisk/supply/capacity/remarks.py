"""What the capacity check says about what it found and what it left out."""

from collections.abc import Iterator

import pandas as pd

from gridrisk.problems import Problem, warning
from gridrisk.supply.capacity.contingencies.analysis import Contingencies
from gridrisk.supply.capacity.contingencies.solver import Solver
from gridrisk.supply.capacity.ratings import RatedNetwork
from gridrisk.supply.topology.layout import BRANCHES

_MOST_NAMED = 3


def rating_notes(equipment: pd.DataFrame, sources: pd.DataFrame, network: RatedNetwork) -> Iterator[str]:
    """How many branches lack a rating or a reactance, and what helps after an outage."""
    branches = equipment[equipment["type"].isin(BRANCHES)]
    if unrated := int(branches[["rating_mva", "emergency_rating_mva"]].isna().all(axis=1).sum()):
        yield f"Capacity was not checked for {unrated:,} of {len(branches):,} branches: they have no rating."
    if unknown := int(branches["reactance_pu"].isna().sum()):
        yield f"Capacity: {unknown:,} branches have no reactance, and take any flow within their rating."
    helping = {
        "Emergency ratings apply in an outage": list(network.ids[network.emergency_mw > network.rating_mw]),
        "Stores supply load during an outage, until empty": list(sources["id"][sources["energy_mwh"] > 0]),
        "Local generation relieves flows, but feeds no island": list(sources["id"][~sources["can_island"]]),
    }
    yield from (f"{phrase}: {_some(ids)}." for phrase, ids in helping.items() if ids)


def screening_notes(singles: int, doubles: int, left_out_mw: float | None) -> Iterator[str]:
    """How many outages were screened, and how little those that were not interact."""
    yield f"Capacity: {singles:,} distinct single and {doubles:,} double outages were screened."
    if left_out_mw is not None:
        yield (
            "Capacity: the other double outages were not screened. In none of them does one outage shift "
            f"more than {left_out_mw:.3g} MW onto the other's path; capacity.effort screens more."
        )


def weak_cell_notes(solver: Solver) -> Iterator[str]:
    """For a network in which many groups of feeders shed load with everything in service."""
    if not solver.joins_cells:
        effect = (
            "The meshed network is overloaded too, and only its overloads are counted then."
            if solver.intact_left_mw
            else "They are optimised apart from the meshed network, which can overstate what outages curtail."
        )
        count = len(solver.weak_cells)
        yield f"Capacity: {count:,} groups of feeders are overloaded with everything in service. {effect}"


def capacity_warnings(
    equipment: pd.DataFrame,
    network: RatedNetwork,
    overloads: pd.DataFrame,
    year: Contingencies,
    maintenance: Contingencies | None,
) -> Iterator[Problem]:
    """Doubtful ratings, what is overloaded or shed with everything in service, and what was left unsolved."""
    if low := equipment["id"][equipment["emergency_rating_mva"] < equipment["rating_mva"]].tolist():
        message = f"it is below rating_mva for {_some(low)}, so the rating applies after an outage too"
        yield warning("low-emergency-rating", message, column="emergency_rating_mva")
    if not network.sheds_when_intact and len(above := overloads[overloads["outage"] == ""]):
        rows = above[["id", "flow_mw", "rating_mw", "hours_per_year"]].to_numpy()
        worst = [
            f"{name} ({mw:.3g} MW against {rating_mw:.3g}, {hours:,.0f} h a year)"
            for name, mw, rating_mw, hours in rows
        ]
        yield warning(
            "above-rating",
            f"above the rating with everything in service: {_some(worst)}; no load is shed for this "
            "(see overloads.csv)",
        )
    if intact_mw := sum(float(own.shed.peak_mw.sum()) for outages, own in year.solved if not outages):
        limits = "ratings" if network.sheds_when_intact else "sources' capacities"
        yield warning(
            "overloaded-when-intact",
            f"with everything in service, the {limits} force {intact_mw:.3g} MW off at peak load, and this "
            f"counts as energy not supplied; check the {limits} and the peaks",
        )
    yield from _left_out([year] if maintenance is None else [year, maintenance])


def _left_out(analyses: list[Contingencies]) -> Iterator[Problem]:
    for order, kind in enumerate(("intact states", "single outages", "double outages")):
        if sizes_mw := [mw for analysis in analyses for mw in analysis.skipped_mw[order]]:
            yield warning(
                "capacity-incomplete",
                f"{len(sizes_mw):,} overloaded {kind} were not optimised, so what they curtail is left out; "
                f"the worst exceeds a limit by {max(sizes_mw):.3g} MW. Raise capacity.effort to include more",
            )
    if unsearched := sum(analysis.solver.unsearched for analysis in analyses):
        yield warning(
            "restoration-incomplete",
            f"for {unsearched:,} overloaded single outages only the nearest open points were tried, which "
            "can overstate what they curtail. Raise capacity.effort to try the others",
        )


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")
