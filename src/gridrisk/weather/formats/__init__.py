"""One module for each weather format. To add one, write its module and list it here."""

from collections.abc import Sequence
from typing import Protocol

from gridrisk.weather.files.table import Sheet
from gridrisk.weather.formats import (
    canada,
    dwd,
    ghcn_csv,
    ghcn_dly,
    ghcn_hourly,
    ghcn_long,
    gsod,
    isd,
    knmi,
    lcd,
    metar,
    meteostat,
    open_meteo,
    plain,
    rp5,
)
from gridrisk.weather.station import Record

__all__ = ["FORMATS", "Format"]


class Format(Protocol):
    """What a format's module has."""

    NAME: str

    def fits(self, keys: Sequence[str]) -> bool:
        """Whether a line with these cells, as `heading_key` gives them, starts a file of this format."""

    def read(self, sheet: Sheet) -> list[Record]:
        """A record for each station, in °C, m/s and mm, not yet screened."""


# The first that fits is taken: GSOD has the leading columns of GHCN, and Meteostat some of its elements.
FORMATS: tuple[Format, ...] = (
    gsod,
    lcd,
    isd,
    metar,
    dwd,
    knmi,
    canada,
    ghcn_hourly,
    rp5,
    open_meteo,
    meteostat,
    ghcn_dly,
    ghcn_long,
    ghcn_csv,
    plain,
)
