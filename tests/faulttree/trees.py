"""Trees that several tests and the benchmarks use."""

import re

import numpy as np
from scipy import stats

from gridrisk.faulttree import parse_tree


def generator_and_battery(repair_rate=0.01, shapes=(1.3, 1.1, 1.2), repair=None):
    """A generator and converter beside a battery: the published example of load sharing."""
    repair = repair or f"exponential = {{ rate_per_hour = {repair_rate} }}"
    return f"""
top = "lost"
gates.lost.and = ["main", "GB"]
gates.main.or = ["G", "VD"]
[events.G]
life.weibull = {{ scale_hours = 10000, shape = {shapes[0]} }}
wear = [{{ when = "main", factor = 0 }}, {{ when = "GB", factor = 6 }}]
[events.VD]
life.weibull = {{ scale_hours = 11000, shape = {shapes[1]} }}
wear = [{{ when = "main", factor = 0 }}, {{ when = "GB", factor = 5 }}]
[events.GB]
life.weibull = {{ scale_hours = 5000, shape = {shapes[2]} }}
wear = [{{ when = "main", factor = 2 }}]
[repairs.crew]
time = {{ {repair} }}
restores = ["G", "VD", "GB"]
"""


def load_sharing(units, needed, shape, repair_hours=None):
    """Equal Weibull units whose survivors share the load; the system is lost with `needed` of them."""
    names = [f"U{n}" for n in range(units)]
    rules = ", ".join(
        f'{{ when = "down{k}", factor = {units / (units - k)} }}' for k in range(needed - 1, 0, -1)
    )
    lines = [f'top = "down{needed}"']
    lines += [f"gates.down{k} = {{ atleast = {k}, of = {names} }}" for k in range(1, needed + 1)]
    life = f"{{ weibull = {{ scale_hours = 10000, shape = {shape} }} }}"
    lines += [f"events.{name} = {{ life = {life}, wear = [{rules}] }}" for name in names]
    if repair_hours:
        lines += [f"repairs.crew = {{ time.exponential.mean_hours = {repair_hours}, restores = {names} }}"]
    return "\n".join(lines)


def mean_of_lives_below(hours, units, shape):
    """By convolution. When survivors share the whole load, the last one fails at the mean of the lives."""
    edges = (np.arange(4002) - 0.5) * hours * units / 4000
    total = cells = np.diff(stats.weibull_min(shape, scale=10_000).cdf(edges))
    for _ in range(units - 1):
        total = np.convolve(total, cells)[: cells.size]
    return total.sum() - total[-1] / 2


def toml(text):
    return parse_tree(text.encode(), "tree.toml")


def galileo(text):
    return parse_tree(text.encode(), "tree.dft")


def open_psa(text, top=None):
    return parse_tree(f"<opsa-mef>\n{text}\n</opsa-mef>".encode(), "tree.xml", top)


SAMPLES = {
    "t.toml": """top = "T"
[gates]
T = { or = [ "V", "d" ] }
V = { atleast = 2, of = [ "a", "b", "c" ] }
[events]
a = { life = { weibull = { scale_hours = 9, shape = 1.5 } }, wear = [ { when = "b", factor = 2 } ] }
b = { life = { lognormal = { mu = 2, sigma = 1 } } }
c = { life = { gamma = { mean_years = 0.01, shape = 2 } } }
d = { probability = 0.01 }
[repairs]
crew = { time = { exponential = { rate_per_hour = 3 } }, restores = [ "a", "b" ] }
""",
    "t.dft": """toplevel "T"; // a comment
"T" 2of3 "S" "P" "e";
"S" wsp "a" "b";
"P" pand "c" "d";
"F" pdep=0.5 "a" "c";
"Q" seq "d" "e";
"a" lambda=1 dorm=0;
"b" lambda=2 dorm=0.5;
"c" prob=0.1;
"d" lambda=1 phases=2;
"e" shape=2 rate=3;
""",
    "t.xml": """<?xml version="1.0"?>
<opsa-mef>
<define-fault-tree name="F">
<define-gate name="T"><or><gate name="V"/><not><event name="h"/></not></or></define-gate>
<define-gate name="V">
<atleast min="2"><event name="a"/><event name="b"/><event name="c"/></atleast></define-gate>
<define-house-event name="h"><constant value="true"/></define-house-event>
<define-parameter name="r"><mul><float value="0.1"/><int value="2"/></mul></define-parameter>
<define-basic-event name="a">
<exponential><parameter name="r"/><system-mission-time/></exponential></define-basic-event>
<define-CCF-group name="g" model="MGL"><members><basic-event name="b"/><basic-event name="c"/></members>
<distribution><float value="0.1"/></distribution>
<factor level="2"><float value="0.2"/></factor></define-CCF-group>
</define-fault-tree>
</opsa-mef>
""",
}
_ODD_WORDS = [
    *["0", "1", "-1", "0.5", "1e-300", "1e-12", "1e12", "1e308", "nan", "inf", "9" * 400, "true", "[]", "{}"],
    *["\0", "²", '"', "/*", "&e;", ""],
]


def damaged(text, rng):
    """The text with a few words swapped, dropped or made odd, or with lines repeated or bytes changed."""
    words = re.findall(r"[\w.-]+|\s+|.", text)
    places = [n for n, word in enumerate(words) if word[0].isalnum()]
    for _ in range(rng.choice([1, 1, 2, 4])):
        place = rng.choice(places)
        alike = [words[n] for n in places if len(words[n]) == len(words[place])]
        words[place] = rng.choice(rng.choice([_ODD_WORDS, alike, alike, words]))
    lines = "".join(words).split("\n")
    if rng.random() < 0.2:
        lines[rng.randrange(len(lines))] = rng.choice(lines)
    data = bytearray("\n".join(lines).encode())
    if rng.random() < 0.1:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)
