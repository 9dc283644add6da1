"""A design is solved once for every footing resistance, so that each line of it only interpolates.

Critical currents are found with a long time step at 16 resistances, corrected by the full time step at
three of them, and splined onto a dense table of rates.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from gridrisk.base.arrays import Floats
from gridrisk.lightning.backflash import backflash_chances, critical_current_table_ka, position_weights
from gridrisk.lightning.curves import Curve, dangerous_curves, volt_second_curves
from gridrisk.lightning.induced import induced_flashovers
from gridrisk.lightning.line import Footing, Line, Method
from gridrisk.lightning.shielding import shielding_failures
from gridrisk.lightning.strokes import flashes_to_line
from gridrisk.lightning.two_point import two_point_backflash

_OFFSET_OHM = 2.0
"""Tables are even in ln(resistance + this): below it, the tower's own inductance takes over."""
_NODES = np.linspace(np.log(0.01 + _OFFSET_OHM), np.log(1000 + _OFFSET_OHM), 16)
_CORRECTED = [0, 4, 8]
_DENSE = np.linspace(_NODES[0], _NODES[-1], 151)
_LONG_STEP_US = 0.1


@dataclass(frozen=True)
class Design:
    """A line above ground, with its kind of footing: all that the costly calculation depends on."""

    name: str
    line: Line
    footing: Footing
    """The typical footing, for which the curves are drawn."""
    method: Method
    fixed_soil: bool = False
    """Whether other footings stand in the same soil. Otherwise its resistivity is in proportion to them."""
    plotted: bool = True


@dataclass(frozen=True, eq=False)
class Solved:
    """A design's flashovers per 100 km a year at a flash density of 1."""

    shielding_failure: float
    log_backflash: Floats
    curves: tuple[Curve, ...] = ()

    def backflash(self, footing_ohm: ArrayLike) -> Floats:
        """The backflash rate at resistances up to 1,000 Ω."""
        places = np.log(np.asarray(footing_ohm) + _OFFSET_OHM)
        return np.asarray(np.exp(np.interp(places, _DENSE, self.log_backflash)))


def solve_design(design: Design) -> Solved:
    """Tabulate the design's rates against footing resistance, and trace its curves."""
    line, method = design.line, design.method
    shielding = shielding_failures(line, method)
    log_backflash = np.full(len(_DENSE), -np.inf)
    if line.shields:
        flashes = max(flashes_to_line(line, method.collection) - shielding.flashes, 0)
        chances = np.add(*backflash_chances(_dense_critical_currents_ka(design), method))
        log_backflash = np.log(np.maximum(flashes * chances @ position_weights(line), 1e-12))
    solved = Solved(shielding.first + shielding.subsequent, log_backflash)
    if not design.plotted:
        return solved
    curves = volt_second_curves(line, method)
    if line.shields:
        curves += dangerous_curves(line, design.footing, method.model_copy(update={"time_step_us": 0.04}))
    return replace(solved, curves=(*curves, *_footing_curves(design, solved)))


def _footing_at(design: Design, resistance_ohm: float) -> Footing:
    footing = design.footing
    scale = 1.0 if design.fixed_soil else resistance_ohm / footing.resistance_ohm
    return replace(footing, resistance_ohm=resistance_ohm, soil_ohm_m=scale * footing.soil_ohm_m)


def _dense_critical_currents_ka(design: Design) -> Floats:
    from scipy.interpolate import make_interp_spline  # Slow to import, and seldom needed.

    def log_currents(nodes: Floats, method: Method) -> Floats:
        footings = [_footing_at(design, ohm) for ohm in np.exp(nodes) - _OFFSET_OHM]
        return np.log([critical_current_table_ka(design.line, footing, method) for footing in footings])

    rough = log_currents(_NODES, design.method.model_copy(update={"time_step_us": _LONG_STEP_US}))
    anchors = _NODES[_CORRECTED]
    correction = make_interp_spline(anchors, log_currents(anchors, design.method) - rough[_CORRECTED], k=1)
    return np.exp(make_interp_spline(_NODES, rough)(_DENSE) + correction(np.minimum(_DENSE, anchors[-1])))


def _footing_curves(design: Design, solved: Solved) -> list[Curve]:
    line, method, typical_ohm = design.line, design.method, design.footing.resistance_ohm
    ohms = np.union1d(np.geomspace(2, 200, 21), [typical_ohm])
    soils_ohm_m = [_footing_at(design, ohm).soil_ohm_m for ohm in ohms]
    direct = "Shielding failure" if line.shields else "Direct strokes"
    parts = {
        "Backflash": solved.backflash(ohms),
        direct: np.full(len(ohms), solved.shielding_failure),
        "Induced": induced_flashovers(line, ohms, soils_ohm_m, method.current_law),
    }
    total = np.sum(list(parts.values()), axis=0)
    series = {"All flashovers": total} | {
        name: rate for name, rate in parts.items() if (rate > total / 1000).any()
    }
    if line.shields:
        series["Backflash by the two-point method"] = two_point_backflash(line, ohms, method.collection)
    typical = ohms == typical_ohm
    return [
        *(Curve("footing", name, ohms, rates) for name, rates in series.items()),
        Curve("footing", f"At {typical_ohm:g} Ω", ohms[typical], total[typical]),
    ]
