"""The run as a workbook for a manager: a page of summary, then the top of each ranking."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from gridrisk.dashboards.breakdowns import risk_by_class
from gridrisk.dashboards.names import table_with_names
from gridrisk.dashboards.outlook_sheets import add_outlook
from gridrisk.dashboards.overview import INDICES, has_customers, quality_of, top_rows
from gridrisk.dashboards.report_sheets import add_yearly_report
from gridrisk.dashboards.sheets import Book, Listing, Sheet
from gridrisk.dashboards.wording import count, figure
from gridrisk.results import Run
from gridrisk.results.earlier import completed
from gridrisk.results.shared_fields import CLASSES

_TOP_ASSETS = 10
_TOP_SUBSTATIONS = 5
_TOP_FEEDERS = 5
_MOST_NOTES = 20
_NOT_ADDITIVE = "Risk is what would go if the asset never failed. These do not add up to the total."
_PIECE_COLUMNS = "length_km customers customers_downstream risk_caused risk_suffered saifi saidi_hours extent"
_LISTINGS = {
    "assets": Listing(
        "Assets",
        _NOT_ADDITIVE,
        "rank id type substation risk eens_mwh failure_rate_per_year wear_multiplier lightning_multiplier "
        "uses_default in_network why",
        most_rows=2000,
    ),
    "substations": Listing(
        "Substations",
        "Risk caused adds up to the total. Risk suffered adds up to the total less repairs.",
        "rank id risk_caused risk_suffered eens_suffered_mwh customers load_mw uses_default",
    ),
    "feeders": Listing(
        "Feeders",
        "With what lies upstream, which the summary gives, risk caused adds up to the total.",
        "rank id substation customers length_km risk_caused risk_suffered saifi saidi_hours cemi_3 eens_mwh "
        "lines_risk cables_risk transformers_risk other_risk",
    ),
    "zones": Listing(
        "Protection zones",
        "What lies behind one breaker, recloser or fuse, up to the next ones.",
        f"rank id feeder {_PIECE_COLUMNS}",
        most_rows=500,
    ),
    "sections": Listing(
        "Sections",
        "The stretches between switches of any kind.",
        f"rank id feeder zone {_PIECE_COLUMNS}",
        most_rows=500,
    ),
    "load_points": Listing(
        "Load points",
        "Unplanned, sustained interruptions, from the highest risk down.",
        "id substation category customers load_mw interruptions_per_year outage_hours_per_year eens_mwh risk",
    ),
    "cuts": Listing(
        "Weak spots",
        "The failures, alone or together, that interrupt supply.",
        "description class frequency_per_year customers load_mw eens_mwh risk weight",
        most_rows=200,
    ),
    "overloads": Listing(
        "Overloads",
        "Equipment above its limit at peak load, with everything in service or after an outage.",
        "outage id flow_mw rating_mw limit hours_per_year curtailed_mw",
        most_rows=200,
    ),
    "today_repairs": Listing(
        "Today",
        "Equipment that is out of service, in order of the risk that its repair removes.",
        "order id type substation since cause customers_restored load_restored_mw risk_removed_per_day",
    ),
    "plan": Listing(
        "Plan",
        "The actions that remove most risk within the budget. Each benefit follows the steps before it.",
        "step id description cost benefit benefit_per_cost risk_change saidi_change_hours cost_basis why",
    ),
}


def write_report(run: Run, path: Path) -> None:
    """Write the workbook. Cells hold whole values and show few digits; text never becomes a formula."""
    run = completed(run)
    tables = {name: table_with_names(run, name) for name in _LISTINGS if name in run.tables}
    tables["load_points"] = tables["load_points"].sort_values("risk", ascending=False, kind="stable")
    tables["cuts"] = tables["cuts"].assign(**{"class": tables["cuts"]["class"].map(CLASSES)})
    with Book(path, run.summary["currency"]) as book:
        _write_summary(book.add_sheet("Summary", (6, 58, 13, 26)), run)
        for name, listing in _LISTINGS.items():
            if len(tables.get(name, ())):
                book.add_listing(listing, name, tables[name])
        if run.summary.get("outlook"):
            add_outlook(book, run)
        if run.summary["report"]:
            add_yearly_report(book, run)


def _write_summary(sheet: Sheet, run: Run) -> None:
    summary, currency = run.summary, run.summary["currency"]
    sheet.write_title(f"{summary['name']}: risk to supply")
    sheet.write_remark(f"As of {summary['as_of']}. Long-run averages, by gridrisk {summary['version']}.")

    sheet.write_band("Indices")
    for key, (label, unit) in INDICES.items():
        if key in ("risk", "eens_mwh") or has_customers(run):
            sheet.write_line(label, summary["system"][key], unit.replace("¤", currency) + _change(run, key))

    sheet.write_band("Assets most at risk")
    sheet.write_remark(_NOT_ADDITIVE)
    for asset in run.tables["assets"].head(_TOP_ASSETS).to_dict("records"):
        basis = ", rests on a default" if asset["uses_default"] else ""
        sheet.write_line(asset["reason"], asset["risk"], f"{currency} a year{basis}", asset["rank"])

    sheet.write_band("Substations that cause most risk")
    for row in run.tables["substations"].head(_TOP_SUBSTATIONS).to_dict("records"):
        sheet.write_line(row["name"] or row["id"], row["risk_caused"], f"{currency} a year", row["rank"])

    if feeders := top_rows(run, "feeders", _TOP_FEEDERS):
        sheet.write_band("Feeders that cause most risk")
        for row in feeders:
            sheet.write_line(row["id"], row["risk_caused"], f"{currency} a year", row["rank"])
        for label, key in (("All feeders", "feeders"), ("Upstream of the feeders", "upstream")):
            sheet.write_line(label, summary["feeder_balance"][f"{key}_risk_caused"], f"{currency} a year")

    sheet.write_band("Risk by cause")
    for label, risk in risk_by_class(run).items():
        sheet.write_line(label, risk, f"{currency} a year")

    sheet.write_band("What these figures rest on")
    for text in _remarks(summary, quality_of(run)):
        sheet.write_line(text)


def _change(run: Run, key: str) -> str:
    changes = run.summary.get("changes")
    before = changes["system"].get(key, {}).get("before") if changes else None
    moved = pd.notna(before) and figure(before) != figure(run.summary["system"][key])
    return f" (last run: {figure(before)})" if moved else ""


def _remarks(summary: Mapping[str, list[str]], quality: Mapping[str, float]) -> list[str]:
    defaults = (
        f"A default failure rate or repair time stands in for {count(quality['on_defaults'])} of "
        f"{count(quality['assets'])} assets, with {figure(100 * quality['risk_on_defaults'])} % of the risk."
    )
    lines = [defaults]
    if loads := quality["loads_on_default_cost"]:
        lines.append(f"The money rests on a default cost per MWh at {count(loads)} of the load points.")
    if assets := quality["assets_on_default_cost"]:
        lines.append(
            f"The money rests on a default cost per MWh for {count(assets)} of the assets without nodes."
        )
    lines += [*summary["notes"], *(f"Warning: {warning}" for warning in summary["warnings"])]
    return lines if len(lines) <= _MOST_NOTES else [*lines[:_MOST_NOTES], "The dashboard lists the rest."]
