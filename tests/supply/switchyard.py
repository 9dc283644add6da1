"""Protection and switching worked out by plain flood fills. It shares no code with the analysis.

What is out is a frozenset of nodes, of `Switch` objects that stand open, and of `("source", id)`.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import product

SWITCHES = ("breaker", "fuse", "disconnector")
CONTROLS = ("automatic", "remote", "manual")
NOTHING = frozenset()


@dataclass(frozen=True, eq=False)
class Switch:
    row: object
    kind: str
    ends: tuple
    is_open: bool


class Switchyard:
    def __init__(self, study):
        self.settings = study.settings.supply
        self.rows = {row.id: row for row in study.equipment.itertuples() if row.in_network}
        self.loads = dict(zip(study.load_points["id"], study.load_points["node"], strict=True))
        self.sources = dict(zip(study.sources["id"], study.sources["node"], strict=True))
        self.ways, self.switches, self.nodes, self.own = defaultdict(list), [], {}, {}
        for row in self.rows.values():
            self._add(row)
        self.ties = tuple(
            switch for switch in self.switches if switch.is_open and switch.row.transfer_probability
        )
        for name in ("isolated", "lost", "unfed", "closed", "trip", "waits"):
            setattr(self, name, cache(getattr(self, name)))

    def _join(self, one, other, switch=None):
        self.ways[one].append((other, switch))
        self.ways[other].append((one, switch))
        self.switches += [switch] if switch else []

    def _add(self, row):
        ends = [node for node in (row.from_node, row.to_node, row.third_node) if node]
        for place, named in enumerate((row.from_switch, row.to_switch, "")[: len(ends)]):
            kind = named or ("breaker" if row.has_breakers else "")
            here = place == 1 if row.to_switch else place == 0 or not row.from_switch
            is_open = row.normally_open and row.type not in SWITCHES and here
            if kind or is_open:
                inside = (row.id, place)
                self._join(
                    ends[place], inside, Switch(row, kind or "disconnector", (ends[place], inside), is_open)
                )
                ends[place] = inside
        self.nodes[row.id] = ends
        if row.type in SWITCHES:
            self.own[row.id] = Switch(row, row.type, tuple(ends), row.normally_open)
        for other in ends[1:]:
            self._join(ends[0], other, self.own.get(row.id))

    def flood(self, starts, out, passes):
        found = {node for node in starts if node not in out}
        todo = list(found)
        while todo:
            for node, switch in self.ways[todo.pop()]:
                if (
                    node not in found
                    and node not in out
                    and (not switch or (switch not in out and passes(switch)))
                ):
                    found.add(node)
                    todo.append(node)
        return frozenset(found)

    def members(self, name):
        """The rows that a failure of an item or a common-mode group strikes."""
        return (
            [name] if name in self.rows else [row.id for row in self.rows.values() if row.common_mode == name]
        )

    def isolated(self, name, kind="active"):
        """What is out during an item's repair."""
        if name in self.sources:
            return frozenset([("source", name)])
        if kind == "passive" and name in self.own:
            return frozenset([self.own[name]])
        return self.flood(
            [node for row in self.members(name) for node in self.nodes[row]], NOTHING, lambda _: False
        )

    def live(self, out, closed):
        starts = [node for name, node in self.sources.items() if ("source", name) not in out]
        return self.flood(starts, out, lambda switch: not switch.is_open or switch in closed)

    def lost(self, out, closed):
        live = self.live(out, closed)
        return frozenset(load for load, node in self.loads.items() if node not in live)

    def _best(self, out, ties):
        groups = defaultdict(list)
        for row in dict.fromkeys(tie.row.id for tie in ties):
            groups[self.rows[row].interlock or (row,)].append(row)
        choices = [frozenset(tie for tie in ties if tie.row.id in rows) for rows in product(*groups.values())]
        return min(choices, key=lambda closed: len(self.lost(out, closed)))

    def unfed(self, out):
        """The loads that no switching can restore."""
        return self.lost(out, self._best(out, self.ties))

    def closed(self, out):
        """Open points that restore all that can be restored, none of them needless."""
        if self.lost(out, NOTHING) == self.unfed(out):
            return NOTHING
        closed = self._best(out, self.ties)
        for tie in self.ties:
            if self.lost(out, closed - {tie}) == self.unfed(out):
                closed -= {tie}
        return closed

    def _spread(self, out, starts, quick=()):
        closed = self.closed(out)

        def passes(switch):
            conducts = not switch.is_open or switch in closed
            return switch.kind == "disconnector" and conducts and switch.row.control not in quick

        return self.flood(starts, out, passes)

    def trip(self, out, name, kind, stuck=()):
        """What a failure takes out at once while `out` is in force, and the devices that clear it."""
        if kind == "passive":
            return self.isolated(name, kind), ()
        zone = self._spread(out, [*self.isolated(name), *(end for switch in stuck for end in switch.ends)])
        live, closed = self.live(out | zone, self.closed(out)), self.closed(out)
        around = [switch for node in zone for other, switch in self.ways[node] if other in live]
        clearing = [
            s for s in self.switches if s in around and s not in out and (not s.is_open or s in closed)
        ]
        return zone, tuple(clearing)

    def waits(self, out, name, kind, switching_hours, stuck=(), jammed=NOTHING):
        """By load that a failure trips, the hours until switching restores it, if it can.

        `stuck` holds the devices that fail to clear it, and `jammed` the open points that will not close.
        """
        closed, (zone, clearing) = self.closed(out), self.trip(out, name, kind)
        waits = dict.fromkeys(self.lost(out | zone, closed) - self.unfed(out), switching_hours)
        times = (self.settings.automatic_switching_hours, self.settings.remote_switching_hours)
        for step, hours in enumerate(times, 1):
            quick = CONTROLS[:step]
            if not any(switch.row.control == quick[-1] for switch in self.switches):
                continue
            still = out | jammed | {switch for switch in clearing if switch.kind == "fuse"}
            still |= zone if kind == "passive" else self._spread(out, self.isolated(name), quick)
            ties = tuple(tie for tie in self.ties if tie.row.control in quick or tie in closed)
            for load in waits.keys() - self.lost(still, self._best(still, ties)):
                waits[load] = min(waits[load], hours)
        if kind == "temporary" and self._recloses_alone(name):
            return dict.fromkeys(waits, 0.0)
        if kind == "temporary":
            for load in waits.keys() - self._not_reclosed(out, zone, clearing):
                waits[load] = 0.0
        if stuck:
            wider = self.lost(out | self.trip(out, name, kind, stuck)[0], closed) - self.unfed(out)
            waits |= dict.fromkeys(wider if kind == "temporary" else wider - waits.keys(), switching_hours)
        return waits

    def _recloses_alone(self, name):
        row = self.rows[name]
        return row.recloses and not any(s.row is row and s.kind != "disconnector" for s in self.switches)

    def _not_reclosed(self, out, zone, clearing):
        if not any(switch.row.recloses for switch in clearing):
            return frozenset(self.loads)
        held = {switch for switch in clearing if not switch.row.recloses}
        held |= {("source", source) for source, node in self.sources.items() if node in zone}
        return self.lost(out | held, self.closed(out))
