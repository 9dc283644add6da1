"""Guesses for a proposed mapping: what a file lists, and which of its columns are the id and the two ends."""

import re
from collections.abc import Collection

from gridrisk.reading.cells import Cells
from gridrisk.reading.numbers import decimal_marks
from gridrisk.reading.text import name_key
from gridrisk.study.columns import COLUMNS
from gridrisk.study.mappings.synonyms import heading_words, meaning_of, table_names

BUSES = "buses"
"""Stands for a list of nodes without loads, which is no table of a study."""

_NODES = {"bus", "buses", "busbar", "node", "nodes", "вузол", "вузли", "knoten"}
_PLACES = _NODES | {"terminal", "end", "site", "station", "substation", "sub", "pole", "пс", "підстанція"}
_END_MARKS = (
    *(("from", "to"), ("start", "end"), ("f", "t"), ("von", "nach"), ("від", "до"), ("hv", "lv")),
    *(("source", "target"), ("sending", "receiving"), ("upstream", "downstream")),
    *(("0", "1"), ("1", "2"), ("a", "b"), ("i", "j")),
)
_OUTAGE_WORDS = {"outage", "fault", "trip", "interruption", "incident", "cause", "duration", "restored"}
_OUTAGE_WORDS |= {"restoration", "affected", "interrupted", "причина", "тривалість"}
_ENDING_WORDS = {"end", "in", "on", "restored", "restoration", "closed", "finish", "back"}
_LOAD_WORDS = {"pd", "load", "demand", "pload"}
_LOAD_QUALIFIERS = {"mw", "kw", "p", "active", "total"}
_GENERATORS = {"gen", "gens", "generator", "generators", "генератори"}
_ID_WORDS = {"id", "no", "nr", "num", "number", "code", "tag", "uid", "key", "номер", "код"}
_COUNTER_HEADINGS = {"", "no", "nr", "n", "row", "index", "noпп", "noзп"}
_DATE = re.compile(r"\d{1,4}[-./](\d\d?|[A-Za-z]{3})[-./]\d{2,4}\b")
_SAMPLE_ROWS = 200


def guess_table(cells: Cells, name: str) -> tuple[float, str]:
    """How sure the guess is, and the table or `BUSES`. A file or sheet named after a table is that table."""
    scores = {}
    for table, columns in COLUMNS.items():
        found = {meaning.column for heading in cells.frame.columns if (meaning := meaning_of(heading, table))}
        own = {column for column in found if sum(column in others for others in COLUMNS.values()) == 1}
        lacking = sum(column.required and column.name not in found for column in columns.values())
        named = any(name_key(word) in name_key(name) for word in table_names(table))
        scores[table] = len(found) + len(own) - lacking / 2 + 100 * named
    best = max(scores, key=scores.__getitem__)
    if scores[best] < 50 and not guess_ends(cells):
        if _is_outage_log(cells):
            return max(scores[best], 2), "outages"
        if _GENERATORS.intersection(heading_words(name)):
            return max(scores[best], 2), "sources"
        if best != "sources" and _lists_buses(cells, name):
            return max(scores[best], 2), "load_points" if load_heading(cells) else BUSES
    return (scores[best], best) if scores[best] >= 2 else (scores[best], "equipment")


def guess_ends(cells: Cells) -> dict[str, str]:
    """Two headings that name a node and differ in one word, such as `Bus1` and `Bus2`, in their order."""
    headings = {tuple(heading_words(heading)): heading for heading in cells.frame.columns}
    for first, second in _END_MARKS:
        for parts, heading in headings.items():
            other = headings.get(tuple(second if part == first else part for part in parts))
            rest = set(parts) - {first, "id", "name", "no", "number"}
            names_node = rest <= _PLACES and (rest or len(first) > 1)
            if first in parts and other and names_node and heading not in date_headings(cells):
                return {"from_node": heading, "to_node": other}
    return {}


def guess_period(cells: Cells) -> dict[str, str]:
    """An outage's `start` and `end`: the first column of dates, and a later one that speaks of an end."""
    dates = date_headings(cells)
    ends = [heading for heading in dates if _ENDING_WORDS.intersection(heading_words(heading))]
    starts = [heading for heading in dates if heading not in ends]
    return {column: found[0] for column, found in (("start", starts), ("end", ends)) if found}


def guess_id(cells: Cells, candidates: Collection[str]) -> str | None:
    """Of the columns whose cells differ, a code or number before a description, and a row counter last."""

    def rank(heading: str) -> tuple[bool, bool, bool, bool, int]:
        texts = cells.frame[heading]
        counts_rows = texts.tolist() in ([str(at + start) for at in range(len(texts))] for start in (0, 1))
        is_counter = counts_rows and re.sub(r"column\d+$", "", name_key(heading)) in _COUNTER_HEADINGS
        is_prose = texts[:_SAMPLE_ROWS].str.contains(r"[^\W\d]{3} +\S", regex=True).mean() > 0.5
        is_named = bool(_ID_WORDS.intersection(heading_words(heading)))
        is_amount = all(map(str.isdigit, texts[:_SAMPLE_ROWS])) and not (is_named or counts_rows)
        return (
            is_counter,
            is_amount and texts.str.len().nunique() > 1,
            is_prose,
            not is_named,
            -texts.nunique(),
        )

    distinct = [
        heading
        for heading in candidates
        if cells.frame[heading].nunique() >= max(0.95 * len(cells.frame), 1)
        and (cells.frame[heading] != "").mean() >= 0.95
        and not decimal_marks(cells.frame[heading])
        and heading not in date_headings(cells)
    ]
    return min(distinct, key=rank, default=None)


def bus_heading(cells: Cells) -> str | None:
    """The column that names each row's bus, such as `bus_i` or `Node ID`."""
    for heading in cells.frame.columns:
        parts = set(heading_words(heading))
        if parts & _NODES and parts <= _NODES | _ID_WORDS | {"i", "name"} and cells.frame[heading].is_unique:
            return str(heading)
    return None


def load_heading(cells: Cells) -> str | None:
    """The first column that gives a load, such as `Pd` or `MW Load`."""
    for heading in cells.frame.columns:
        meaning = meaning_of(heading, "load_points")
        parts = set(heading_words(heading)) - _LOAD_QUALIFIERS
        if (meaning and meaning.column in ("load_mw", "peak_mw")) or (parts and parts <= _LOAD_WORDS):
            return str(heading)
    return None


def date_headings(cells: Cells) -> list[str]:
    """The columns in which most filled cells are full dates."""
    top = {heading: [text for text in texts if text] for heading, texts in cells.frame[:_SAMPLE_ROWS].items()}
    return [
        str(name) for name, texts in top.items() if 2 * sum(map(bool, map(_DATE.match, texts))) > len(texts)
    ]


def _is_outage_log(cells: Cells) -> bool:
    """It has dates that are not those of an asset's life, and a heading that speaks of outages."""
    dates = [heading for heading in date_headings(cells) if not meaning_of(heading, "equipment")]
    headings = [heading for heading in cells.frame.columns if not meaning_of(heading, "equipment")]
    return bool(dates) and any(_OUTAGE_WORDS.intersection(heading_words(heading)) for heading in headings)


def _lists_buses(cells: Cells, name: str) -> bool:
    """By its name, or by a first column of distinct buses. A list of busbars with rates is equipment."""
    meanings = {
        meaning.column for heading in cells.frame.columns if (meaning := meaning_of(heading, "equipment"))
    }
    if meanings & {"from_node", "failure_rate_per_year", "load_at_risk_mw"}:
        return False
    by_name = (_NODES - {"busbar"}).intersection(heading_words(name)[-1:])
    return bool(by_name) or (cells.frame.shape[1] > 1 and bus_heading(cells) == cells.frame.columns[0])
