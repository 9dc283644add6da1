"""Reads and checks a study: its tables, its settings and the defaults that fill their gaps."""

from gridrisk.study.editing import edit_study
from gridrisk.study.model import Study
from gridrisk.study.reading import parse_study, read_study
from gridrisk.study.snapshot.files import input_paths, parse_settings, read_files, read_settings

__all__ = [
    "Study",
    "edit_study",
    "input_paths",
    "parse_settings",
    "parse_study",
    "read_files",
    "read_settings",
    "read_study",
]
