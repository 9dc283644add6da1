"""Lightning outages of overhead lines and substations.

One line::

    case = parse_line({"tower": "P110-3", "footing_ohm": 15, "thunder_days": 30})
    rates = assess_line(case.design.line, case.design.footing, case.flash_density_per_km2_year)

A study: `find_designs`, then `solve_design` for each, then `assess_lightning`.
"""

from gridrisk.lightning.assess import LightningResult, assess_lightning, curve_table, find_designs
from gridrisk.lightning.catalogue import Catalogue
from gridrisk.lightning.designs import Design, Solved, solve_design
from gridrisk.lightning.line import Footing, Line, Method
from gridrisk.lightning.line_file import LineCase, parse_line, read_line
from gridrisk.lightning.rates import LineRates, assess_line, chance_of_trip
from gridrisk.lightning.register import EQUIPMENT_COLUMNS, SUBSTATION_COLUMNS
from gridrisk.lightning.yard import Yard, YardRates, assess_yard

__all__ = [
    "EQUIPMENT_COLUMNS",
    "SUBSTATION_COLUMNS",
    "Catalogue",
    "Design",
    "Footing",
    "LightningResult",
    "Line",
    "LineCase",
    "LineRates",
    "Method",
    "Solved",
    "Yard",
    "YardRates",
    "assess_lightning",
    "assess_line",
    "assess_yard",
    "chance_of_trip",
    "curve_table",
    "find_designs",
    "parse_line",
    "read_line",
    "solve_design",
]
