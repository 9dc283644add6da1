"""The ranking of substations."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, count, number

# fmt: off
_SUBSTATIONS = (
    shared.RANK, shared.ID, shared.NAME,
    number("risk_caused", "Risk caused", "¤/yr", "Its assets' `risk_share`; a line counts half to each end"),
    number("risk_suffered", "Risk suffered", "¤/yr", "The cost of the interruptions of its loads"),
    number("eens_suffered_mwh", "Energy not supplied", "MWh/yr", "The energy that its loads lose"),
    shared.CUSTOMERS, shared.LOAD,
    count("assets", "Assets", "The assets that belong to it"),
    number("latitude", "Latitude", "degrees", "North of the equator"),
    number("longitude", "Longitude", "degrees", "East of Greenwich"),
    shared.USES_DEFAULT,
)
# fmt: on

SUBJECT = Subject("Substations", (Table("substations", "substation", _SUBSTATIONS),))
