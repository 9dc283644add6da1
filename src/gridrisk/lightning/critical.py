"""Critical currents: the least peak current of a stroke to the earthed parts that flashes an insulator over.

The voltages on the towers do not depend on the power-frequency angle or on the insulator, and change
slowly with the current. So each stroke shape is simulated for a few currents on a geometric ladder, and
every insulator and angle is bisected on waves interpolated between two rungs.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gridrisk.base.arrays import Floats
from gridrisk.lightning import kernels
from gridrisk.lightning.impedances import Coupling, find_coupling
from gridrisk.lightning.line import LIGHT_M_US, Footing, Line, Method
from gridrisk.lightning.strokes import crest_time_us, unit_wave

_WATCH_AFTER_CREST_US = 20.0
_REACH_M = 900.0
"""The towers within this distance of the stroke are modelled, and at least three on each side."""
_LEADERS = {"line": (535.0, 7.785e-7), "apparatus": (551.3, 1.831e-6)}
"""The threshold gradient in kV/m and the speed constant in m²/(kV² µs), as in EPRI's OpenETran."""


def critical_currents_ka(
    line: Line,
    footing: Footing,
    positions: Sequence[float],
    shapes_us: Sequence[tuple[float, float]],
    phase_voltages_kv: Floats,
    method: Method,
    *,
    corona: bool = True,
) -> Floats:
    """Critical currents by position (a share of the span from a tower), shape (front, tail) and angle.

    `phase_voltages_kv` is by angle and phase. A line that withstands the top of the ladder gets that current.
    """
    coupling = find_coupling(line, corona=corona)
    step_us = fitted_step_us(line.span_m, method.time_step_us)
    leader = _leader(line.gap_m, method.insulation, step_us)
    waves = [
        unit_wave(front_us, tail_us, np.arange(0, crest_time_us(front_us) + _WATCH_AFTER_CREST_US, step_us))
        for front_us, tail_us in shapes_us
    ]
    towers = method.towers or 1 + 2 * min(max(math.ceil(_REACH_M / line.span_m), 3), 20)
    stresses = {sides: _stresses(line, coupling, phase_voltages_kv, sides) for sides in (1, 2)}
    chains = [_chain(line, footing, coupling, position, towers, step_us) for position in positions]
    rungs = np.array(
        [_critical_rungs(chain, leader, waves, *stresses[1 + chain.in_span]) for chain in chains]
    )
    return np.asarray(kernels.LOWEST_KA * kernels.RUNG_RATIO**rungs)


def fitted_step_us(span_m: float, longest_us: float) -> float:
    """The longest time step that divides a quarter span, so that no delay is rounded."""
    quarter_us = span_m / LIGHT_M_US / 4
    return quarter_us / math.ceil(quarter_us / longest_us - 1e-9)


def _critical_rungs(
    chain: kernels.Chain,
    leader: kernels.Leader,
    waves: list[Floats],
    stresses: Floats,
    applies: NDArray[np.bool_],
) -> Floats:
    """Search for each wave in turn, simulating a rung only when the search asks for it."""
    longest, lead_in = max(map(len, waves)), int(chain.delays.max())
    sent = np.zeros((lead_in + longest, len(chain.delays) + 1, 2))
    state = np.empty((len(chain.delays), 3))
    space = np.empty((kernels.TOP_RUNG + 1) * longest * 4)
    rungs = np.full((len(waves), applies.shape[1]), float(kernels.TOP_RUNG))
    start = kernels.TOP_RUNG // 2
    for wave, critical in zip(waves, rungs, strict=True):
        ladder = space[: len(space) // longest * len(wave)].reshape(-1, 2, len(wave), 2)
        ready, pending = np.zeros(len(ladder), dtype=np.bool_), applies.copy()
        while (rung := kernels.search(leader, ladder, ready, stresses, pending, critical, start)) >= 0:
            peak_ka = kernels.LOWEST_KA * kernels.RUNG_RATIO**rung
            kernels.simulate(chain, wave, peak_ka, sent[: lead_in + len(wave)], state, ladder[rung])
            ready[rung], start = True, min(max(rung, 1), kernels.TOP_RUNG - 1)
    return rungs


def _leader(gap_m: float, insulation: str, step_us: float) -> kernels.Leader:
    threshold_kv_m, speed = _LEADERS[insulation]
    return kernels.Leader(float(gap_m), threshold_kv_m, speed * step_us)


def _chain(
    line: Line, footing: Footing, coupling: Coupling, position: float, towers: int, step_us: float
) -> kernels.Chain:
    span_steps = round(line.span_m / (LIGHT_M_US * step_us))
    delays, struck = [span_steps] * (towers + 1), (towers - 1) // 2
    if position > 0:
        struck += 1
        near_steps = min(max(int(position * span_steps + 0.5), 1), span_steps - 1)
        delays[struck : struck + 1] = [near_steps, span_steps - near_steps]
    inductance_uh = line.tower_impedance_ohm * line.tower_height_m / LIGHT_M_US
    return kernels.Chain(
        np.array(delays, dtype=np.int64),
        struck,
        bool(position > 0),
        coupling.shield_ohm,
        2 * inductance_uh / step_us,
        float(footing.resistance_ohm),
        float(footing.ionisation_ka),
    )


def _stresses(
    line: Line, coupling: Coupling, phase_voltages_kv: Floats, sides: int
) -> tuple[Floats, NDArray[np.bool_]]:
    """The distinct pairs of insulator and voltage, the likeliest to flash over first, and their angles."""
    angles: dict[tuple[float, float, float, float], list[int]] = {}
    voltages_kv = phase_voltages_kv.round(6).T.tolist()
    for phase, factor, by_angle in zip(line.phases, coupling.factors.tolist(), voltages_kv, strict=True):
        shares = round(1 - factor, 9), 1 - phase.arm_y_m / line.tower_height_m
        for side in range(sides):
            for angle, voltage_kv in enumerate(by_angle):
                angles.setdefault((*shares, voltage_kv, side), []).append(angle)
    rows = sorted(angles, key=lambda row: (row[3], (line.cfo_kv + row[2]) / row[0], row))
    applies = np.zeros((len(rows), len(phase_voltages_kv)), dtype=np.bool_)
    for marks, row in zip(applies, rows, strict=True):
        marks[angles[row]] = True
    return np.array(rows, dtype=np.float64), applies


def flashover_time_us(gap_m: float, voltage_kv: Floats, method: Method) -> float | None:
    """When an insulator flashes over under a voltage given at each time step, if it does."""
    voltages = np.column_stack([voltage_kv, np.zeros_like(voltage_kv)])
    leader = _leader(gap_m, method.insulation, method.time_step_us)
    step = kernels.flashover_step(leader, voltages, voltages, 0.0, np.array([1.0, 0, 0]))
    return None if step < 0 else step * method.time_step_us
