"""The interruptions of each load point."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, flag, number, share, text

_BY_CLASS = tuple(
    number(f"{name}_{figure}_per_year", f"{label}: {figure}", unit, f"The part in the class `{name}`")
    for name, label in shared.CLASSES.items()
    for figure, unit in (("interruptions", "per yr"), ("hours", "h/yr"))
)

# fmt: off
_LOAD_POINTS = (
    shared.ID, shared.NAME, shared.SUBSTATION, shared.FEEDER, shared.ZONE, shared.SECTION,
    text("substation_name", "Substation's name", "The name of its substation"),
    shared.CATEGORY, shared.CUSTOMERS, shared.LOAD,
    number("peak_mw", "Peak load", "MW", "Its highest load"),
    number("cost_per_mwh", "Cost of energy not supplied", "¤/MWh", "The price at which its risk is counted"),
    flag("fed", "Fed", "A source feeds it when everything works; otherwise its figures are 0"),
    number("interruptions_per_year", "Interruptions", "per yr", "Unplanned, sustained interruptions"),
    number("outage_hours_per_year", "Time without supply", "h/yr", "The time that they last"),
    shared.ENERGY, shared.RISK, *_BY_CLASS,
    number("planned_interruptions_per_year", "Planned interruptions", "per yr", "Not in the totals"),
    number("planned_hours_per_year", "Planned time without supply", "h/yr", "Not in the totals"),
    number("momentary_interruptions_per_year", "Momentary interruptions", "per yr", "Not in the totals"),
    number("bound_hours_per_year", "Bound on what is left out", "h/yr",
           "The most that the class `repair` can have left out"),
    share("explained_share", "Repair hours explained by cuts", "The part of that class in the cuts found"),
    share("listed_share", "Hours in the listed cuts", "The part of its hours that is in `cuts`"),
)
# fmt: on

SUBJECT = Subject("Load points", (Table("load_points", "load point", _LOAD_POINTS),))
