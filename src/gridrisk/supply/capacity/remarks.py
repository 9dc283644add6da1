"""What the capacity check says about what it found and what it left out."""

from collections.abc import Iterator, Mapping

import pandas as pd

from gridrisk.problems import Problem, warning
from gridrisk.supply.capacity.load_shedding.shedding import Curtailment
from gridrisk.supply.topology.layout import BRANCHES


def rating_notes(equipment: pd.DataFrame) -> Iterator[str]:
    """How many branches lack a rating or a reactance."""
    branches = equipment[equipment["type"].isin(BRANCHES)]
    if unrated := int(branches["rating_mva"].isna().sum()):
        yield f"Capacity was not checked for {unrated:,} of {len(branches):,} branches: they have no rating."
    if unknown := int(branches["reactance_pu"].isna().sum()):
        yield f"Capacity: {unknown:,} branches have no reactance, and take any flow within their rating."


def screening_notes(singles: int, doubles: int, left_out_mw: float | None) -> Iterator[str]:
    """How many outages were screened, and how little those that were not interact."""
    yield f"Capacity: {singles:,} distinct single and {doubles:,} double outages were screened."
    if left_out_mw is not None:
        yield (
            "Capacity: the other double outages were not screened. In none of them does one outage shift "
            f"more than {left_out_mw:.3g} MW onto the other's path; capacity.effort screens more."
        )


def separate_cells_note(count: int, backbone_overloaded: bool) -> str:
    """For a network in which many groups of feeders are overloaded with everything in service."""
    effect = (
        "The meshed network is overloaded too, and only its overloads are counted then."
        if backbone_overloaded
        else "They are optimised apart from the meshed network, which can overstate what outages curtail."
    )
    return f"Capacity: {count:,} groups of feeders are overloaded with everything in service. {effect}"


def capacity_warnings(
    found: list[tuple[tuple[int, ...], Curtailment]], skipped_mw: Mapping[int, list[float]]
) -> Iterator[Problem]:
    """`skipped_mw` holds, by number of outages, the overload of each state that was not optimised."""
    if intact_mw := sum(float(part.peak_mw.sum()) for outages, part in found if not outages):
        yield warning(
            "overloaded-when-intact",
            f"with everything in service, the ratings force {intact_mw:.3g} MW off at peak load, and this "
            "counts as energy not supplied; check the ratings, capacities and peaks (see overloads.csv)",
        )
    for order, kind in enumerate(("intact states", "single outages", "double outages")):
        if sizes_mw := skipped_mw[order]:
            yield warning(
                "capacity-incomplete",
                f"{len(sizes_mw):,} overloaded {kind} were not optimised, so what they curtail is left out; "
                f"the worst adds {max(sizes_mw):.3g} MW of overload. Raise capacity.effort to include more",
            )
