"""Seasonal weather statistics, and the TOML form in which users type them."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePosixPath
from statistics import fmean
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from gridrisk.base.units import DAYS_PER_YEAR
from gridrisk.problems import InputError, Problem
from gridrisk.reading.text import read_toml, validate
from gridrisk.settings.section import Section

TERMS = ("low", "medium", "above medium", "high", "extreme")
SEASONS = ("winter", "spring", "summer", "autumn")
WEATHER_DISTURBANCES = ("wind", "ice", "snow", "temperature", "thunder")
ROUNDING_ALLOWANCE = 0.02
LONGEST_SPELL_DAYS = 36_500


@dataclass(frozen=True)
class Spells:
    """One disturbance in one season: how often each term starts a spell, and how long its spells last.

    A term's `length_days` is the mean of a geometric distribution, or a tuple of equally likely lengths.
    """

    probabilities: tuple[float, ...]
    length_days: tuple[float | tuple[int, ...], ...]

    @property
    def mean_days(self) -> tuple[float, ...]:
        """The mean length of each term's spells."""
        return tuple(fmean(days) if isinstance(days, tuple) else days for days in self.length_days)

    @property
    def day_shares(self) -> tuple[float, ...]:
        """The long-run share of days in each term."""
        weights = [p * days for p, days in zip(self.probabilities, self.mean_days, strict=True)]
        return tuple(weight / sum(weights) for weight in weights)


@dataclass(frozen=True)
class Climate:
    """A site's statistics. Each disturbance has `Spells` for the four `SEASONS`, or None if unknown.

    Seasons are local: south of the equator, winter is June to August.
    """

    id: str
    name: str = ""
    latitude: float | None = None
    longitude: float | None = None
    thunder_days_per_year: float | None = None
    bad_weather_share: float | None = None
    wind: tuple[Spells, ...] | None = None
    ice: tuple[Spells, ...] | None = None
    snow: tuple[Spells, ...] | None = None
    temperature: tuple[Spells, ...] | None = None
    thunder: tuple[Spells, ...] | None = None

    @property
    def disturbances(self) -> dict[str, tuple[Spells, ...]]:
        """The known disturbances, by name."""
        return {name: found for name in WEATHER_DISTURBANCES if (found := getattr(self, name))}


def days_above_low(seasons: tuple[Spells, ...]) -> float:
    """The days a year in any term but the lowest."""
    return DAYS_PER_YEAR * fmean(sum(spells.day_shares[1:]) for spells in seasons)


_Shares = Annotated[list[Annotated[float, Field(ge=0, le=100)]], Field(min_length=5, max_length=5)]


class _TypedSpells(Section):
    day_percent: _Shares | None = None
    spell_probability: _Shares | None = None
    spell_days: Annotated[list[float | list[int]], Field(min_length=5, max_length=5)] | None = None

    @model_validator(mode="after")
    def _check_statistics(self) -> Self:
        if self.day_percent and self.spell_probability:
            raise ValueError("give day_percent or spell_probability, not both")
        if self.spell_probability and not self.spell_days:
            raise ValueError("spell_probability needs spell_days, the length of each term's spells")
        if self.spell_days and not (self.day_percent or self.spell_probability):
            raise ValueError("spell_days needs day_percent or spell_probability beside it")
        for days in self.spell_days or []:
            lengths = days if isinstance(days, list) else [days]
            if not lengths or not all(1 <= length <= LONGEST_SPELL_DAYS for length in lengths):
                raise ValueError(f"spell_days holds {days}, but a spell lasts 1 to {LONGEST_SPELL_DAYS} days")
        for name, whole in (("day_percent", 100), ("spell_probability", 1)):
            shares = getattr(self, name)
            if shares and abs(sum(shares) / whole - 1) > ROUNDING_ALLOWANCE:
                raise ValueError(f"{name} adds up to {sum(shares):g}, not {whole}")
        return self

    def spells(self) -> Spells | None:
        weights = self.spell_probability or self.day_percent
        if not weights:
            return None
        lengths = tuple(tuple(sorted(d)) if isinstance(d, list) else d for d in self.spell_days or [1.0] * 5)
        if self.day_percent:
            means = Spells((), lengths).mean_days
            weights = [share / days for share, days in zip(weights, means, strict=True)]
        return Spells(tuple(weight / sum(weights) for weight in weights), lengths)


class _TypedDisturbance(_TypedSpells):
    winter: _TypedSpells = _TypedSpells()
    spring: _TypedSpells = _TypedSpells()
    summer: _TypedSpells = _TypedSpells()
    autumn: _TypedSpells = _TypedSpells()

    @model_validator(mode="after")
    def _check_seasons(self) -> Self:
        missing = [season for season in SEASONS if not getattr(self, season).spells()]
        if missing and not self.spells():
            raise ValueError(f"no statistics for {', '.join(missing)}; give them, or those of the whole year")
        return self

    def seasons(self) -> tuple[Spells, ...]:
        found = (getattr(self, season).spells() or self.spells() for season in SEASONS)
        return tuple(filter(None, found))


class _TypedClimate(Section):
    id: str | int = ""
    name: str = ""
    latitude: float | None = Field(default=None, ge=-90, le=90)
    longitude: float | None = Field(default=None, ge=-180, le=180)
    thunder_days_per_year: float | None = Field(default=None, ge=0, le=366)
    bad_weather_share: float | None = Field(default=None, ge=0, lt=1)
    wind: _TypedDisturbance | None = None
    ice: _TypedDisturbance | None = None
    snow: _TypedDisturbance | None = None
    temperature: _TypedDisturbance | None = None
    thunder: _TypedDisturbance | None = None

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give both latitude and longitude, or neither")
        return self

    def climate(self, default_id: str) -> Climate:
        typed = {name: getattr(self, name) for name in WEATHER_DISTURBANCES}
        seasons = {name: found.seasons() for name, found in typed.items() if found}
        thunder_days = self.thunder_days_per_year
        if thunder_days is None and "thunder" in seasons:
            thunder_days = days_above_low(seasons["thunder"])
        place = (self.name, self.latitude, self.longitude)
        return Climate(str(self.id) or default_id, *place, thunder_days, self.bad_weather_share, **seasons)


class _TypedClimates(Section):
    station: list[_TypedClimate] = Field(min_length=1)


def read_climate(name: str, data: bytes) -> list[Climate]:
    """The climates in a TOML file: one at the top level, or one for each `[[station]]`.

    A file's only climate takes the file's name as its id, unless it states one.
    """
    return parse_climates(read_toml(data, name), name)


def parse_climates(content: dict[str, Any], file: str) -> list[Climate]:
    """The climates in the parsed content of a TOML file."""
    if not content:
        raise InputError(Problem("empty-climate", "the file holds no climate statistics", file))
    if "station" not in content:
        return [validate(_TypedClimate, content, file).climate(PurePosixPath(file).stem)]
    typed = validate(_TypedClimates, content, file).station
    climates = [one.climate(PurePosixPath(file).stem if len(typed) == 1 else "") for one in typed]
    ids = [climate.id for climate in climates]
    if "" in ids or len(set(ids)) < len(ids):
        raise InputError(Problem("climate-id", "each [[station]] needs an id of its own", file, column="id"))
    return climates


def climate_toml(climate: Climate) -> str:
    """The text that `read_climate` reads back, to four digits and with mean spell lengths."""
    return "\n".join(_lines(climate)) + "\n"


def _lines(climate: Climate) -> Iterator[str]:
    for key in ("id", "name", "latitude", "longitude", "thunder_days_per_year", "bad_weather_share"):
        value = getattr(climate, key)
        if isinstance(value, str) and value:
            yield f"{key} = {json.dumps(value, ensure_ascii=False)}"
        elif isinstance(value, int | float):
            yield f"{key} = {round(value, 6)}"
    for name, seasons in climate.disturbances.items():
        for season, spells in zip(SEASONS, seasons, strict=True):
            yield f"\n[{name}.{season}]"
            yield f"day_percent = {_numbers(tuple(100 * share for share in spells.day_shares))}"
            yield f"spell_days = {_numbers(spells.mean_days)}"


def _numbers(values: tuple[float, ...]) -> str:
    return "[" + ", ".join(f"{value:.4g}" for value in values) + "]"
