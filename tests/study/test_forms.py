"""Each way of saving a table, applied to each table of RBTS Bus 2, gives the clean study."""

import random
import re
from datetime import date
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridrisk.study import parse_study
from tests.study.samples import AS_OF, TABLES, as_csv, as_ods, as_xls, as_xlsx, assert_same, rbts_rows

ROWS = rbts_rows()
CLEAN = {f"{name}.csv": as_csv(rows).encode() for name, rows in ROWS.items()}
NUMBER, DATE = r"\d+(\.\d+)?(e-\d+)?", r"\d{4}-\d\d-\d\d"


@cache
def clean_study():
    return parse_study(CLEAN, AS_OF)


def change(rows, pattern, how):
    return [
        rows[0],
        *([how(cell) if re.fullmatch(pattern, str(cell)) else cell for cell in row] for row in rows[1:]),
    ]


def numbers(rows, group, mark):
    def written(cell):
        whole, point, fraction = cell.partition(".")
        return (
            (whole if "e" in whole else f"{int(whole):,}").replace(",", group) + mark * bool(point) + fraction
        )

    return change(rows, NUMBER, written)


def flags(rows, yes, no):
    return change(rows, "true|false|yes|no", lambda cell: yes if cell in ("true", "yes") else no)


def dates(rows, form):
    return change(rows, DATE, lambda cell: date.fromisoformat(cell).strftime(form))


def serials(rows):
    return change(rows, DATE, lambda cell: str((date.fromisoformat(cell) - date(1899, 12, 30)).days))


def stored(rows):
    return flags(change(rows, NUMBER, float), True, False)


def titled(rows):
    return [["Реєстр обладнання, 2026"], ["Exported by", "GIS"], [], *rows]


def with_blanks(rows):
    return [rows[0], [], rows[1], [""] * len(rows[0]), *rows[2:], [], []]


def with_total(rows, label):
    sums = [
        f"{sum(float(cell or 0) for cell in cells):.4f}"
        if all(re.fullmatch(f"({NUMBER})?", cell) for cell in cells)
        else ""
        for cells in zip(*rows[1:], strict=True)
    ]
    return [*rows, [label, *sums[1:]]]


def headed(rows, how):
    return [[how(heading) for heading in rows[0]], *rows[1:]]


def shuffled(rows, seed):
    chance = random.Random(seed)
    order = chance.sample(range(len(rows[0])), len(rows[0]))
    return [[row[at] for at in order] for row in (rows[0], *chance.sample(rows[1:], len(rows) - 1))]


def text(rows, delimiter=",", encoding="utf-8", **options):
    return "csv", as_csv(rows, delimiter, **options).encode(encoding)


FORMS = {
    "semicolons": lambda rows: text(rows, ";"),
    "tabs": lambda rows: text(rows, "\t"),
    "all quoted": lambda rows: text(rows, quoting=1),
    "old Mac lines": lambda rows: text(rows, lineterminator="\r"),
    "sep= line": lambda rows: ("csv", b"sep=;\r\n" + text(rows, ";")[1]),
    "decimal commas": lambda rows: text(numbers(rows, "", ","), ";"),
    "quoted decimal commas": lambda rows: text(numbers(rows, "", ",")),
    "1,234.5": lambda rows: text(numbers(rows, ",", ".")),
    "1.234,5": lambda rows: text(numbers(rows, ".", ","), ";"),
    "1 234,5": lambda rows: text(numbers(rows, "\xa0", ","), ";"),
    "UTF-8 with a mark": lambda rows: text(titled(rows), encoding="utf-8-sig"),
    "UTF-16": lambda rows: text(titled(rows), "\t", "utf-16"),
    "UTF-16 without a mark": lambda rows: text(titled(rows), ",", "utf-16-be"),
    "Windows-1251": lambda rows: text(titled(flags(rows, "так", "ні")), ";", "cp1251"),
    "Windows-1252": lambda rows: text([["Réseau de Besançon"], *rows], ";", "cp1252"),
    "blank rows": lambda rows: text(with_blanks(rows)),
    "totals": lambda rows: text(with_total(rows, "Total")),
    "Ukrainian totals": lambda rows: text(with_total(rows, "Разом:"), ";"),
    "footnote": lambda rows: text([*rows, [], ["Source: asset database"]]),
    "repeated header": lambda rows: text([*rows[:2], rows[0], *rows[2:]]),
    "capitals": lambda rows: text(headed(rows, str.upper)),
    "spaced headings": lambda rows: text(headed(rows, lambda name: f" {name.replace('_', '  ').title()} ")),
    "padded cells": lambda rows: text(change(rows, ".+", lambda cell: f" {cell}\xa0")),
    "yes/no": lambda rows: text(flags(rows, "Yes", "NO")),
    "1/0": lambda rows: text(flags(rows, "1", "0.0")),
    "dotted dates": lambda rows: text(dates(rows, "%d.%m.%Y")),
    "American dates": lambda rows: text(dates(rows, "%m/%d/%Y")),
    "month names": lambda rows: text(dates(rows, "%d-%b-%y")),
    "Excel serials": lambda rows: text(serials(rows)),
    "shuffled": lambda rows: text(shuffled(rows, 1)),
    "xlsx": lambda rows: (
        "xlsx",
        as_xlsx({"Sheet1": titled(change(stored(rows), DATE, date.fromisoformat))}),
    ),
    "xls": lambda rows: ("xls", as_xls({"Sheet1": stored(serials(rows))})),
    "ods": lambda rows: ("ods", as_ods({"Sheet1": stored(rows)})),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_of_every_table_gives_the_clean_study(form):
    written = {name: FORMS[form](rows) for name, rows in ROWS.items()}
    files = {f"{name}.{suffix}": data for name, (suffix, data) in written.items()}
    assert_same(parse_study(files, AS_OF), clean_study())


def test_one_workbook_holds_every_table():
    sheets = {"Notes": [["Kept by the asset team"]]} | {
        name.replace("_", " ").title(): stored(ROWS[name]) for name in TABLES
    }
    assert_same(parse_study({"study.xlsx": as_xlsx(sheets)}, AS_OF), clean_study())


@settings(max_examples=25)
@given(
    table=st.sampled_from(TABLES),
    seed=st.integers(0, 1000),
    marks=st.sampled_from([("", "."), ("", ","), (" ", ","), (",", "."), (".", ","), ("'", ".")]),
    words=st.sampled_from([("так", "ні"), ("TRUE", "FALSE"), ("y", "n")]),
    extras=st.lists(st.sampled_from([with_blanks, titled]), unique=True, max_size=1),
    delimiter=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
)
def test_forms_combine(table, seed, marks, words, extras, delimiter, encoding):
    rows = flags(numbers(shuffled(ROWS[table], seed), *marks), *words)
    for extra in extras:
        rows = extra(rows)
    files = CLEAN | {f"{table}.csv": text(rows, delimiter, encoding)[1]}
    assert_same(parse_study(files, AS_OF), clean_study())
