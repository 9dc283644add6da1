"""A station's weather as wear sees it."""

from dataclasses import dataclass
from functools import lru_cache

from gridrisk.base.arrays import Floats, Indices
from gridrisk.problems import Problem, warning
from gridrisk.settings.wear import WearSettings
from gridrisk.wear.sampling import block_shares, sample_blocks, sample_spells, spell_shares
from gridrisk.weather.classes import classify_days, count_spells, reference_climate
from gridrisk.weather.climate import SEASONS, WEATHER_DISTURBANCES, Climate
from gridrisk.weather.station import Station

_ESTIMATED_FROM = {"wind": "gusts from sustained or mean wind", "snow": "snow from precipitation in frost"}


@dataclass(frozen=True, eq=False)
class Site:
    """The exact share of days with each kind of weather, and its kind by simulated year and day."""

    shares: Floats
    weather: Indices


@lru_cache(maxsize=8)
def climate_site(climate: Climate, years: int, seed: int) -> Site:
    """The site of typed statistics; the reference climate stands in for those left out."""
    statistics = reference_climate().disturbances | climate.disturbances
    return Site(spell_shares(statistics), sample_spells(statistics, years, seed))


def station_site(station: Station | None, settings: WearSettings, seed: int) -> tuple[Site, list[Problem]]:
    """The site of a station, or of the reference climate without one, and what had to be assumed.

    Where a station has both days and typed statistics, a typed disturbance replaces the observed one.
    """
    if station is None:
        return climate_site(reference_climate(), settings.histories, seed), []
    climate = station.climate or Climate(station.id)
    typed = climate.disturbances
    if station.days is None:
        left_out = {name: list(SEASONS) for name in WEATHER_DISTURBANCES if name not in typed}
        return climate_site(climate, settings.histories, seed), _assumptions(station, left_out, ())
    classed = classify_days(station.days, station.latitude, settings.classes).without(typed)
    statistics = count_spells(classed) | typed
    if settings.sampler == "spells":
        site = Site(spell_shares(statistics), sample_spells(statistics, settings.histories, seed))
    else:
        weather = sample_blocks(classed, statistics, settings.histories, settings.block_days, seed)
        site = Site(block_shares(classed, statistics), weather)
    unobserved = {name: seasons for name, seasons in classed.unobserved().items() if name not in typed}
    return site, _assumptions(station, unobserved, classed.estimated)


def _assumptions(
    station: Station, unobserved: dict[str, list[str]], estimated: tuple[str, ...]
) -> list[Problem]:
    file = next(iter(station.files), "")
    found = []
    if unobserved:
        by_period: dict[str, list[str]] = {}
        for name, seasons in unobserved.items():
            period = "" if len(seasons) == len(SEASONS) else f" in {', '.join(seasons)}"
            by_period.setdefault(period, []).append(name)
        names = " and on ".join(", ".join(names) + period for period, names in sorted(by_period.items()))
        message = f"station {station.id} has too little data on {names}; the reference climate stands in"
        found.append(warning("weather-unobserved", message, file))
    if estimated:
        names = " and ".join(_ESTIMATED_FROM[name] for name in estimated)
        found.append(warning("weather-estimated", f"at station {station.id}, wear estimates {names}", file))
    return found
