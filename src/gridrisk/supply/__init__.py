"""Protection, switching and capacity: how often, and for how long, each load point is without supply."""

from gridrisk.supply.assess import SupplyResult, assess_supply
from gridrisk.supply.indices.totals import CLASSES
from gridrisk.supply.operating import Operated, list_outages, open_points_closed, take_out
from gridrisk.supply.structure import Structure, build_structure
from gridrisk.supply.zones import structure_key

__all__ = [
    "CLASSES",
    "Operated",
    "Structure",
    "SupplyResult",
    "assess_supply",
    "build_structure",
    "list_outages",
    "open_points_closed",
    "structure_key",
    "take_out",
]
