"""Calibration, the back-test and the range of years, on real records and on simulated logs.

    python -m benchmarks.record CASES [--logs N]

CASES is the folder of third-party reference cases. No figure depends on the hardware.
"""

import argparse
from pathlib import Path

from gridrisk.pipeline.decisions.record import run_back_test
from tests.record import logs, real_logs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", type=Path)
    parser.add_argument("--logs", type=int, default=100, help="how many logs to simulate")
    options = parser.parse_args()
    for name, split in real_logs.PGE_SPLITS.items():
        tested = run_back_test(real_logs.logged_study(options.cases, name), split)
        print(name, {key: tested.summary[key] for key in ("earlier", "later", "total", "worst_km")})
        print(tested.tables["backtest_scores"].round(4).to_string())
    print("National Grid's SAIDI, each year left out in turn")
    print(real_logs.years_left_out(real_logs.national_grid(options.cases)).round(2).to_string())
    print("Mux Energia, per customer and half year")
    print(real_logs.mux_halves(options.cases).round(3).to_string())
    for scatter in (False, True) if options.logs else ():
        print(f"Truths inside the 95 % intervals, {scatter=}:", logs.coverage(options.logs, scatter))


if __name__ == "__main__":
    main()
