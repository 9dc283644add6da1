"""The steps of an assessment, and what each comes after."""

from gridrisk import faulttree, lightning, wear, weather
from gridrisk.pipeline.climates import merge_stations
from gridrisk.pipeline.runner import Step
from gridrisk.risk.ranking import rank
from gridrisk.risk.rates import apply_multipliers
from gridrisk.supply.assess import book_failures, complete
from gridrisk.supply.capacity import check_capacity
from gridrisk.supply.structure import search_zones
from gridrisk.supply.zones import find_zones

READ = "read-study"
WEATHER = Step("read-weather", weather.read_file, (READ,), costly=True)
STATIONS = Step("merge-stations", merge_stations, (WEATHER.name, READ), costly=True)
WEAR = Step("simulate-wear", wear.assess_wear, (STATIONS.name, READ), costly=True)
LIGHTNING = Step("solve-lightning", lightning.solve_design, (STATIONS.name, READ), costly=True)
MODELS = Step("solve-fault-trees", faulttree.assess_model, (READ,), costly=True)
RATES = Step("set-failure-rates", apply_multipliers, (READ, WEAR.name, LIGHTNING.name, MODELS.name))
ZONES = Step("find-zones", find_zones, (RATES.name,))
STRUCTURE = Step("find-weak-spots", search_zones, (ZONES.name,), costly=True)
CAPACITY = Step("check-capacity", check_capacity, (ZONES.name,), costly=True, beside=True)
FAILURES = Step("rate-failures", book_failures, (RATES.name, STRUCTURE.name))
SUPPLY = Step("assess-supply", complete, (FAILURES.name, CAPACITY.name))
RANK = Step("rank-risks", rank, (SUPPLY.name,))
