"""A study that has been read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from gridrisk.problems import Problem
from gridrisk.settings import Settings
from gridrisk.study.profiles import Profiles, RepresentativeHours
from gridrisk.study.profiles.reading import ProfileTable
from gridrisk.study.table import Table, blank_table, to_frame


@dataclass(frozen=True)
class Entered:
    """The tables as typed, before any row is dropped or default filled, and the problems of reading them.

    A table that could not be read is left out.
    """

    tables: Mapping[str, Table]
    problems: tuple[Problem, ...]
    profiles: ProfileTable | None = None


@dataclass(frozen=True, eq=False)
class Study:
    """The input of an assessment. Treat the tables as read-only; `edit_study` makes a changed study.

    Each table is sorted by id and has every declared column, with defaults filled in, and `file` and `row`
    for messages. Text is "" where empty, and a number NaN. Unknown columns are kept as `extra.HEADING`.
    Rows that are out of service or retired on `as_of` are gone.
    """

    settings: Settings = field(repr=False)
    as_of: date
    files: Mapping[str, bytes] = field(repr=False)
    """The snapshot that the study was read from."""
    equipment: pd.DataFrame = field(repr=False)
    """Also `in_network`, `from_substation`, `to_substation`, `wear_share`, `lightning_share`,
    `switching_hours_typed` and `uses_default`. The failure rates include `rate_factor`."""
    load_points: pd.DataFrame = field(repr=False)
    sources: pd.DataFrame = field(repr=False)
    substations: pd.DataFrame = field(repr=False)
    """A row for every substation, derived ones too."""
    outages: pd.DataFrame = field(repr=False)
    """Also `still_out`: there is no end, as opposed to one that a mapping declares unknown."""
    retired: pd.DataFrame = field(repr=False)
    """The equipment retired by `as_of`, as typed: no default is filled, and a flag is 1, 0 or NaN."""
    defaults: pd.DataFrame = field(repr=False)
    """Each default that was used: `table`, `id`, `column`, `value` and `basis`."""
    warnings: tuple[Problem, ...] = field(repr=False)
    entered: Entered = field(repr=False)
    profiles: Profiles | None = field(default=None, repr=False)
    """Those that load points and sources name. `load_mw` and `peak_mw` already follow from them."""
    hours: RepresentativeHours | None = field(default=None, repr=False)
    """The hours that stand for those profiles."""
    oil_tests: pd.DataFrame = field(repr=False, default_factory=lambda: to_frame(blank_table("oil_tests")))
    """The samples of the transformers in service, taken by `as_of`."""
    recorded_indices: pd.DataFrame = field(
        repr=False, default_factory=lambda: to_frame(blank_table("recorded_indices"))
    )
