"""The `[wear]` section."""

import math
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gridrisk.configs import load
from gridrisk.settings.section import Section
from gridrisk.settings.wear_models import ModelSettings, rising
from gridrisk.settings.wear_oil import OilSettings

MOST_LIFE_USED = 1.5
WEAR_VALUES = 2
"""The edition of the shipped starting values. Raise it when a change outdates fitted factors."""
SCALE_ADVICE = (
    'set `condition_scale` under [wear] in study.toml to "share", "hi", "percent_new" or "percent_worn", '
    "or list numbered grades under [wear.grades]"
)

_Type = Literal["line", "cable", "transformer", "breaker", "fuse", "disconnector", "busbar", "other"]
_Bounds = Annotated[tuple[float, ...], Field(min_length=4, max_length=4), AfterValidator(rising)]
_BOUNDS = {name: tuple(map(float, bounds)) for name, bounds in load("weather_classes.toml")["bounds"].items()}


class ClassSettings(Section):
    """Where the terms medium, above medium, high and extreme begin."""

    load_percent: _Bounds = _BOUNDS["load_percent"]
    """The day's peak load, in percent of the thermal rating."""
    gust_ms: _Bounds = _BOUNDS["gust_ms"]
    """The day's highest gust."""
    ice_mm: _Bounds = _BOUNDS["ice_mm"]
    """Radial ice."""
    snowfall_mm: _Bounds = _BOUNDS["snowfall_mm"]
    """The day's depth of new snow."""
    heat_c: _Bounds = _BOUNDS["heat_c"]
    """The day's highest temperature."""
    frost_c: _Bounds = _BOUNDS["frost_c"]
    """Degrees of frost at the day's lowest temperature."""

    @model_validator(mode="after")
    def _check_load(self) -> Self:
        if self.load_percent[0] < 1 or self.load_percent[-1] > 1000:
            raise ValueError("the bounds of load_percent must lie between 1 and 1000")
        return self


class LifeSettings(Section):
    """A type's life as a whole, such as `gridrisk calibrate` fits."""

    mean_years: float | None = Field(default=None, ge=1, le=10_000)
    """The asset's mean life in the reference climate and loading; all its parts' lives scale to match."""
    shape: float | None = Field(default=None, ge=1, le=50)
    """The type's Weibull shape."""


class WearSettings(Section):
    """Wear from age, condition, loading and weather."""

    enabled: bool = True
    """Whether wear changes failure rates."""
    horizon_years: int = Field(default=1, ge=1, le=10)
    """The period that `wear_out_probability` covers."""
    histories: int = Field(default=2000, ge=100, le=10_000)
    """The number of simulated years at each station; a history begins at each of them."""
    sampler: Literal["blocks", "spells"] = "blocks"
    """Blocks of observed days, or independent spells. Typed climates always use spells."""
    block_days: int = Field(default=7, ge=1, le=92)
    """The length of a block of observed days."""
    inference: Literal["monotone", "raw"] = "monotone"
    """`raw` is plain max-min inference, under which worse weather can mean less wear."""
    scatter: bool = True
    """Whether lives scatter. Without scatter there are probabilities, but every multiplier is 1."""
    shape: float = Field(default=3.5, ge=1, le=50)
    """The Weibull shape of each part's life; `inf` means `scatter = false`."""
    condense: bool = True
    """Whether histories are condensed into strata. Otherwise each is evaluated, far more slowly."""
    default_loading_percent: float = Field(default=60, ge=0, le=1000)
    """The yearly peak loading of an asset without `loading_percent`."""
    oldest_typical_years: float = Field(default=60, ge=1, le=200)
    """A wear multiplier of 1 is the mean of a fleet whose ages are spread evenly from 0 to this."""
    condition_scale: Literal["", "share", "hi", "percent_new", "percent_worn", "grades"] = ""
    """What a number in the `condition` column is: a share of life used, a band from 1 to 5, a percentage
    where 100 is new or where it is worn out, or one of `grades`. If empty, it is a share."""
    grades: dict[str, Annotated[float, Field(ge=0, le=MOST_LIFE_USED)]] = Field(default_factory=dict)
    """The share of life used for each grade in the `condition` column, beside the shipped grades."""
    oil: OilSettings = OilSettings()
    """The limits for oil tests."""
    classes: ClassSettings = ClassSettings()
    """The bounds of the disturbances' terms."""
    lives: dict[_Type, LifeSettings] = Field(default_factory=dict)
    """Mean life and Weibull shape, by equipment type."""
    models: dict[_Type, ModelSettings] = Field(default_factory=dict)
    """Changes to the shipped wear models, and new ones, by equipment type."""

    @model_validator(mode="before")
    @classmethod
    def _read_infinite_shape(cls, content: Any) -> Any:
        if isinstance(content, dict) and content.get("shape") == math.inf:
            return {key: value for key, value in content.items() if key != "shape"} | {"scatter": False}
        return content

    @model_validator(mode="after")
    def _check_models(self) -> Self:
        if not (self.models or self.lives):
            return self
        models = self.complete_models()
        faults = [f"lives.{kind} has no wear model to apply to" for kind in self.lives if kind not in models]
        for kind, model in models.items():
            for name, part in model.parts.items():
                if part.normal_life_years is None:
                    faults.append(f"models.{kind}.parts.{name} is a new part, and needs normal_life_years")
        if faults:
            raise ValueError("; ".join(faults))
        return self

    def typical_age_years(self) -> float:
        """The age at which the wear multiplier is about 1: 36 years with the shipped values."""
        share = 1 / math.e if self.shape == 1 else math.pow(self.shape, 1 / (1 - self.shape))
        return share * self.oldest_typical_years

    def complete_models(self) -> dict[str, ModelSettings]:
        """The model of each type that has one: the shipped models with the study's changes."""
        shipped = _shipped_models()
        changed = {str(kind): model.over(shipped.get(kind)) for kind, model in self.models.items()}
        return {kind: model for kind, model in (shipped | changed).items() if model.parts}


@cache
def _shipped_models() -> dict[str, ModelSettings]:
    return {kind: ModelSettings.model_validate(model) for kind, model in load("wear_models.toml").items()}
