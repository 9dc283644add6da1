"""`gridrisk weather`: what was understood of weather files."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridrisk.cli.files import read_bytes
from gridrisk.cli.output import JsonFlag, print_json, print_problems, print_table, say
from gridrisk.problems import InputError, Problem

if TYPE_CHECKING:
    from gridrisk.settings.weather import WeatherSettings


def command(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Weather files, or folders of them.")
    ],
    units: Annotated[
        str | None, typer.Option(help="metric, us or tenths, where the file does not say.")
    ] = None,
    max_wind_ms: Annotated[
        float | None, typer.Option(help="Drop a day's wind above this. [default: 50]")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HEADING", help="A column of a plain table, such as max_gust=Peak."),
    ] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 01/02/2024.")
    ] = None,
    settings: Annotated[
        Path | None, typer.Option(help="A study.toml whose [weather] section applies.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the stations in weather files, and how the files were read."""
    from gridrisk.weather import combine, read_file, summarise

    options: dict[str, Any] = {"units": units, "max_wind_ms": max_wind_ms, "day_first": day_first}
    options["columns"] = dict(entry.partition("=")[::2] for entry in column) if column else None
    chosen = _settings(settings, {key: value for key, value in options.items() if value is not None})
    read = [read_file(path.as_posix(), read_bytes(path), chosen) for path in _expand(files)]
    weather = combine(read, chosen, date.today())
    warnings = [problem for problem in weather.warnings if problem.code != "unused-weather-setting"]
    if not weather.stations:
        reasons = [Problem(problem.code, problem.message, problem.file) for problem in warnings]
        raise InputError(reasons or Problem("no-weather", "holds no weather station", str(files[0])))
    stations = []
    for station in weather.stations.values():
        records = [record for file in read for record in file.records if record.id == station.id]
        screened = weather.screened[weather.screened["station"] == station.id].drop(columns="station")
        understood = {
            "format": ", ".join(dict.fromkeys(record.format for record in records)),
            "notes": list(dict.fromkeys(note for record in records for note in record.notes)),
            "screened": screened.to_dict("records"),
        }
        stations.append(summarise(station, chosen) | understood)
    print_problems(warnings)
    if as_json:
        print_json({"stations": stations, "warnings": [str(problem) for problem in warnings]})
    else:
        for summary in stations:
            _print_station(summary)


def _settings(path: Path | None, options: Mapping[str, Any]) -> "WeatherSettings":
    from gridrisk.reading.text import read_toml, validate
    from gridrisk.settings.weather import WeatherFileSettings, WeatherSettings

    section = read_toml(read_bytes(path), str(path)).get("weather", {}) if path else {}
    base = validate(WeatherSettings, section, str(path))
    return base.model_copy(
        update={"files": base.files | {"**": validate(WeatherFileSettings, options, "options")}}
    )


def _expand(paths: list[Path]) -> list[Path]:
    inside = (sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path] for path in paths)
    return list(dict.fromkeys(path for found in inside for path in found))


def _print_station(station: Mapping[str, Any]) -> None:
    def row(label: str, key: str, unit: str, quantity: str = "", scale: float = 1) -> tuple[object, ...]:
        value = station[key]
        shown = "not observed" if value is None else f"{value * scale:,.{0 if unit == 'days' else 1}f} {unit}"
        return label, shown, station["observed_days"].get(quantity)

    say(f"{station['id']}  {station['name']}".strip() + f"  ({station['format']})")
    if station["latitude"] is not None:
        say(f"latitude {station['latitude']}, longitude {station['longitude']}")
    rows = [
        row("Thunder in a year", "thunder_days_per_year", "days a year"),
        row("Bad weather", "bad_weather_share", "% of days", scale=100),
    ]
    if station["days"]:
        say(f"{station['first_date']} to {station['last_date']}, {station['days']:,} days with data")
        rows[:0] = [
            row("Mean temperature", "mean_temperature_c", "°C", "mean_temperature_c"),
            row("Total precipitation", "precipitation_mm", "mm", "precipitation_mm"),
            row("Highest sustained wind", "max_wind_ms", "m/s", "max_wind_ms"),
            row("Highest gust", "max_gust_ms", "m/s", "max_gust_ms"),
            *(
                row(f"{event.title()} reported", f"{event}_days", "days", event)
                for event in ("thunder", "hail", "glaze")
            ),
        ]
    for text in station["notes"]:
        say(f"- {text}")
    say()
    print_table("", ("Quantity", "Value", "Days used"), rows)
