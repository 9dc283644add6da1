"""Damaged input yields a study or a refusal, never another exception.

`python -m tests.study.test_fuzz COUNT` tries as many further seeds as you like.
"""

import csv
import io
import random
import sys
import warnings
from collections import Counter
from functools import cache

import numpy as np
import pytest

from gridrisk.problems import InputError
from gridrisk.study import parse_study
from gridrisk.study.columns import COLUMNS
from tests.studies import FILES as STUDY
from tests.study.samples import AS_OF, as_csv, as_ods, as_xls, as_xlsx, snapshot
from tests.study.test_mappings import FILES, MAPPING

TOKENS = [
    *'",;\t\n\0=[]{}#-.%/\\ ²٣Ω0GB',
    *["", "-0", "1e9", "1e308", "1e-320", "nan", "inf", "1,234", "1.234", "9" * 400, "5 A", "0 mtbf hours"],
    *["NA", "yes", "true", "Total", "line", "busbar", "km"],
    *["2020-13-01", "01/02/03", "0001-01-01 00:00+01:00", "1:30"],
]
PLAIN = {name: text.encode() for name, text in STUDY.items() if name.endswith(".csv")} | {
    "substations.csv": b"id,latitude,longitude\nGrid,50.1,30.2\nTown,50.2,30.3\n",
    "outages.csv": b"id,start,end,customers\nL1,2020-01-02 10:00,2020-01-03,5\nT1,13/01/2021,,\n",
}


def table_rows(data):
    return list(csv.reader(io.StringIO(data.decode())))


@cache
def workbooks():
    return [write({"S": table_rows(PLAIN["load_points.csv"])}) for write in (as_xlsx, as_xls, as_xls, as_ods)]


def damage_bytes(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        patch = chance.choice([chance.randbytes(chance.randint(0, 4)), chance.choice(TOKENS).encode()])
        data[at : at + chance.choice([len(patch)] * 4 + [0, 1, 20, 10**6])] = patch
    return bytes(data)


def damage_cells(data, table, chance):
    rows = table_rows(data)
    added = chance.sample(sorted(COLUMNS[table].keys() - set(rows[0])), 2)
    rows = [rows[0] + added, *([*row, "", ""] for row in rows[1:])]
    for _ in range(chance.randint(1, 3)):
        chance.choice(rows)[chance.choice([chance.randrange(len(rows[0])), -1])] = chance.choice(TOKENS)
    return as_csv(rows, chance.choice(",;")).encode()


def attempt(seed):
    chance = random.Random(seed)
    files = snapshot(MAPPING, FILES, equipment=None) if seed % 3 == 0 else dict(PLAIN)
    name = chance.choice(sorted(files))
    if seed % 3 == 1:
        files[name] = damage_cells(files[name], name.removesuffix(".csv"), chance)
    elif seed % 30 == 2:
        files["load_points.csv"] = damage_bytes(chance.choice(workbooks()), chance)
    else:
        files[name] = damage_bytes(files[name], chance)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            result = parse_study(files, AS_OF)
    except InputError as refusal:
        assert all(problem.file and problem.message for problem in refusal.problems)
        return "refused"
    filled = result.equipment[
        ["failure_rate_per_year", "active_failure_rate_per_year", "repair_hours", "switching_hours"]
    ]
    assert np.isfinite(filled).all(axis=None)
    assert (filled >= 0).all(axis=None)
    assert np.isfinite(result.load_points[["load_mw", "peak_mw", "customers", "cost_per_mwh"]]).all(axis=None)
    return "read"


@pytest.mark.parametrize("first", [0, 60])
def test_damage_is_read_or_refused(first):
    assert {attempt(seed) for seed in range(first, first + 60)} == {"read", "refused"}


if __name__ == "__main__":
    print(dict(Counter(attempt(seed) for seed in range(200, 200 + int(sys.argv[1])))))
