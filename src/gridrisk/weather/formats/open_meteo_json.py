"""Open-Meteo's JSON, laid out as the rows of its CSV so that one reader serves both."""

import json
import re
from collections.abc import Iterator
from typing import Any

from gridrisk.problems import InputError, Problem
from gridrisk.reading.rows import Row
from gridrisk.reading.workbooks import cell_text

_POINT = ("latitude", "longitude", "utc_offset_seconds")
_BLOCKS = ("minutely_15", "hourly", "daily")


def is_open_meteo_json(text: str) -> bool:
    """Whether the text is an answer of the service, for one place or several, or its refusal."""
    return bool(re.match(r"\s*\[?\s*\{", text) and re.search('"(hourly|daily|minutely_15|reason)"', text))


def json_rows(text: str, file: str) -> list[Row]:
    """The places, and then a table for each place and time step."""
    try:
        content = json.loads(text)
        places = content if isinstance(content, list) else [content]
        if places[0].get("error"):
            raise ValueError(f"it says: {places[0].get('reason')}")
        return list(enumerate(([cell_text(cell) for cell in row] for row in _rows(places)), 1))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        message = f"this is no complete answer of Open-Meteo ({str(error)[:200]}); download it again"
        raise InputError(Problem("unreadable-weather", message, file)) from error


def _rows(places: list[dict[str, Any]]) -> Iterator[list[Any]]:
    yield ["location_id", *_POINT]
    for number, place in enumerate(places):
        yield [number, *map(place.get, _POINT)]
    for number, place in enumerate(places):
        for block in (block for block in _BLOCKS if block in place):
            columns, units = place[block], place.get(f"{block}_units", {})
            names = [name for name in columns if name != "time"]
            yield ["location_id", "time", *(f"{name} ({units.get(name, '')})" for name in names)]
            for cells in zip(columns["time"], *(columns[name] for name in names), strict=True):
                yield [number, *cells]
