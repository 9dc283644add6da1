"""`gridrisk calibrate`: failure rates, times and lives from the operator's own records."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridrisk.cli.files import read_bytes
from gridrisk.cli.options import AsOfOption, FirstDayOption, LastDayOption, OutOption, day_of, results_folder
from gridrisk.cli.output import JsonFlag, print_json, print_problems, print_table, say
from gridrisk.problems import InputError, Problem, refuse_errors

if TYPE_CHECKING:
    import pandas as pd

    from gridrisk.settings import Settings

_MOST_SHOWN = 10
_TABLES = ("types", "feeders", "zones", "assets", "times", "indices")


def command(
    study: Annotated[Path | None, typer.Argument(metavar="STUDY", help="The study's folder.")] = None,
    first: FirstDayOption = None,
    last: LastDayOption = None,
    lifetimes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Lifetimes: time, event, entry. Needs no study.")
    ] = None,
    kind: Annotated[str, typer.Option("--type", help="The equipment type of the lifetimes.")] = "",
    out: OutOption = None,
    as_of: AsOfOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Fit rates, times and lives to the record, and write overrides to adopt. No input is changed."""
    if study is not None and study.is_file() and lifetimes is None:
        study, lifetimes = None, study
    units, warnings = _read_lifetimes(lifetimes, kind.casefold()) if lifetimes else (None, ())
    if study is not None:
        report, more = _fit_study(study, day_of(as_of), (first, last), units)
    elif units is not None:
        report, more = _fit_lifetimes(units)
    else:
        raise InputError(Problem("no-input", "name a study, or a file with --lifetimes"))
    folder = results_folder(study, out) if study else out
    report["overrides_file"] = str(_write(report, folder / "calibration")) if folder else None
    print_problems([*warnings, *more], most_of_a_kind=5)
    if as_json:
        print_json(report | {"warnings": [str(problem) for problem in (*warnings, *more)]})
    else:
        _print_report(report)


def _read_lifetimes(path: Path, kind: str) -> tuple["pd.DataFrame", tuple[Problem, ...]]:
    from gridrisk.risk.calibration import read_lifetimes

    return read_lifetimes(str(path), read_bytes(path), kind or path.stem)


def _fit_study(
    folder: Path, as_of: date, period: tuple[datetime | None, datetime | None], units: "pd.DataFrame | None"
) -> tuple[dict[str, Any], list[Problem]]:
    from gridrisk.cli.record import with_period
    from gridrisk.pipeline import effective_rates
    from gridrisk.pipeline.outlook.record import fit_to_log
    from gridrisk.record.checks import check_log
    from gridrisk.risk.calibration import calibrate
    from gridrisk.risk.calibration.adopted import table_toml
    from gridrisk.study import read_study

    study = with_period(read_study(folder, as_of), *period)
    if study.outages.empty and study.recorded_indices.empty and units is not None:
        return _fit_lifetimes(units, study.settings)
    result = calibrate(study, effective_rates, units)
    rates = result.assets.reindex(columns=["id", "failure_rate_per_year"]).set_index("id")
    curve = fit_to_log(study, rates["failure_rate_per_year"])
    report = {
        "confidence": study.settings.calibration.confidence,
        "window": result.window.describe(),
        "outages": result.outages,
        "named": result.named,
        **{name: getattr(result, name).to_dict("records") for name in _TABLES},
        "lives": [{"type": kind, **asdict(fit)} for kind, fit in result.lives.items()],
        "curve": curve and curve.model_dump(),
        "overrides": result.overrides + (table_toml("outlook.curve", curve.model_dump()) if curve else ""),
    }
    return report, [*study.warnings, *check_log(study), *result.warnings]


def _fit_lifetimes(
    units: "pd.DataFrame", settings: "Settings | None" = None
) -> tuple[dict[str, Any], list[Problem]]:
    from gridrisk.risk.calibration.adopted import overrides_toml
    from gridrisk.risk.calibration.lives import adoptable_lives, fit_lives
    from gridrisk.settings import Settings

    settings = settings or Settings()
    fits, warnings = fit_lives(units, settings.wear.shape, settings.calibration.confidence)
    if not fits:
        refuse_errors([*warnings, Problem("no-life-fit", "the lifetimes hold no failures that give a life")])
    lives, more = adoptable_lives(fits, settings.wear.complete_models())
    tables = {f"wear.lives.{kind}": life for kind, life in lives.items()}
    report = {
        "confidence": settings.calibration.confidence,
        "lives": [{"type": kind, **asdict(fit)} for kind, fit in fits.items()],
        "overrides": overrides_toml(
            "Fitted to lifetimes, taken as of the reference climate and loading.", tables
        ),
    }
    return report, [*warnings, *more]


def _write(report: Mapping[str, Any], folder: Path) -> Path:
    import pandas as pd

    from gridrisk.results.run import write_csv

    folder.mkdir(parents=True, exist_ok=True)
    for name in (*_TABLES, "lives"):
        (folder / f"{name}.csv").unlink(missing_ok=True)
        if report.get(name):
            write_csv(pd.DataFrame(report[name]), folder / f"{name}.csv")
    path = folder / "overrides.toml"
    path.write_text(report["overrides"], encoding="utf-8")
    return path


def _print_report(report: Mapping[str, Any]) -> None:
    if window := report.get("window"):
        basis = "inferred" if window["inferred"] else "stated"
        say(f"From {window['first_day']} to {window['last_day']} ({window['years']:.1f} years, {basis})")
    if kinds := report.get("outages"):
        say("Rows: " + ", ".join(f"{kind} {count:,}" for kind, count in kinds.items()))
        say(f"Rows merged with others, as steps of one restoration: {kinds.get('same failure', 0):,}")
        say(
            "Failures, by what they name: "
            + ", ".join(f"{kind} {n:,}" for kind, n in report["named"].items())
        )
    say(f"In brackets: {100 * report['confidence']:g} % intervals.\n")
    counts, types = ("failures", "expected_failures", "factor"), report.get("types", ())
    rates = ("rate_per_year", "rate_per_km_year", "lightning_share")
    _print_rows("Register rates by type", types, ("type", "assets", *counts, *rates))
    _print_rows(
        "Wear shares; the register's stays unless it lies outside the interval",
        [row for row in types if not math.isnan(row["fitted_wear_share"])],
        ("type", "fitted_wear_share", "wear_share"),
    )
    for name, title, columns in (
        ("feeders", "Feeders furthest above their types", ("id", *counts, "failures_per_year")),
        ("zones", "Zones furthest above their feeders", ("id", *counts, "failures_per_year")),
        ("assets", "Assets furthest above the rest", ("id", "type", *counts, "failure_rate_per_year")),
    ):
        failed = (row for row in report.get(name, ()) if row["failures"] and row["factor"] > 1)
        _print_rows(title, sorted(failed, key=lambda row: -row["factor"])[:_MOST_SHOWN], columns)
    times = ("time", "outages", "register_hours", "factor", "hours")
    _print_rows("Repair and switching times", report.get("times", ()), times)
    indices = [
        f"{origin}_{index}" for index in ("saifi", "saidi_hours") for origin in ("recorded", "predicted")
    ]
    _print_rows(
        "Feeders by their recorded indices, a year",
        report.get("indices", ()),
        ("id", "years", *indices, "factor", "time_factor"),
    )
    _print_rows(
        "Weibull lives", report["lives"], ("type", "units", "failures", "shape", "scale_years", "mean_years")
    )
    if curve := report.get("curve"):
        print_table("Daily faults by the weather, for the outlook", ["Coefficient", "Fitted"], curve.items())
    if report["overrides_file"]:
        say(f"To adopt the results, add {report['overrides_file']} to the end of study.toml.")
    elif "[" in report["overrides"]:
        say(report["overrides"].strip())


def _print_rows(title: str, rows: Sequence[Mapping[str, Any]], columns: Sequence[str]) -> None:
    def cell(row: Mapping[str, Any], column: str) -> object:
        value, low = row[column], row.get(f"{column}_low")
        if low is None or math.isnan(low):
            return value
        return (
            f"{value:.3g} (held)"
            if low == value
            else f"{value:.3g} ({low:.3g} to {row[f'{column}_high']:.3g})"
        )

    if rows:
        headings = [column.replace("_", " ").capitalize() for column in columns]
        print_table(title, headings, ([cell(row, column) for column in columns] for row in rows))
