"""The `[lightning]` section, and the description of a tower that it shares with the calculator."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from gridrisk.settings.section import Section


def _refuse_flags(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_refuse_flags)]
Count = Annotated[int, BeforeValidator(_refuse_flags)]
CurrentLaw = Literal["ieee", "cigre"]
ArcRule = Literal["gradient", "rd", "always"]


class Shield(Section):
    """Where a shield wire is held at the tower."""

    x_m: Number = Field(ge=-100, le=100)
    """The distance from the tower's axis, negative to the left."""
    y_m: Number = Field(gt=0, le=300)
    """The height above ground."""


class Phase(Section):
    """Where a phase conductor is held at the tower."""

    label: str = Field(pattern="^[ABCabc]")
    """A name that starts with the phase's letter: A, B or C."""
    x_m: Number = Field(ge=-100, le=100)
    """The distance from the tower's axis, negative to the left."""
    y_m: Number = Field(gt=0, le=300)
    """The height above ground."""
    arm_y_m: Number = Field(gt=0, le=300)
    """The height of the crossarm that holds its insulator."""


class Conductor(Section):
    """A wire or a bundle of wires."""

    radius_m: Number = Field(ge=0.0005, le=0.1)
    """The radius of one wire."""
    sag_m: Number = Field(ge=0)
    """The sag at mid-span."""
    n_sub: Count = Field(default=1, ge=1, le=12)
    """The number of wires in the bundle."""
    bundle_spacing_m: Number = Field(default=0.0, ge=0, le=2)
    """The distance between neighbouring wires of the bundle."""


class Tower(Section):
    """A tower with its wires and insulation. What is left out comes from the tower that it is based on."""

    based_on: str = ""
    """The name of the tower that this one modifies."""
    description: str = ""
    """What the tower is."""
    source: str = ""
    """Where its dimensions come from."""
    assumed: tuple[str, ...] = ()
    """The dimensions that the source does not give."""
    nominal_kv: Number | None = Field(default=None, gt=0, le=1500)
    """The nominal voltage, phase to phase."""
    tower_height_m: Number | None = Field(default=None, gt=0, le=300)
    """The height of the tower."""
    tower_impedance_ohm: Number | None = Field(default=None, ge=10, le=1000)
    """Its surge impedance. If not given it follows from `base_width_m`, or else is 150."""
    base_width_m: Number | None = Field(default=None, ge=0.05, le=100)
    """The width of the tower at the ground."""
    shape: Literal["cone", "cylinder"] | None = None
    """The shape used with `base_width_m`: `cone` for a lattice (the default), `cylinder` for a pole."""
    span_m: Number | None = Field(default=None, ge=20, le=3000)
    """The distance between towers."""
    gap_m: Number | None = Field(default=None, ge=0.05, le=15)
    """The dry arcing distance of an insulator; `cfo_kv` / 560 if not given."""
    cfo_kv: Number | None = Field(default=None, ge=28, le=8400)
    """The critical flashover voltage; 560 × `gap_m` if not given."""
    phases: tuple[Phase, ...] | None = Field(default=None, min_length=1, max_length=24)
    """The phase conductors."""
    phase_wire: Conductor | None = None
    """Their wire."""
    shields: tuple[Shield, ...] | None = Field(default=None, max_length=6)
    """The shield wires; an empty list for an unshielded line."""
    shield_wire: Conductor | None = None
    """Their wire."""


class LightningSettings(Section):
    """Lightning outages."""

    enabled: bool = True
    """Whether lightning changes failure rates."""
    flash_density_per_km2_year: Number | None = Field(default=None, ge=0, le=100)
    """The ground flash density wherever the tables give none. It wins over thunder days."""
    reference_flash_density_per_km2_year: Number = Field(default=2.0, ge=0.001, le=100)
    """The flash density at which register rates hold; 2 is about 23 thunder days a year."""
    reference_footing_ohm: Number = Field(default=15.0, gt=0, le=1000)
    """The footing resistance at which register rates hold, and that of a line that gives none."""
    reclose_success: Number | None = Field(default=None, ge=0, lt=1)
    """The share of lightning trips that reclose; if not given, 0.75, and 0.85 from 500 kV up."""
    current_law: CurrentLaw = "ieee"
    """The distribution of the first stroke's peak current: `ieee` or `cigre`."""
    arc: ArcRule = "gradient"
    """How the chance that a flashover becomes a power arc is found: `gradient`, `rd` or `always`."""
    towers: dict[str, Tower] = Field(default_factory=dict)
    """The study's own towers by name, as `[lightning.towers.NAME]`. They add to the catalogue."""
