"""Draws batches of histories of a tree, with boosted hazards and the weights that undo the boosts."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from gridrisk.faulttree.distributions import Floats
from gridrisk.faulttree.logic import FAILED, Flags, Indices, Logic, States
from gridrisk.faulttree.tree import TooLargeError

_MIXTURE = {1: np.array([1.0]), 3: np.array([0.85, 0.1, 0.05])}
"""The shares of histories drawn with each table of boosts: the only one, or the tuned, the broad and none."""


@dataclass(frozen=True)
class Histories:
    """Of `count` histories, those that reached the top event: when, in which state, and with what weight."""

    count: int
    times: Floats
    weights: Floats
    states: States


@dataclass(frozen=True)
class Trial:
    """What a small run says about its boosts. A level is a number of failed events.

    `arrived` and `advanced` count the histories that reached each level, and that went beyond it or failed.
    `failures` and `exposure` (cumulative hazard) are by level and event, weighted over the failed histories.
    """

    reached: float
    arrived: Floats
    advanced: Floats
    failures: Floats
    exposure: Floats


@dataclass
class _Batch:
    """The histories still running, one column each. `used` is a life's age or a repair's time so far."""

    number: Indices
    states: States
    table: Indices
    clock: Floats
    used: Floats
    hazard: Floats
    needed: Floats
    log_ratio: Floats
    chance_weight: Floats

    def keep(self, columns: Indices) -> None:
        for name, values in vars(self).items():
            setattr(self, name, values.take(columns, axis=-1))


class Sampler:
    """Draws histories until its allowance of work is spent."""

    def __init__(self, logic: Logic, generator: np.random.Generator, max_work: float) -> None:
        self.logic, self.generator = logic, generator
        self.lives = [(row, event.life) for row, event in enumerate(logic.events) if event.life]
        self.repairs = [repair.time for repair in logic.tree.repairs.values()]
        self.levels = min(len(logic.events), 24)
        rules = sum(len(event.wear) for event in logic.events) + sum(map(len, logic.inputs.values()))
        self._step_work = len(logic.events) + len(self.repairs) + logic.width / 10 + rules / 50 + 3
        self.batch = int(np.clip(400_000 / self._step_work, 2000, 50_000))
        self._work_left, self._last_work = max_work, 0.0
        chances = len(logic.tree.dependencies) + sum(event.probability > 0 for event in logic.events)
        self._least_chance = 1 / (2 + chances)
        self._record: list[tuple[Indices, Indices, Indices, Floats]] | None = None

    def can_repeat(self) -> bool:
        """Whether the allowance covers another run, of up to twice the last."""
        return self._work_left > 2.5 * self._last_work

    def run(self, count: int, horizon: float, boosts: list[Floats]) -> Histories:
        """Without boosts the histories are natural. With two tables they mix those and natural hazards."""
        natural = np.ones((self.levels, len(self.logic.events)))
        return self._run(count, horizon, np.array([*boosts, natural]), force_chances=horizon < np.inf)[0]

    def trial(self, horizon: float, boosts: Floats) -> Trial:
        """A small run with one table of boosts."""
        count = max(self.batch // 8, 1000)
        self._record = record = []
        run, numbers = self._run(count, horizon, boosts[None], force_chances=True)
        self._record = None
        weight, highest = np.zeros(count), np.zeros(count, np.intp)
        weight[numbers] = tempered(run.weights)
        failures, exposure = np.zeros((2, *boosts.shape))
        for number, level, ended, hazard in record:
            highest[number] = np.maximum(highest[number], level)
            failing = ended < boosts.shape[1]
            np.add.at(failures, (level[failing], ended[failing]), weight[number[failing]])
            exposure += ((level == np.arange(self.levels)[:, None]) * weight[number]) @ hazard.T
        arrived = highest >= np.arange(self.levels)[:, None]
        advanced = arrived & ((highest > np.arange(self.levels)[:, None]) | (weight > 0))
        return Trial(numbers.size / count, arrived.sum(axis=1), advanced.sum(axis=1), failures, exposure)

    def _run(
        self, count: int, horizon: float, boosts: Floats, force_chances: bool
    ) -> tuple[Histories, Indices]:
        def toss(chances: Floats) -> tuple[Indices, Flags, Floats]:
            forced = np.maximum(chances, self._least_chance * force_chances)
            happened = self.generator.random(chances.size) < forced
            weight = np.where(happened, chances, 1 - chances) / np.where(happened, forced, 1 - forced)
            return np.arange(chances.size), happened, weight

        shares, events, before = _MIXTURE[len(boosts)], len(self.logic.events), self._work_left
        states, _, weight = self.logic.start(count, toss)
        table = self.generator.choice(len(boosts), count, p=shares)
        rows = (events + len(self.repairs), events, len(self.repairs), len(boosts))
        used, hazard, needed, log_ratio = (np.zeros((size, count)) for size in rows)
        batch = _Batch(
            np.arange(count), states, table, np.zeros(count), used, hazard, needed, log_ratio, weight
        )
        done = []
        while True:
            in_time, failed = np.isfinite(batch.clock), batch.states[self.logic.top] == FAILED
            hit = np.flatnonzero(in_time & failed)
            density = (
                logsumexp(batch.log_ratio[:, hit] + np.log(shares)[:, None], axis=0) if hit.size else 0.0
            )
            weight = batch.chance_weight[hit] * np.exp(-density)
            done.append((batch.number[hit], batch.clock[hit], weight, batch.states[:, hit]))
            if (failed | ~in_time).any():
                batch.keep(np.flatnonzero(in_time & ~failed))
            if not batch.number.size:
                break
            self._work_left -= (batch.number.size + 500) * self._step_work
            if self._work_left < 0:
                raise TooLargeError("its histories have too many failures and repairs to simulate")
            ended = self._advance(batch, horizon, boosts)
            batch.states, _, weight = self.logic.step(batch.states, ended, toss)
            batch.chance_weight *= weight
        self._last_work = before - self._work_left
        numbers, times, weights, states = (
            np.concatenate(field, axis=-1) for field in zip(*done, strict=True)
        )
        return Histories(count, times, weights, states), numbers

    def _advance(self, batch: _Batch, horizon: float, boosts: Floats) -> Indices:
        """Moves each history to its next event, and returns the process that ends. Past the horizon its clock is ∞.

        What remains of a life's cumulative hazard is exponential whatever its age, so it is drawn afresh each time.
        """
        events, columns = len(self.logic.events), np.arange(batch.number.size)
        speeds, present = self.logic.speeds(batch.states), self.logic.present(batch.states)
        batch.used *= present
        batch.hazard *= present[:events]
        level = np.minimum(batch.states[:events].sum(axis=0, dtype=np.intp), self.levels - 1)
        waits, running = np.full(speeds.shape, np.inf), [np.flatnonzero(speed) for speed in speeds]
        for row, life in self.lives:
            on = running[row]
            more = self.generator.standard_exponential(on.size) / boosts[batch.table[on], level[on], row]
            waits[row, on] = (life.age_at(batch.hazard[row, on] + more) - batch.used[row, on]) / speeds[
                row, on
            ]
        for row, duration in enumerate(self.repairs, events):
            on = running[row]
            new = on[batch.used[row, on] == 0]
            batch.needed[row - events, new] = duration.age_at(self.generator.standard_exponential(new.size))
            waits[row, on] = batch.needed[row - events, on] - batch.used[row, on]
        ended = waits.argmin(axis=0)
        wait = np.maximum(waits[ended, columns], 0)
        over = batch.clock + wait >= horizon
        batch.used += speeds * np.where(over, 0, wait)
        batch.clock = np.where(over, np.inf, batch.clock + wait)
        self._weigh(batch, boosts, level, ended, running)
        return ended

    def _weigh(
        self, batch: _Batch, boosts: Floats, level: Indices, ended: Indices, running: list[Indices]
    ) -> None:
        """Adds this step to the logarithm of each table's likelihood over the natural one."""
        gained = np.zeros_like(batch.hazard)
        for row, life in self.lives:
            on = running[row]
            gained[row, on] = np.maximum(life.hazard(batch.used[row, on]) - batch.hazard[row, on], 0)
        batch.hazard += gained
        failing = np.flatnonzero(ended < len(gained))
        for ratio, table in zip(batch.log_ratio, boosts, strict=True):
            if (table != 1).any():
                ratio -= np.einsum("ne,en->n", (table - 1)[level], gained)
                ratio[failing] += np.log(table)[level[failing], ended[failing]]
        if self._record is not None:
            if len(self._record) * gained.size > 30_000_000:
                raise TooLargeError("its histories have too many failures and repairs to simulate")
            self._record.append((batch.number, level, ended, gained))


def tempered(weights: Floats) -> Floats:
    """The weights, flattened until a tenth of them count, and scaled to add up to the number that count."""
    found = weights / max(weights.max(initial=0), 1e-300)
    for _ in range(40):
        if found.sum() ** 2 >= min(0.1 * found.size, 100) * np.square(found).sum():
            break
        found = found**0.8
    return np.asarray(found * found.sum() / max(np.square(found).sum(), 1e-300))
