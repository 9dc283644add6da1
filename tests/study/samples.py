"""A small study, ways to save a table as people do, and ways to compare studies."""

import csv
import io
from datetime import date
from importlib.resources import files

import pandas as pd
import pytest

from gridrisk.problems import InputError
from gridrisk.study import parse_study

AS_OF = date(2026, 6, 1)
TABLES = ("equipment", "load_points", "sources", "substations", "outages")
SMALL = {
    "equipment": "id,type,from_node,to_node,length_km\nQ1,breaker,A,B,\nL1,line,B,C,2\n",
    "load_points": "id,node,load_mw\nP1,C,1.5\n",
    "sources": "id,node\nS1,A\n",
}


def snapshot(toml="", more=None, **tables):
    """The small study's files, with some tables replaced (or left out, by None), and more files by name."""
    texts = {f"{name}.csv": text for name, text in (SMALL | tables).items() if text is not None}
    texts |= {"study.toml": toml} | (more or {})
    return {name: text.encode() if isinstance(text, str) else text for name, text in texts.items()}


def study(toml="", more=None, **tables):
    return parse_study(snapshot(toml, more, **tables), AS_OF)


def errors(toml="", more=None, **tables):
    with pytest.raises(InputError) as refusal:
        study(toml, more, **tables)
    return [problem for problem in refusal.value.problems if problem.severity == "error"]


def line(toml="", **cells):
    """The files' one line, with these cells under these headings."""
    return study(toml, equipment=line_table(**cells)).equipment.iloc[0]


def line_table(**cells):
    row = {"id": "L1", "type": "line", "from_node": "A", "to_node": "C"} | cells
    return as_csv([list(row), list(row.values())])


def column(frame, name):
    return dict(zip(frame["id"], frame[name], strict=True))


def codes(result):
    return [problem.code for problem in result.warnings]


def assert_same(one, other):
    """The same content, wherever in the files it stood."""
    for name in (*TABLES, "defaults"):
        frames = [getattr(each, name).filter(regex=r"^(?!file$|row$|extra\.)") for each in (one, other)]
        pd.testing.assert_frame_equal(*frames, check_exact=True, obj=name)


def as_csv(rows, delimiter=",", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, **options).writerows(rows)
    return out.getvalue()


def rbts_rows():
    """RBTS Bus 2 as rows of text, with a table of substations and an outage log added."""
    folder = files("gridrisk.data") / "rbts-bus2"
    texts = {name: (folder / f"{name}.csv").read_text(encoding="utf-8-sig") for name in TABLES[:3]}
    tables = {name: list(csv.reader(io.StringIO(text))) for name, text in texts.items()}
    first, second = (row[0] for row in tables["equipment"][1:3])
    tables["substations"] = [
        ["id", "latitude", "longitude"],
        ["North", "50.4501", "30.5234"],
        ["South", "50.25", "30.5"],
    ]
    tables["outages"] = [
        ["id", "start", "end", "planned", "customers", "customer_minutes"],
        [first, "2021-03-04", "2021-03-05", "false", "1210", "12500.5"],
        [second, "2022-11-23", "2022-11-25", "true", "210", "1604800"],
    ]
    return tables


def as_xlsx(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    return saved(book)


def as_xls(sheets):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for position, cell in enumerate(row):
                sheet.write(at, position, cell)
    return saved(book)


def as_ods(sheets):
    out = io.BytesIO()
    with pd.ExcelWriter(out, engine="odf") as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)
    return out.getvalue()


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
