"""The run as a workbook."""

from pathlib import Path

import pandas as pd

from gridrisk.results import Run


def write_report(run: Run, path: Path) -> None:
    """Write the top of each table to a sheet. Text never becomes a formula or a link."""
    options = {"strings_to_formulas": False, "strings_to_urls": False}
    with pd.ExcelWriter(path, engine="xlsxwriter", engine_kwargs={"options": options}) as book:
        for name in ("assets", "substations", "load_points", "cuts"):
            run.tables[name].head(200).to_excel(book, sheet_name=name, index=False)
