"""Draws batches of histories of a tree, with forced failures and the weights that undo the forcing.

Before each step, hazards are multiplied so that a set number of failures is expected before the deadline: the
end of the next repair, or the horizon. A weight is the likelihood ratio, so estimates are unbiased for any
forcing.

Weights would grow with every repair that a forced history survives. So a history splits when repairs begin:
a forced branch runs until the top event or the end of the repairs, and only it counts for that spell, while
the trunk goes through the spell unforced.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from gridrisk.base.arrays import Flags, Floats, Indices
from gridrisk.faulttree.dynamic.logic import FAILED, Logic, States
from gridrisk.faulttree.tree import TooLargeError

_MIXTURE = {1: np.array([1.0]), 3: np.array([0.85, 0.1, 0.05])}
"""The share of histories drawn with each table of forcing: the only one, or tuned, broad and none."""
_TOO_LONG = "its histories have too many failures and repairs to simulate"


@dataclass(frozen=True)
class Histories:
    """The top events of `count` histories: in which history, when, with what weight, and in which state."""

    count: int
    numbers: Indices
    times: Floats
    weights: Floats
    states: States

    @property
    def totals(self) -> Floats:
        """The sum of the weights of each history that has any."""
        sums = np.bincount(self.numbers, self.weights).astype(float)
        return sums[sums > 0]


@dataclass
class _Batch:
    """The running trunks and branches, one column each. `used` is a life's age or a repair's progress."""

    number: Indices
    path: Indices
    states: States
    table: Indices
    in_spell: Flags
    clock: Floats
    used: Floats
    hazard: Floats
    needed: Floats
    log_ratio: Floats
    chance_weight: Floats

    @property
    def counts(self) -> Flags:
        """Where a top event would count: in a branch, or in a trunk between spells of repair."""
        return np.asarray((self.path != self.number) | ~self.in_spell)

    def keep(self, columns: Indices) -> None:
        for name, values in vars(self).items():
            setattr(self, name, values.take(columns, axis=-1))


@dataclass(frozen=True)
class _Step:
    """One step of the paths that count, kept for tuning. `exposure` is the forced hazard gone through."""

    number: Indices
    path: Indices
    level: Indices
    ended: Indices
    exposure: Floats


class Sampler:
    """Draws histories until its allowance of work is spent.

    A table of forcing has a row for each level, which is a number of failed events, and a column for each
    event.
    """

    def __init__(self, logic: Logic, generator: np.random.Generator, max_work: float) -> None:
        self.logic, self.generator = logic, generator
        self.lives = [(row, event.life) for row, event in enumerate(logic.events) if event.life]
        self.repairs = [repair.time for repair in logic.tree.repairs.values()]
        self.table_shape = (min(len(logic.events), 32), len(logic.events))
        self._step_work = len(logic.events) + len(self.repairs) + logic.cost / 50 + 10
        self.batch = int(np.clip(500_000 / self._step_work, 1000, 30_000))
        self._work_left, self._last_work = max_work, 0.0
        self._steps: list[_Step] | None = None

    def can_repeat(self) -> bool:
        """Whether the allowance covers another run, of up to twice the last."""
        return self._work_left > 2.5 * self._last_work

    def fit_batch(self, count: int) -> None:
        """Shrinks the batch if histories are long, judging by the last run: one of `count` natural ones."""
        self.batch = int(np.clip(count * self._work_left / (300 * self._last_work + 1), 200, self.batch))

    def run(self, count: int, horizon: float, tables: list[Floats]) -> Histories:
        """Without tables the histories are natural. With two they mix those and natural hazards."""
        return self._run(count, horizon, np.array([*tables, np.zeros(self.table_shape)]))[0]

    def trial(self, horizon: float, table: Floats) -> tuple[Floats, Floats]:
        """Failures and forced hazard by level and event in a small run, weighted by later top events."""
        steps: list[_Step] = []
        self._steps = steps
        run, paths = self._run(max(self.batch // 5, min(self.batch, 1000)), horizon, table[None])
        self._steps = None
        credit = np.zeros(max((int(step.path.max(initial=0)) for step in steps), default=0) + run.count)
        credit[paths] = tempered(run.weights)
        is_added = np.arange(credit.size) < run.count
        failures, exposure = np.zeros((2, *table.shape))
        for step in reversed(steps):
            new = ~is_added[step.path]
            np.add.at(credit, step.number[new], credit[step.path[new]])
            is_added[step.path] = True
            weight, failing = credit[step.path], step.ended < table.shape[1]
            np.add.at(failures, (step.level[failing], step.ended[failing]), weight[failing])
            exposure += ((step.level == np.arange(len(table))[:, None]) * weight) @ step.exposure.T
        return failures, exposure

    def _run(self, count: int, horizon: float, tables: Floats) -> tuple[Histories, Indices]:
        """The histories, and the path on which each top event happened."""
        is_forced, before = bool(tables.any()), self._work_left
        least_chance = is_forced / (2 + self.logic.chance_count)

        def toss(chances: Floats) -> tuple[Indices, Flags, Floats]:
            forced = np.maximum(chances, least_chance)
            happened = self.generator.random(chances.size) < forced
            weight = np.where(happened, chances, 1 - chances) / np.where(happened, forced, 1 - forced)
            return np.arange(chances.size), happened, weight

        batch, log_shares = self._begin(count, len(tables)), np.log(_MIXTURE[len(tables)])[:, None]
        batch.states, _, batch.chance_weight = self.logic.start(count, toss)
        done, paths = [], count
        while True:
            in_time, failed = np.isfinite(batch.clock), batch.states[self.logic.top] == FAILED
            hit = np.flatnonzero(in_time & failed & batch.counts)
            density = logsumexp(batch.log_ratio[:, hit] + log_shares, axis=0) if hit.size else 0.0
            weight = batch.chance_weight[hit] * np.exp(-density)
            done.append((batch.path[hit], batch.number[hit], batch.clock[hit], weight, batch.states[:, hit]))
            branches = self._go_on(batch, in_time & ~failed, paths, splits=is_forced)
            paths += branches
            if not batch.number.size:
                break
            self._work_left -= (batch.number.size + 500) * self._step_work * (1 + is_forced)
            if self._work_left < 0 or batch.number.size > 20 * count:
                raise TooLargeError(_TOO_LONG)
            self._renew(batch, branches)
            ended = self._advance(batch, horizon, tables)
            batch.states, _, weight = self.logic.step(batch.states, ended, toss)
            batch.chance_weight *= weight
        self._last_work = before - self._work_left
        on_path, *fields = (np.concatenate(field, axis=-1) for field in zip(*done, strict=True))
        return Histories(count, *fields), on_path

    def _begin(self, count: int, tables: int) -> _Batch:
        events, repairs, number = len(self.logic.events), len(self.repairs), np.arange(count)
        table = self.generator.choice(tables, count, p=_MIXTURE[tables])
        floats = [np.zeros((rows, count)) for rows in (events + repairs, events, repairs, tables)]
        no_states, in_spell = np.zeros((0, count), np.int8), np.zeros(count, bool)
        used, hazard, needed, log_ratio = floats
        clock, weight = np.zeros(count), np.ones(count)
        return _Batch(
            number, number, no_states, table, in_spell, clock, used, hazard, needed, log_ratio, weight
        )

    def _go_on(self, batch: _Batch, alive: Flags, next_path: int, splits: bool) -> int:
        """Drops what has ended, and branches off trunks whose repairs have just begun. Returns how many."""
        beginning = np.zeros(0, np.intp)
        if splits and self.repairs:
            repairing = self.logic.present(batch.states)[len(self.logic.events) :].any(axis=0)
            alive = alive & (repairing | (batch.path == batch.number))
            beginning = np.flatnonzero(alive & repairing & ~batch.in_spell)
            batch.in_spell = np.asarray(repairing)
        if beginning.size or not alive.all():
            batch.keep(np.append(beginning, np.flatnonzero(alive)))
            batch.path[: beginning.size] = next_path + np.arange(beginning.size)
        return beginning.size

    def _renew(self, batch: _Batch, new_branches: int) -> None:
        """Renews what has ended, and times the repairs that begin.

        Long repairs cause most top events, so the first columns, which are new branches, draw at half the
        hazard.
        """
        events, present = len(self.logic.events), self.logic.present(batch.states)
        batch.used *= present
        batch.hazard *= present[:events]
        batch.needed *= present[events:]
        for row, duration in enumerate(self.repairs):
            new = np.flatnonzero(present[events + row] & (batch.needed[row] == 0))
            hazard, slowed = self.generator.standard_exponential(new.size), new < new_branches
            batch.chance_weight[new[slowed]] *= 2 * np.exp(-hazard[slowed])
            batch.needed[row, new] = duration.age_at(hazard * (1 + slowed))

    def _advance(self, batch: _Batch, horizon: float, tables: Floats) -> Indices:
        """Moves each path to its next event, or its clock to ∞ past the horizon. Returns what ends.

        What remains of a life's cumulative hazard is exponential whatever its age, so it is drawn afresh each
        time.
        """
        events = len(self.logic.events)
        speeds = self.logic.speeds(batch.states)
        waits, running = np.full(speeds.shape, np.inf), [np.flatnonzero(speed) for speed in speeds]
        waits[events:] = np.where(speeds[events:] > 0, batch.needed - batch.used[events:], np.inf)
        level = np.minimum(batch.states[:events].sum(axis=0, dtype=np.intp), tables.shape[1] - 1)
        scale, balance = (
            self._scale(batch, speeds, waits, horizon) if tables.any() else (0.0, np.ones(events))
        )
        boosts = [np.clip((table * balance).T[:, level] * scale, 1, 1e100) for table in tables if table.any()]
        own = np.choose(batch.table, [*boosts, 1.0]) if boosts else np.ones((events, level.size))
        for row, life in self.lives:
            on = running[row]
            hazard = batch.hazard[row, on] + self.generator.standard_exponential(on.size) / own[row, on]
            waits[row, on] = (life.age_at(hazard) - batch.used[row, on]) / speeds[row, on]
        ended: Indices = waits.argmin(axis=0)
        wait = np.maximum(waits[ended, np.arange(ended.size)], 0)
        over = batch.clock + wait >= horizon
        batch.used += speeds * np.where(over, 0, wait)
        batch.clock = np.where(over, np.inf, batch.clock + wait)
        gained = self._gain(batch, batch.used)
        batch.hazard += gained
        failing = np.flatnonzero(ended < events)
        for ratio, boost in zip(batch.log_ratio, boosts, strict=False):
            ratio -= ((boost - 1) * gained).sum(axis=0)
            ratio[failing] += np.log(boost[ended[failing], failing])
        if self._steps is not None:
            self._record(self._steps, batch, level, ended, own * gained, batch.counts & ~over)
        return ended

    def _gain(self, batch: _Batch, ages: Floats) -> Floats:
        """The cumulative hazard between now and these ages."""
        gained = np.zeros_like(batch.hazard)
        for row, life in self.lives:
            gained[row] = np.maximum(life.hazard(ages[row]) - batch.hazard[row], 0)
        return np.minimum(gained, 1e100)

    def _scale(self, batch: _Batch, speeds: Floats, waits: Floats, horizon: float) -> tuple[Floats, Floats]:
        """Factors by path and by event that make one failure due, and rare events as likely as the rest."""
        balance = np.ones(len(self.logic.events))
        for row, life in self.lives:
            balance[row] = 1 / np.clip(life.hazard(horizon), 1e-100, 1)
        deadline = np.maximum(np.minimum(waits.min(axis=0), horizon - batch.clock), 0)
        gained = self._gain(batch, batch.used + speeds * deadline)
        # Below this the hazard's last digits would decide the time of the failure.
        due = balance @ np.maximum(gained, 1e-9 * batch.hazard * (speeds[: balance.size] > 0))
        return batch.counts / np.maximum(due, 1e-100), balance

    @staticmethod
    def _record(
        steps: list[_Step], batch: _Batch, level: Indices, ended: Indices, exposure: Floats, kept: Flags
    ) -> None:
        if len(steps) * exposure.size > 30_000_000:
            raise TooLargeError(_TOO_LONG)
        steps.append(_Step(batch.number[kept], batch.path[kept], level[kept], ended[kept], exposure[:, kept]))


def tempered(weights: Floats) -> Floats:
    """The weights, flattened until enough of them count, and scaled to add up to the number that count."""
    found = weights / max(weights.max(initial=0), 1e-300)
    for _ in range(40):
        if found.sum() ** 2 >= min(0.1 * found.size, 100) * np.square(found).sum():
            break
        found = found**0.8
    return np.asarray(found * found.sum() / max(np.square(found).sum(), 1e-300))
