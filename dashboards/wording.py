"""How figures are named and rounded, once for the pages and the workbook."""

import math
from decimal import ROUND_HALF_UP, Decimal
from typing import Literal, NamedTuple

Kind = Literal["text", "number", "count", "percent", "flag", "year"]
DIGITS = 3


class Heading(NamedTuple):
    """A column's name for people. In the unit, ¤ stands for the study's currency."""

    label: str
    unit: str = ""
    kind: Kind = "number"


CLASSES = {
    "repair": "No route until repair",
    "switching": "Restored by switching",
    "stuck": "Breaker or fuse sticks",
    "maintenance": "Fault during maintenance",
    "storm": "Two lines in one storm",
    "capacity": "Too little capacity left",
}

_TEXTS = {
    "id": "Id",
    "name": "Name",
    "type": "Type",
    "substation": "Substation",
    "reason": "Why",
    "category": "Category",
    "elements": "Elements",
    "description": "What happens",
    "class": "Class",
    "outage": "Out of service",
    "table": "Table",
    "column": "Column",
    "basis": "Basis",
    "events": "Events",
    "since": "Out since",
    "cause": "Cause",
    "cost_basis": "Cost from",
    "limiting_part": "Limiting part",
}

HEADINGS = {name: Heading(label, kind="text") for name, label in _TEXTS.items()} | {
    "rank": Heading("Rank", kind="count"),
    "risk": Heading("Risk", "¤/yr"),
    "risk_share": Heading("Share of risk", "¤/yr"),
    "risk_caused": Heading("Risk caused", "¤/yr"),
    "risk_suffered": Heading("Risk suffered", "¤/yr"),
    "interruption_risk": Heading("Cost of interruptions", "¤/yr"),
    "repair_risk": Heading("Cost of repairs", "¤/yr"),
    "eens_mwh": Heading("Energy not supplied", "MWh/yr"),
    "eens_suffered_mwh": Heading("Energy not supplied", "MWh/yr"),
    "saifi": Heading("SAIFI", "per customer a year"),
    "saidi_hours": Heading("SAIDI", "h per customer a year"),
    "caidi_hours": Heading("CAIDI", "h per interruption"),
    "failure_rate_per_year": Heading("Failure rate", "per yr"),
    "register_rate_per_year": Heading("Register rate", "per yr"),
    "wear_multiplier": Heading("Wear", "× typical"),
    "lightning_multiplier": Heading("Lightning", "× typical"),
    "wear_out_probability": Heading("Chance of wearing out", kind="percent"),
    "life_used": Heading("Life used", kind="percent"),
    "mean_life_years": Heading("Mean life left", "yr"),
    "age_years": Heading("Age", "yr", "year"),
    "installation_year": Heading("Installed", kind="year"),
    "voltage_kv": Heading("Voltage", "kV"),
    "length_km": Heading("Length", "km"),
    "rating_mva": Heading("Rating", "MVA"),
    "repair_hours": Heading("Repair time", "h"),
    "switching_hours": Heading("Switching time", "h"),
    "repair_cost": Heading("Repair cost", "¤"),
    "replacement_cost": Heading("Replacement cost", "¤"),
    "footing_ohm": Heading("Footing resistance", "Ω"),
    "flash_density_per_km2_year": Heading("Flash density", "per km² a year"),
    "lightning_sustained_per_year": Heading("Sustained lightning outages", "per yr"),
    "lightning_momentary_per_year": Heading("Reclosed lightning trips", "per yr"),
    "customers_at_stake": Heading("Customers waiting for repair", kind="count"),
    "customers_tripped": Heading("Customers tripped", kind="count"),
    "load_at_stake_mw": Heading("Load waiting for repair", "MW"),
    "uses_default": Heading("Rests on a default", kind="flag"),
    "in_network": Heading("From the network", kind="flag"),
    "assets": Heading("Assets", kind="count"),
    "customers": Heading("Customers", kind="count"),
    "load_mw": Heading("Load", "MW"),
    "peak_mw": Heading("Peak load", "MW"),
    "cost_per_mwh": Heading("Cost of energy not supplied", "¤/MWh"),
    "interruptions_per_year": Heading("Interruptions", "per yr"),
    "outage_hours_per_year": Heading("Time without supply", "h/yr"),
    "bound_hours_per_year": Heading("Bound on what is left out", "h/yr"),
    "explained_share": Heading("Repair hours explained by cuts", kind="percent"),
    "listed_share": Heading("Hours in the listed cuts", kind="percent"),
    "order": Heading("Order", kind="count"),
    "frequency_per_year": Heading("Frequency", "per yr"),
    "weight": Heading("Weight", kind="percent"),
    "probability": Heading("Chance in a year", kind="percent"),
    "hours": Heading("Repair time", "h"),
    "tripped_customers": Heading("Customers tripped", kind="count"),
    "tripped_load_mw": Heading("Load tripped", "MW"),
    "curtailed_mw": Heading("Curtailed at peak", "MW"),
    "flow_mw": Heading("Flow at peak", "MW"),
    "rating_mw": Heading("Rating", "MW"),
    "step": Heading("Step", kind="count"),
    "cost": Heading("Cost", "¤"),
    "benefit": Heading("Discounted benefit", "¤"),
    "benefit_per_cost": Heading("Benefit over cost"),
    "risk_change": Heading("Change in risk", "¤/yr"),
    "saidi_change_hours": Heading("Change in SAIDI", "h/yr"),
    "customers_restored": Heading("Customers restored", kind="count"),
    "load_restored_mw": Heading("Load restored", "MW"),
    "risk_removed_per_day": Heading("Risk removed", "¤/day"),
    "cost_per_day": Heading("Cost", "¤/day"),
    "row": Heading("Row", kind="year"),
    "count": Heading("Count", kind="count"),
}


def heading(column: str) -> Heading:
    """The heading of any column; one that is not listed is spelt from its name."""
    return HEADINGS.get(column) or Heading(column.replace("_", " ").capitalize())


def figure(value: float | None) -> str:
    """Three significant digits, as `formatNumber` gives in the browser.

    >>> [figure(value) for value in (92287.4, 1.2, 0.00012345, 5.6e-21, 0, None)]
    ['92,300', '1.2', '0.000123', '5.6e-21', '0', '–']
    """
    if value is None or not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    exact = Decimal(float(value))
    rounded = exact.quantize(Decimal(1).scaleb(exact.adjusted() - DIGITS + 1), ROUND_HALF_UP).normalize()
    return f"{rounded:e}" if abs(rounded) < Decimal("0.00001") else f"{rounded:,f}"


def count(value: float) -> str:
    """A whole number with its thousands apart."""
    return f"{value:,.0f}"
