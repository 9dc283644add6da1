"""The register of the generated utility: substation yards, feeders and their loads."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

Row = dict[str, Any]

FEEDERS = 6
SECTIONS = 10
LAST_YEAR = 2023

_KINDS: dict[str, Row] = {
    kind: dict(
        zip(
            (
                "type",
                "voltage_kv",
                "failure_rate_per_year",
                "repair_hours",
                "repair_cost",
                "replacement_cost",
            ),
            values,
            strict=True,
        )
    )
    for kind, values in {
        "hv busbar": ("busbar", 110, 0.008, 8, 15_000, 160_000),
        "hv breaker": ("breaker", 110, 0.005, 48, 18_000, 95_000),
        "hv disconnector": ("disconnector", 110, 0.0015, 8, 4_000, 22_000),
        "hv line": ("line", 110, 0.008, 10, 14_000, 190_000),
        "hv transformer": ("transformer", 110, 0.015, 480, 110_000, 750_000),
        "mv busbar": ("busbar", 20, 0.003, 10, 15_000, 120_000),
        "mv breaker": ("breaker", 20, 0.003, 10, 4_000, 28_000),
        "mv switch": ("disconnector", 20, 0.002, 4, 1_500, 6_000),
        "mv line": ("line", 20, 0.07, 4, 2_200, 55_000),
        "mv cable": ("cable", 20, 0.025, 14, 7_000, 140_000),
        "mv transformer": ("transformer", 20, 0.006, 72, 6_000, 18_000),
        "fuse": ("fuse", 20, 0.002, 2, 300, 900),
    }.items()
}
"""For lines and cables, the failure rate and the replacement cost are per kilometre."""
_KINDS["hv breaker"] |= {
    "active_failure_rate_per_year": 0.003,
    "stuck_probability": 0.01,
    "control": "remote",
    "maintenance_rate_per_year": 0.2,
    "maintenance_hours": 12,
}
_KINDS["hv disconnector"] |= {"active_failure_rate_per_year": 0.0006, "control": "remote"}
_KINDS["hv line"] |= {"maintenance_rate_per_year": 0.5, "maintenance_hours": 16}
_KINDS["hv transformer"] |= {"maintenance_rate_per_year": 0.33, "maintenance_hours": 32}
_KINDS["mv breaker"] |= {"stuck_probability": 0.005, "control": "remote"}
_KINDS["mv transformer"] |= {"has_spare": "yes", "replacement_hours": 7}
_KINDS["fuse"] |= {"stuck_probability": 0.02}
_CUSTOMERS_PER_MW = {"residential": 550, "commercial": 110, "industrial": 5}


@dataclass
class Yard:
    """One substation and its feeders, built row by row."""

    id: str
    rng: np.random.Generator
    equipment: list[Row] = field(default_factory=list)
    load_points: list[Row] = field(default_factory=list)
    bays: int = 0

    def __post_init__(self) -> None:
        self.year = int(self.rng.integers(1965, 2015))
        self.busbars = ("110A", "110B") if self.rng.random() < 0.8 else ("110A",)
        self.trunks: list[list[Row]] = []

    @property
    def peak_mw(self) -> float:
        return float(sum(load["peak_mw"] for load in self.load_points))

    def add(self, kind: str, tag: str, start: str = "", end: str = "", **columns: Any) -> Row:
        """Add an asset. Its tag and nodes are local names, which take the substation's id in front."""
        renewed = self.rng.random() < 0.3
        year = int(self.rng.integers(self.year, LAST_YEAR + 1 if renewed else self.year + 6))
        row = {"id": self.named(tag), "from_node": self.named(start), "to_node": self.named(end)}
        row |= {"substation": self.id, "installation_year": year, **_KINDS[kind], **columns}
        if "length_km" in row:
            row["failure_rate_per_km_year"] = row.pop("failure_rate_per_year")
            row["replacement_cost"] *= row["length_km"]
        if row["type"] == "line":
            row["temporary_rate_per_year"] = 2.5 * row["failure_rate_per_km_year"] * row["length_km"]
        if row["type"] in ("line", "transformer") and self.rng.random() < 0.1:
            used = min(0.95, (LAST_YEAR - year) / 60 + self.rng.uniform(0.05, 0.2))
            row |= {"condition": round(used, 2), "condition_date": f"{LAST_YEAR + 1}-06-01"}
        self.equipment.append(row)
        return row

    def named(self, local: str) -> str:
        return local and f"{self.id}-{local}"

    def add_bay(self, busbar: str = "", **breaker: Any) -> str:
        """Add a breaker between disconnectors, on the busbars in turn; return the far node."""
        self.bays += 1
        bay = f"B{self.bays}"
        self.add("hv disconnector", f"{bay}-QB", busbar or self.busbars[self.bays % len(self.busbars)], bay)
        self.add("hv breaker", f"{bay}-Q", bay, f"{bay}.1", **breaker)
        self.add("hv disconnector", f"{bay}-QL", f"{bay}.1", f"{bay}.2")
        return f"{bay}.2"

    def add_busbars(self) -> None:
        for busbar in self.busbars:
            self.add("hv busbar", busbar, busbar)
        if len(self.busbars) == 2:
            self.add_bay("110A")
            self.equipment[-1]["to_node"] = self.named("110B")
        self.add("mv busbar", "20A", "20A")
        self.add("mv busbar", "20B", "20B")
        standby = {"normally_open": "yes", "control": "automatic", "transfer_probability": 0.97}
        self.add("mv breaker", "QC", "20A", "20B", **(standby if self.rng.random() < 0.5 else {}))

    def add_transformers(self) -> None:
        """Two transformers for the load added so far. In one yard of 25, neither can carry it alone."""
        rating = float(np.ceil(self.peak_mw * (0.8 if self.rng.random() < 0.04 else 1.3)))
        size = {"rating_mva": rating, "reactance_pu": 11.5 / rating}
        size["loading_percent"] = round(50 * self.peak_mw / rating)
        for side, busbar in (("A", self.busbars[0]), ("B", self.busbars[-1])):
            self.add("hv transformer", f"T{side}", self.add_bay(busbar), f"T{side}.LV", **size)
            self.add("mv breaker", f"T{side}-Q", f"T{side}.LV", f"20{side}")

    def add_feeders(self) -> None:
        """Feeders in pairs, one on each busbar, with an open point between their ends."""
        for first in range(1, FEEDERS, 2):
            kind = "mv cable" if self.rng.random() < 0.35 else "mv line"
            ends = self._add_feeder(f"F{first}", "20A", kind), self._add_feeder(f"F{first + 1}", "20B", kind)
            self.add_open_point(f"F{first}-NO", *ends)

    def add_open_point(self, tag: str, start: str, end: str) -> Row:
        control = "remote" if self.rng.random() < 0.4 else "manual"
        return self.add(
            "mv switch", tag, start, end, normally_open="yes", control=control, transfer_probability=0.98
        )

    def add_spur(self, feeder: int, section: int) -> None:
        """Three assets and a load: a fuse, a spur and a distribution transformer."""
        tag = f"P{len(self.load_points) + 1}"
        peak = round(self.rng.uniform(0.08, 0.32), 3)
        rating = 0.25 if peak < 0.2 else 0.4
        size = {
            "rating_mva": rating,
            "reactance_pu": 4 / rating,
            "loading_percent": round(100 * peak / rating),
        }
        kind = f"mv {self.trunks[feeder][0]['type']}"
        self.add("fuse", f"{tag}-FU", f"F{feeder + 1}.{section + 1}", f"{tag}.1")
        self._add_section(kind, f"{tag}-L", f"{tag}.1", f"{tag}.2", 0.8)["rating_mva"] = 3.5
        self.add("mv transformer", f"{tag}-T", f"{tag}.2", tag, **size)
        category = str(self.rng.choice(list(_CUSTOMERS_PER_MW), p=[0.75, 0.18, 0.07]))
        load = {"id": self.named(tag), "node": self.named(tag), "substation": self.id, "category": category}
        load |= {"customers": int(np.ceil(peak * _CUSTOMERS_PER_MW[category]))}
        self.load_points.append(load | {"load_mw": 0.55 * peak, "peak_mw": peak})
        for upstream in self.trunks[feeder][: section + 1]:
            upstream["loading_percent"] += 100 * peak / upstream["rating_mva"]

    def _add_feeder(self, feeder: str, busbar: str, kind: str) -> str:
        recloses = "yes" if kind == "mv line" else ""
        rating = 3.6 if self.rng.random() < 0.1 else 7.0  # The thin ones cannot back-feed a whole neighbour.
        node = f"{feeder}.0"
        self.add("mv breaker", f"{feeder}-Q", busbar, node, recloses=recloses)
        self.trunks.append([])
        for section in range(1, SECTIONS + 1):
            if section == 6 and recloses:
                self.add("mv breaker", f"{feeder}-R", node, node := f"{node}a", recloses=recloses)
            elif section in (3, 4, 6, 8, 9):
                control = "remote" if self.rng.random() < 0.25 else "manual"
                self.add("mv switch", f"{feeder}-D{section}", node, node := f"{node}a", control=control)
            row = self._add_section(kind, f"{feeder}-S{section}", node, node := f"{feeder}.{section}", 1.3)
            row |= {"rating_mva": rating, "loading_percent": 0.0}
            self.trunks[-1].append(row)
            self.add_spur(len(self.trunks) - 1, section - 1)
        return node

    def _add_section(self, kind: str, tag: str, start: str, end: str, usual_km: float) -> Row:
        overhead = kind == "mv line"
        length = round(usual_km * self.rng.uniform(0.5, 1.5) * (1 if overhead else 0.5), 2)
        return self.add(
            kind, tag, start, end, length_km=length, reactance_pu=length * (0.09 if overhead else 0.03)
        )
