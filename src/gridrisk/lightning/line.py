"""An overhead line and the choices of method, as frozen inputs."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from gridrisk.base.arrays import Floats
from gridrisk.settings.lightning import ArcRule, Conductor, Count, CurrentLaw, Number, Phase, Shield
from gridrisk.settings.section import Section

LIGHT_M_US = 300.0
CFO_KV_M = 560.0
SOIL_PER_FOOTING_M = 20.0
"""Soil resistivity over footing resistance where the soil is not known: a foundation of ordinary size."""

_PHASE_SHIFT_DEG = {"A": 0.0, "B": -120.0, "C": 120.0}


@dataclass(frozen=True)
class Line:
    """The part of a line above ground. `build_line` makes one and checks its geometry."""

    nominal_kv: float
    tower_height_m: float
    tower_impedance_ohm: float
    span_m: float
    gap_m: float
    cfo_kv: float
    phases: tuple[Phase, ...]
    phase_wire: Conductor
    shields: tuple[Shield, ...] = ()
    shield_wire: Conductor | None = None

    def wires(self) -> list[tuple[Phase | Shield, Conductor]]:
        """Each wire's place and conductor: the phases, then the shield wires."""
        wires: list[tuple[Phase | Shield, Conductor]] = [(phase, self.phase_wire) for phase in self.phases]
        if self.shield_wire is not None:
            wires += [(shield, self.shield_wire) for shield in self.shields]
        return wires

    def offsets_m(self) -> Floats:
        """Each wire's distance from the tower's axis."""
        return np.array([place.x_m for place, _ in self.wires()])

    def heights_m(self, sag_share: float = 2 / 3) -> Floats:
        """Each wire's height less a share of its sag: 0 at the tower, 2/3 for the mean, 1 at mid-span."""
        return np.array([place.y_m - sag_share * wire.sag_m for place, wire in self.wires()])

    def phase_voltages_kv(self, angles_deg: Floats) -> Floats:
        """The power-frequency voltage to earth, by angle and phase."""
        shifts = np.array([_PHASE_SHIFT_DEG[phase.label[0].upper()] for phase in self.phases])
        sines = np.sin(np.radians(angles_deg[:, None] + shifts))
        return np.asarray(self.nominal_kv * np.sqrt(2 / 3) * sines)


@dataclass(frozen=True)
class Footing:
    """The earthing of each tower. A long counterpoise does not ionise the soil."""

    resistance_ohm: float
    soil_ohm_m: float
    breakdown_kv_m: float = 400.0
    counterpoise: bool = False

    @property
    def ionisation_ka(self) -> float:
        """The current I_g in R(i) = R / sqrt(1 + |i| / I_g)."""
        if self.counterpoise:
            return np.inf
        return self.breakdown_kv_m * self.soil_ohm_m / (2 * np.pi * self.resistance_ohm**2)


class Method(Section):
    """The modelling choices and the fineness of the numerical work."""

    current_law: CurrentLaw = "ieee"
    collection: Literal["eriksson", "ieee-1985", "six-heights"] = "eriksson"
    insulation: Literal["line", "apparatus"] = "line"
    arc: ArcRule = "gradient"
    highest_kv: Number | None = Field(default=None, gt=0, le=1700)
    reclose_success: Number | None = Field(default=None, ge=0, le=1)
    time_step_us: Number = Field(default=0.02, ge=0.0025, le=0.04)
    front_nodes: Count = Field(default=12, ge=7, le=48)
    tail_nodes: Count = Field(default=1, ge=1, le=7)
    angles: Count = Field(default=12, ge=3, le=72)
    towers: Count | None = Field(default=None, ge=3, le=41)


def even_angles_deg(count: int) -> Floats:
    """The midpoints of `count` equal parts of the power-frequency cycle."""
    return (np.arange(count) + 0.5) * (360.0 / count)
