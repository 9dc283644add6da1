"""The indices of the whole system."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, count, group, number, share

_BY_CLASS = tuple(
    number(f"{name}_{index.name}", f"{index.heading}: {label.lower()}", index.unit, f"The class `{name}`")
    for name, label in shared.CLASSES.items()
    for index in (shared.SAIFI, shared.SAIDI, shared.ENERGY)
)

# fmt: off
SYSTEM = group(
    "system", "System", "The indices, as long-run averages",
    shared.RISK, shared.INTERRUPTION_RISK, shared.REPAIR_RISK, shared.ENERGY, shared.SAIFI, shared.SAIDI,
    number("caidi_hours", "CAIDI", "h per interruption", "SAIDI over SAIFI"),
    share("asai", "ASAI", "The share of the time for which a customer has supply"),
    number("maifi", "MAIFI", "per customer a year", "Momentary interruptions, beside SAIFI"),
    count("customers", "Customers", "Those fed in the normal state; with none, SAIFI and SAIDI mean nothing"),
    *_BY_CLASS,
    number("planned_saifi", "Planned SAIFI", shared.SAIFI.unit, "Planned interruptions, beside SAIFI"),
    number("planned_saidi_hours", "Planned SAIDI", shared.SAIDI.unit, "Their time, beside SAIDI"),
    number("planned_eens_mwh", "Planned energy not supplied", "MWh/yr", "Their energy, beside `eens_mwh`"),
    number("eens_bound_mwh", "Bound on what is left out of lost routes", "MWh/yr",
           "The most that the class `repair` can have left out"),
    number("unlisted_eens_mwh", "Energy in no listed cut", "MWh/yr", "The part that is not in `cuts`"),
    number("unattributed_eens_mwh", "Energy attributed to no asset", "MWh/yr", "In no asset's share"),
    number("unattributed_risk", "Risk attributed to no asset", "¤/yr", "The part in no `risk_share`"),
    number("eens_outside_network_mwh", "Energy from assets without nodes", "MWh/yr", "Part of `eens_mwh`"),
    number("risk_outside_network", "Risk from assets without nodes", "¤/yr", "Part of `interruption_risk`"),
)
# fmt: on

SUBJECT = Subject("System", keys=(SYSTEM,))
