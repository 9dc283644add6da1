"""Every table, column and key of a run, declared once. Each module here holds one `SUBJECT`."""

from importlib import import_module
from pkgutil import iter_modules

from gridrisk.results.declaration import Field, Subject, Table, find_field

SUBJECTS: tuple[Subject, ...] = tuple(
    import_module(f"{__name__}.{module.name}").SUBJECT for module in iter_modules(__path__)
)
TABLES: dict[str, Table] = {table.name: table for subject in SUBJECTS for table in subject.tables}
SUMMARY: tuple[Field, ...] = tuple(key for subject in SUBJECTS for key in subject.keys)


def declared_column(table: str, name: str) -> Field:
    """The declaration of a column."""
    if (field := find_field(TABLES[table].columns, name)) is None:
        raise KeyError(f"{table}.{name}")
    return field
