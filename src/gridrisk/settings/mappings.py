"""How a user's own files become a study's tables: `[reading]` and `[[tables.NAME]]`."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gridrisk.settings.section import Section


def _as_text(value: Any) -> Any:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value if isinstance(value, dict | list | tuple | None) else str(value)


def _as_many(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _known_encoding(name: str) -> str:
    try:
        b"ab\xff\xfe".decode(name or "utf-8", errors="replace")
    except (LookupError, ValueError) as error:
        raise ValueError(f'"{name}" is not a known encoding') from error
    return name


Encoding = Annotated[str, AfterValidator(_known_encoding)]
Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(_as_many)]


class ReadingSettings(Section):
    """How to read what a file leaves open. `[reading]` holds for every table; a mapping may differ."""

    decimal: Literal["", ".", ","] = ""
    """The decimal mark, which decides numbers such as 1,234. Found from the other numbers if empty."""
    date_order: Literal["", "dmy", "mdy"] = ""
    """Whether 03/04/2020 has the day or the month first. Found from the other dates if empty."""
    encoding: Encoding = ""
    """The encoding of text files, such as "cp1250". Found from the content if empty."""
    delimiter: str = Field(default="", max_length=1, pattern=r"^[^\"'\r\n ]?$")
    """The sign between cells. Found from the content if empty."""
    quote_mark: Literal["", '"', "'"] = ""
    """The mark around a cell that holds the delimiter. Found from the content if empty."""
    unknown: Texts = ()
    """Cells that mean "not known", and are read as empty."""
    keep_repeated_dates: bool = False
    """Keep an installation date that far more rows share than any other, instead of blanking it."""
    crs: str = ""
    """The coordinate system of geometry that names none, such as "EPSG:25832". If empty, longitude and
    latitude. "local" is a plane in metres that is not tied to the Earth, and holds for the whole study."""
    snap_m: float = Field(default=0.05, gt=0, le=100)
    """Shapes that lie this close together are joined, where their rows name no nodes."""


class Condition(Section):
    """A test of one cell. A plain value, or a list of values, is short for `equals`."""

    equals: Texts | None = None
    """The cell is one of these, whatever the letter case; "" stands for an empty cell."""
    differs: Texts | None = None
    """The cell is none of these."""
    contains: Texts | None = None
    """The cell holds one of these texts."""
    above: float | None = None
    """The cell is a number above this."""
    below: float | None = None
    """The cell is a number below this."""

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, value: Any) -> Any:
        return value if isinstance(value, dict | Condition) else {"equals": value}


class Rule(Section):
    """Where a column's values come from. A heading, or a list of headings, is short for `column`."""

    column: Texts = ()
    """The heading in the file, or `LOOKUP.heading`. Several are joined; if one is empty, so is the result."""
    separator: str = "-"
    """What joins several headings."""
    prefix: str = ""
    """Text to put before each value that is not empty."""
    value: Text | None = None
    """A constant, in place of `column`."""
    row_number: bool = False
    """The row's number in the file, in place of `column`: an id for a file that has none."""
    values: dict[str, Text] = Field(default_factory=dict)
    """Replacements for the file's words, whatever their letter case."""
    unknown: Texts = ()
    """Cells of this column that are read as empty."""
    unit: str = ""
    """The unit of the file's numbers, such as "mi", "kW", "A" or "min"."""
    scale: float = Field(default=1.0, allow_inf_nan=False)
    """A factor on the file's numbers."""
    several: Literal["", "sum", "min", "max"] = ""
    """What to take from a cell that lists numbers, such as `80, 78, 78`."""
    when: dict[str, Condition] = Field(default_factory=dict)
    """The rule holds only in rows that pass all these tests, by heading."""

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, value: Any) -> Any:
        if isinstance(value, dict | Rule):
            return value
        return {"column": value} if isinstance(value, str | list | tuple) else {"value": value}

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if bool(self.column) + (self.value is not None) + self.row_number != 1:
            raise ValueError("needs either `column` or `value`, or else `row_number`")
        return self


def _as_rules(value: Any) -> Any:
    cases = isinstance(value, list | tuple) and any(isinstance(item, dict | Rule) for item in value)
    return value if cases else [value]


class Origin(ReadingSettings):
    """A file or a database query, and which of its rows count."""

    file: str = ""
    """The file, relative to the study. If empty, the table's usual file."""
    sheet: str = ""
    """The sheet of a workbook."""
    layer: str = ""
    """The layer of a GIS file that has several."""
    header_row: int | None = Field(default=None, ge=1)
    """The row that holds the headings. Found from the content if not given."""
    query: str = ""
    """An SQL query, in place of `file`."""
    url_variable: str = ""
    """The name of the environment variable that holds the database's SQLAlchemy URL, with its password."""
    keep: dict[str, Condition] = Field(default_factory=dict)
    """Read only the rows that pass all these tests, by heading."""
    drop: dict[str, Condition] = Field(default_factory=dict)
    """Leave out the rows that pass any of these tests, by heading."""

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.file and self.query:
            raise ValueError("has both `file` and `query`")
        if self.snap_m != ReadingSettings.model_fields["snap_m"].default:
            raise ValueError("`snap_m` holds for the whole study; set it under [reading]")
        if bool(self.query) != bool(self.url_variable):
            raise ValueError("`query` and `url_variable` go together")
        if self.url_variable and not self.url_variable.isidentifier():
            raise ValueError("`url_variable` is the name of an environment variable, never the URL itself")
        return self


class Lookup(Origin):
    """Another file whose columns join a table's rows, as `NAME.heading`."""

    match: dict[str, str] = Field(default_factory=dict)
    """Headings of the table, each with the heading here that must hold the same value."""
    by_position: bool = False
    """Join the first row to the first, and so on, in place of `match`."""

    @model_validator(mode="after")
    def _one_join(self) -> Self:
        if not (self.file or self.query):
            raise ValueError("needs `file` or `query`")
        if bool(self.match) == self.by_position:
            raise ValueError("needs either `match` or `by_position`")
        return self


class TablePart(Origin):
    """One file's contribution to a table."""

    columns: dict[str, Annotated[tuple[Rule, ...], BeforeValidator(_as_rules)]] = Field(default_factory=dict)
    """A rule for each column, or a list of rules of which the first that gives a value counts."""
    ignore: Texts = ()
    """Headings to pass over, though they are or resemble known ones."""
    lookups: dict[str, Lookup] = Field(default_factory=dict)
    """Other files to take values from, by a name of your choice."""


Parts = Annotated[tuple[TablePart, ...], BeforeValidator(_as_many)]


class TableSettings(Section):
    """The mappings. Repeat `[[tables.NAME]]` to make one table of several files."""

    equipment: Parts = ()
    """Where the equipment comes from."""
    load_points: Parts = ()
    """Where the load points come from."""
    sources: Parts = ()
    """Where the sources come from."""
    substations: Parts = ()
    """Where the substations come from."""
    outages: Parts = ()
    """Where the outage log comes from."""
    recorded_indices: Parts = ()
    """Where the feeders' recorded indices come from."""
    oil_tests: Parts = ()
    """Where the oil tests come from."""
