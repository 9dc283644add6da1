"""The run as a page that opens offline."""

from pathlib import Path

import pandas as pd

from gridrisk.results import Run


def write_dashboard(run: Run, folder: Path) -> None:
    """Write the indices, the rankings and the weak spots to `index.html`."""
    folder.mkdir()
    tables = [pd.DataFrame([run.summary["system"]])]
    tables += [run.tables[name].head(20) for name in ("assets", "substations", "cuts")]
    body = "".join(table.to_html(index=False) for table in tables)
    (folder / "index.html").write_text(f'<!doctype html><meta charset="utf-8">{body}', encoding="utf-8")
