"""Warnings, notes and the defaults that were used."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, count, number, text, texts, year

_DEFAULTS = (
    text("table", "Table", "The table of the study"),
    shared.ID,
    text("column", "Column", "The column whose cell was empty"),
    number("value", "Value", "", "What stands in for it, in that column's unit"),
    text("basis", "Basis", "Where the value comes from"),
)

_WARNINGS = (
    text("code", "Kind", "The kind of warning"),
    text("message", "Message", "What is wrong"),
    text("file", "File", "The file that it is about"),
    year("row", "Row", "The row in that file"),
    text("column", "Column", "The column in that file"),
    text("severity", "Severity", "How serious it is"),
    count("count", "Count", "1, or the number of unlisted warnings that this row stands for"),
)

SUBJECT = Subject(
    "Data quality",
    (
        Table("defaults", "default that was used", _DEFAULTS),
        Table("warnings", "warning", _WARNINGS, csv=False),
    ),
    (texts("warnings", "Warnings", "The first five warnings of each kind"), shared.NOTES),
)
