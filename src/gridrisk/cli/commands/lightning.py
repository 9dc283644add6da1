"""`gridrisk lightning`: the lightning outage rates of one line."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gridrisk.cli.files import read_bytes
from gridrisk.cli.output import JsonFlag, note, print_json, print_problems, print_table, say
from gridrisk.problems import InputError, Problem

if TYPE_CHECKING:
    from gridrisk.lightning import Catalogue, LineCase

_LINE_ROWS = {
    "flashes_to_line": "Flashes to the line",
    "backflash": "Backflashovers",
    "backflash_tower": "  from strokes to the tower",
    "backflash_shield_wire": "  from strokes to the shield wire",
    "shielding_failure": "Flashovers from strokes to the conductors",
    "induced": "Induced flashovers",
    "flashovers": "All flashovers",
    "trips": "Trips",
    "momentary": "  reclosed",
    "sustained": "  sustained",
    "two_point_backflash": "Cross-check: backflashovers by the two-point method",
}
_YARD_ROWS = {
    "flashes_per_year": "Flashes to the yard, a year",
    "direct_faults_per_year": "Faults from direct strikes, a year",
    "limit_distance_m": "Line flashovers are dangerous within, m",
    "incoming_low_per_year": "Faults from incoming surges a year, at least",
    "incoming_high_per_year": "Faults from incoming surges a year, at most",
    "shortest_mtbf_years": "Years between such faults, at least",
    "longest_mtbf_years": "Years between such faults, at most",
    "withstand_needed_kv": "Withstand needed for the target rate, kV",
}


def command(
    line: Annotated[Path | None, typer.Argument(help="The line, as a .toml or .json file.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Write the line's curves to this HTML file.")] = None,
    towers: Annotated[
        Path | None, typer.Option(help="A study.toml whose own towers add to the catalogue.")
    ] = None,
    forecast: Annotated[
        float | None,
        typer.Option(help="A storm's flashes per km², for the chance of a trip; needs length_km."),
    ] = None,
    list_towers: Annotated[bool, typer.Option("--list", help="List the towers of the catalogue.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Lightning flashovers and trips of one overhead line, and of a substation at its end."""
    from gridrisk.lightning import read_line
    from gridrisk.lightning.line_file import MAX_LINE_BYTES

    catalogue = _catalogue(towers)
    if list_towers:
        _list_towers(catalogue, as_json)
        return
    if line is None:
        raise InputError(Problem("no-input", "name a line file, or use --list to see the towers"))
    case = read_line(read_bytes(line, MAX_LINE_BYTES), line.name, catalogue)
    if plot is not None and plot.suffix.lower() not in (".html", ".htm"):
        raise InputError(Problem("bad-option", "must name an .html file", column="--plot"))
    if forecast is not None and not (0 <= forecast <= 1000 and case.length_km):
        message = "must be from 0 to 1000 flashes per km², and the line needs a length_km"
        raise InputError(Problem("bad-option", message, column="--forecast"))
    print_problems(case.warnings)
    result = _calculate(case, forecast)
    if plot is not None:
        _write_plot(case, plot)
    if as_json:
        print_json(result)
    else:
        _print_result(result)


def _catalogue(path: Path | None) -> "Catalogue":
    from gridrisk.lightning import Catalogue
    from gridrisk.reading.text import read_toml, validate
    from gridrisk.settings import Settings

    if path is None:
        return Catalogue()
    return Catalogue(
        validate(Settings, read_toml(read_bytes(path), path.name), path.name).lightning.towers, path.name
    )


def _list_towers(catalogue: "Catalogue", as_json: bool) -> None:
    towers = {name: catalogue.tower(name) for name in catalogue.names()}
    if as_json:
        print_json(
            {"towers": {name: tower.model_dump(exclude_defaults=True) for name, tower in towers.items()}}
        )
        return
    rows = [
        (name, tower.nominal_kv, tower.description, ", ".join(tower.assumed))
        for name, tower in towers.items()
    ]
    print_table("Towers", ("Name", "kV", "Description", "Assumed"), rows)


def _calculate(case: "LineCase", forecast: float | None) -> dict[str, Any]:
    from gridrisk.lightning import assess_line, assess_yard, chance_of_trip

    design, density = case.design, case.flash_density_per_km2_year
    per_flash = assess_line(design.line, design.footing, 1.0, design.method)
    rates = {name: density * rate for name, rate in asdict(per_flash).items()}
    result: dict[str, Any] = {"name": design.name, "unit": "per 100 km a year", **rates}
    result |= {"flash_density_km2_yr": density, "footing_ohm": design.footing.resistance_ohm}
    result |= {"soil_ohm_m": design.footing.soil_ohm_m, "length_km": case.length_km, "assumed": case.assumed}
    if case.length_km:
        result["per_line"] = {name: rate * case.length_km / 100 for name, rate in rates.items()}
        if forecast is not None:
            result["chance_of_trip"] = chance_of_trip(per_flash.trips * case.length_km / 100, 1.0, forecast)
    if case.yard is not None:
        result["substation"] = asdict(
            assess_yard(case.yard, design.line, rates["flashovers"], density, design.method)
        )
    return result


def _write_plot(case: "LineCase", path: Path) -> None:
    from gridrisk.dashboards.lightning_figures import lightning_page
    from gridrisk.lightning import curve_table, solve_design

    name = case.design.name
    curves = curve_table((name, curve) for curve in solve_design(case.design).curves)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(lightning_page(curves, name), encoding="utf-8")
    note(f"Wrote {path}")


def _print_result(result: dict[str, Any]) -> None:
    columns = {"Per 100 km a year": result}
    if "per_line" in result:
        columns[f"On {result['length_km']:g} km a year"] = result["per_line"]
    rows = [(label, *(rates[key] for rates in columns.values())) for key, label in _LINE_ROWS.items()]
    title = f"{result['name']}, at {result['flash_density_km2_yr']:.3g} flashes per km² a year"
    print_table(title, ("", *columns), rows)
    if "chance_of_trip" in result:
        say(f"Chance of at least one trip in the forecast storm: {result['chance_of_trip']:.3g}")
    assumed = list(result["assumed"])
    if yard := result.get("substation"):
        rows = [(label, yard[key]) for key, label in _YARD_ROWS.items()]
        print_table(f"Substation (incoming surges: {yard['protection']})", ("", "Estimate"), rows)
        assumed += [f"substation.{key} = {value:g}" for key, value in yard["defaults"].items()]
    if assumed:
        say(f"Assumed: {', '.join(assumed)}.")
    say("These rates rank lines. Calibrate them against outage records before reading them as forecasts.")
