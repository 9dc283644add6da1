"""The exact Markov chain of a few overhead lines and the weather. It shares no code with the analysis."""

from itertools import product

import numpy as np

from tests.supply.chronological import YEAR
from tests.supply.switchyard import NOTHING, Switchyard


def solve_chain(study, bad_share):
    """Interruptions and hours a year, by load point. Every row is a line with breakers."""
    yard, settings = Switchyard(study), study.settings.supply
    lines, share = list(yard.rows.values()), settings.storm_failure_share
    speeds = (1 - share) / (1 - bad_share), share / bad_share
    changes = YEAR / settings.storm_hours * np.array([bad_share / (1 - bad_share), 1])
    states = list(product((0, 1), repeat=len(lines) + 1))
    rates, lost = np.zeros((len(states),) * 2), np.zeros((len(states), len(yard.loads)))
    for number, (*down, bad) in enumerate(states):
        rates[number, number ^ 1] = changes[bad]
        for place, line in enumerate(lines):
            rate = YEAR / line.repair_hours if down[place] else line.failure_rate_per_year * speeds[bad]
            rates[number, number ^ (1 << (len(lines) - place))] = rate
        out = [yard.isolated(line.id) for line, is_down in zip(lines, down, strict=True) if is_down]
        lost[number] = [load in yard.unfed(NOTHING.union(*out)) for load in yard.loads]
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[0] = 1
    chance = np.linalg.solve(balance, np.eye(len(states))[0])
    return np.array([chance @ ((1 - lost) * (rates @ lost)), YEAR * chance @ lost])
