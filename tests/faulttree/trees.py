"""Trees that several tests and the benchmarks use."""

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


def toml(text):
    return parse_tree(text.encode(), "tree.toml")


def galileo(text):
    return parse_tree(text.encode(), "tree.dft")


def open_psa(text, top=None):
    return parse_tree(f"<opsa-mef>\n{text}\n</opsa-mef>".encode(), "tree.xml", top)
