"""What seven days of outlook add to a cold run: `python -m benchmarks.outlook STUDY`.

The study is copied, and each of its stations gets a forecast with a storm. Both parts are CPU time within one
run, with compiled code already on disk. `python -m benchmarks.utility` writes a study of any size.
"""

import shutil
import sys
import tempfile
import time
from collections import Counter
from datetime import date
from pathlib import Path

from gridrisk.pipeline import run_study
from tests.outlook.builders import as_csv, forecast

AS_OF = date(2026, 6, 1)


def main(source):
    marks = [("start", 0.0)]
    with tempfile.TemporaryDirectory() as scratch:
        study = shutil.copytree(source, Path(scratch) / "study", ignore=shutil.ignore_patterns("results"))
        (study / "forecast").mkdir(exist_ok=True)
        for station in (study / "weather").iterdir():
            (study / "forecast" / f"{station.stem}.csv").write_bytes(as_csv(forecast(first=AS_OF)))
        run = run_study(study, as_of=AS_OF, progress=lambda stage: marks.append((stage, time.process_time())))
    seconds = Counter()
    for (stage, begun), (_, ended) in zip(marks, [*marks[1:], ("", time.process_time())], strict=True):
        seconds[stage] += ended - begun
    print({stage: round(cpu, 1) for stage, cpu in seconds.most_common(10)})
    # The forecasts are read among the checks, so all of that stage is counted too.
    outlook = sum(seconds[stage] for stage in ("assess-outlook", "score-forecasts", "check-inputs"))
    rest = seconds.total() - outlook
    days, assets = len(run.summary["outlook"]["days"]), len(run.tables["assets"])
    print(f"{days} days for {assets:,} assets: {outlook:.1f} CPU-s on {rest:.1f}, or {outlook / rest:.0%}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
