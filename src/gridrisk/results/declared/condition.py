"""Oil samples, and the faults that new ones show."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, flag, group, number, text, time

# fmt: off
_DATE = time("date", "Sampled", "The day of the sample; empty if a unit's only sample has none")
_DIAGNOSIS = text("gas_diagnosis", "Gas diagnosis",
                  "Its zone of Duval's triangle, such as D2; empty unless a gas is raised or rising")
_ACTIVE = flag("active_fault", "Active fault", "A gas is high, and is rising or was not measured before")
_FINDING = text("finding", "Finding", "The active fault and its gases, in words")

HEALTH = (
    number("health_score", "Health score", "", "A transformer's, from 0.5 when new to 10 at worst"),
    text("health_band", "Health band", "HI1 to HI5, which end at the scores 3, 5.5, 6.5, 8 and 10"),
    number("apparent_age_years", "Apparent age", "yr", "The age that its oil tests stand for"),
    _DIAGNOSIS, _ACTIVE,
)
"""The columns of `assets` that come from condition. The gases are those of the newest sample."""

_SAMPLES = (
    shared.ID, _DATE,
    number("h2_ppm", "Hydrogen", "ppm", "0 if below detection, as for every gas"),
    number("ch4_ppm", "Methane", "ppm", "As measured"),
    number("c2h6_ppm", "Ethane", "ppm", "As measured"),
    number("c2h4_ppm", "Ethylene", "ppm", "As measured"),
    number("c2h2_ppm", "Acetylene", "ppm", "As measured"),
    number("water_ppm", "Water", "mg/kg", "As measured"),
    number("acidity_mg_per_g", "Acidity", "mg KOH/g", "As measured"),
    number("breakdown_kv", "Breakdown", "kV", "The oil's breakdown voltage"),
    number("furan_ppm", "Furan", "mg/kg", "As measured"),
    number("ch4_percent", "Methane", "%", "Its share of the three gases of Duval's triangle"),
    number("c2h4_percent", "Ethylene", "%", "Its share of the three"),
    number("c2h2_percent", "Acetylene", "%", "Its share of the three"),
    _DIAGNOSIS, _ACTIVE, _FINDING,
)

_NEW_FAULTS = group(
    "new_gas_faults", "New gas faults", "The active faults in samples that the run before did not have",
    shared.ID, _DATE, _DIAGNOSIS, _FINDING,
)
# fmt: on

SUBJECT = Subject(
    "Condition",
    (Table("oil_samples", "transformer and day of sampling", _SAMPLES),),
    (_NEW_FAULTS.optional(),),
)
