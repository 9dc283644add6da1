"""The account of an import: what the file holds, and what became of each record and each megawatt."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class RecordCount:
    """The records of one kind. `listed` counts those that are named as not carried over."""

    in_file: int
    carried: int
    listed: int


@dataclass(frozen=True)
class LoadBalance:
    """The file's load in MW, which is the sum of the other three. Negative loads are `as_generation`."""

    in_file: float = 0.0
    carried: float = 0.0
    as_generation: float = 0.0
    listed: float = 0.0


@dataclass
class Account:
    """Records are known by their origin, such as `line 12`, which is also a row's `imported_from`."""

    records: dict[str, list[str]] = field(default_factory=dict)
    """Every record of the file by its kind, taken down before any is converted."""
    carried: set[str] = field(default_factory=set)
    left_out: dict[str, list[str]] = field(default_factory=dict)
    """For each kind of thing that was not carried over, the records concerned (none if it is general)."""
    assumed: dict[str, list[str]] = field(default_factory=dict)
    """The same, for what the file does not say and had to be assumed."""
    lost_routes: list[str] = field(default_factory=list)
    """The keys of `left_out` that may have connected or fed a load."""
    load_mw: dict[str, float] = field(
        default_factory=lambda: {"carried": 0.0, "as_generation": 0.0, "listed": 0.0}
    )

    def expect(self, kind: str, origins: Iterable[str]) -> None:
        self.records.setdefault(kind, []).extend(origins)

    def leave_out(self, what: str, *origins: str) -> None:
        self.left_out.setdefault(what, []).extend(origins)

    def lose_route(self, what: str, *origins: str) -> None:
        """Leave out something on which the supply of a load may depend."""
        self.leave_out(what, *origins)
        if what not in self.lost_routes:
            self.lost_routes.append(what)

    def assume(self, what: str, *origins: str) -> None:
        self.assumed.setdefault(what, []).extend(origins)

    def close(self) -> dict[str, RecordCount]:
        """List every record that is neither carried nor listed yet, and count the records of each kind."""
        listed = {origin for origins in self.left_out.values() for origin in origins}
        counts = {}
        for kind, origins in self.records.items():
            if rest := [origin for origin in origins if origin not in self.carried and origin not in listed]:
                self.leave_out(f"records of the kind {kind}", *rest)
            carried = Counter(origin in self.carried for origin in origins)
            if origins:
                counts[kind] = RecordCount(len(origins), carried[True], carried[False])
        return counts

    def balance(self) -> LoadBalance:
        parts = {name: round(mw, 9) for name, mw in self.load_mw.items()}
        return LoadBalance(round(sum(self.load_mw.values()), 9), **parts)
