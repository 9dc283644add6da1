"""The `[types.NAME]` sections: the user's own defaults for each type of equipment."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from gridrisk.settings.section import Section

Amount = Annotated[float, Field(ge=0, le=1e15, allow_inf_nan=False)]
Share = Annotated[float, Field(ge=0, le=1)]


class TypeValues(Section):
    """What an empty cell takes, in place of the shipped default."""

    failure_rate_per_year: Amount | None = None
    """Sustained failures of one item."""
    failure_rate_per_km_year: Amount | None = None
    """Sustained failures of one kilometre."""
    rate_factor: Amount | None = None
    """A factor on the total and active failure rates of this type, typed ones too."""
    typical_length_km: Amount | None = None
    """The length that sets the default rate of a line or cable that has none."""
    repair_hours: Amount | None = None
    """From a failure until the item is back in service, with no spare."""
    replacement_hours: Amount | None = None
    """The same, with a spare."""
    switching_hours: Amount | None = None
    """To isolate a failure and restore the rest by hand."""
    maintenance_rate_per_year: Amount | None = None
    """Planned outages of one item."""
    maintenance_hours: Amount | None = None
    """The length of a planned outage."""
    stuck_probability: Share | None = None
    """The chance that a breaker or fuse fails to clear a fault."""
    wear_share: Share | None = None
    """The share of the failure rate that the wear multiplier scales."""
    lightning_share: Share | None = None
    """The share of the failure rate that the lightning multiplier scales."""
    repair_cost: Amount | None = None
    """The cost of one repair."""
    replacement_cost: Amount | None = None
    """The cost of a new item."""

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        if self.failure_rate_per_year is not None and self.failure_rate_per_km_year is not None:
            raise ValueError("give `failure_rate_per_year` or `failure_rate_per_km_year`, not both")
        return self


class TypeSettings(TypeValues):
    """The defaults of one type."""

    at_kv: dict[float, TypeValues] = Field(default_factory=dict)
    """Values for the items of exactly this voltage, as in `[types.line.at_kv."110"]`."""


class TypesSettings(Section):
    """The defaults of each type of equipment."""

    line: TypeSettings = TypeSettings()
    """Overhead lines."""
    cable: TypeSettings = TypeSettings()
    """Cables."""
    transformer: TypeSettings = TypeSettings()
    """Transformers."""
    distribution_transformer: TypeSettings = TypeSettings()
    """Distribution transformers and regulators, where they differ from `[types.transformer]`."""
    breaker: TypeSettings = TypeSettings()
    """Circuit breakers and reclosers."""
    fuse: TypeSettings = TypeSettings()
    """Fuses."""
    disconnector: TypeSettings = TypeSettings()
    """Switches that do not clear faults."""
    busbar: TypeSettings = TypeSettings()
    """Busbars."""
    other: TypeSettings = TypeSettings()
    """Anything else."""
