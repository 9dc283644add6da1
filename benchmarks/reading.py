"""Reading and checking a generated utility, against only loading its tables as text with pandas."""

import io
import tempfile
import time
from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.utility import write_utility
from gridrisk.study import parse_study, read_files


def cpu_seconds(action: Callable[[], object]) -> float:
    """The least of three tries."""
    times = []
    for _ in range(3):
        start = time.process_time()
        action()
        times.append(time.process_time() - start)
    return min(times)


def load_as_text(files: dict[str, bytes]) -> list[pd.DataFrame]:
    tables = [data for name, data in files.items() if name.endswith(".csv") and "/" not in name]
    return [pd.read_csv(io.BytesIO(data), dtype=str, keep_default_na=False) for data in tables]


def main() -> None:
    print("assets   gridrisk s   pandas s   ratio")
    for substations in (30, 300):
        with tempfile.TemporaryDirectory() as folder:
            files = read_files(write_utility(Path(folder) / "utility", substations))
        parse = partial(parse_study, files, date.today())
        ours, peer = cpu_seconds(parse), cpu_seconds(partial(load_as_text, files))
        print(f"{len(parse().equipment):7,}  {ours:10.2f} {peer:10.2f} {ours / peer:7.1f}")


if __name__ == "__main__":
    main()
