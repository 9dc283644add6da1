"""Whether a change to the study itself may go ahead."""

import pandas as pd

from gridrisk.pipeline.assessment import Assessment, assess
from gridrisk.pipeline.decisions.voltages import voltages_of
from gridrisk.pipeline.runner import Runner
from gridrisk.risk.operating.exposure import new_overloads, unfed_table
from gridrisk.risk.operating.shedding import shed_anyway
from gridrisk.risk.operating.verdict import (
    CAPACITY_UNCHECKED,
    Judgement,
    Reason,
    overload_reasons,
    unfed_reasons,
    voltage_reasons,
)
from gridrisk.risk.operating.voltage_check import check_voltages, why_unchecked
from gridrisk.study import Study

_NOTICEABLE = 0.01


def judge_change(study: Study, changed: Assessment, runner: Runner) -> Judgement:
    """What the change cuts off, sheds or overloads with everything in service, and its voltages."""
    new, capacity = changed.study, changed.network.capacity
    overloads, shed_mw = (
        capacity.overloads[capacity.overloads["outage"] == ""],
        shed_anyway(capacity)["peak_mw"].sum(),
    )
    unfed = _dropped_loads(study, new)
    reasons = list(unfed_reasons(unfed))
    if len(overloads) or shed_mw:
        usual = assess(study, runner).network.capacity
        overloads = new_overloads(usual.overloads, overloads)
        reasons += overload_reasons(overloads)
        if shed_mw > (1 + _NOTICEABLE) * shed_anyway(usual)["peak_mw"].sum():
            reasons.append(Reason("stop", "curtailed", f"Up to {shed_mw:.3g} MW must be shed."))
    if capacity.curtailments is None:
        reasons.append(CAPACITY_UNCHECKED)
    if (voltage := why_unchecked(new)) is None:
        before, after = (
            voltages_of(one, one.equipment, one.load_points, one.sources, runner) for one in (study, new)
        )
        voltage = check_voltages(before, after, new, ())
    return Judgement([*reasons, *voltage_reasons(voltage)], voltage, {"unfed": unfed, "overloads": overloads})


def _dropped_loads(study: Study, changed: Study) -> pd.DataFrame:
    """The load points that `allow_unfed_loads` leaves out of the changed study, and so out of its indices."""
    typed = changed.entered.tables["load_points"]
    live = typed["id"][(typed["in_service"] != 0) & ~(typed["retired_date"] <= pd.Timestamp(changed.as_of))]
    ids = study.load_points["id"]
    loads = study.load_points[ids.isin(live) & ~ids.isin(changed.load_points["id"])]
    return unfed_table(loads, study.equipment[:0], study.settings.cost_per_mwh)
