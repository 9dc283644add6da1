"""Cuts, single outages and overloads."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, count, flag, number, share, text, texts

# fmt: off
_CUTS = (
    text("elements", "Elements", "`element_ids` as one text"),
    texts("element_ids", "Elements", "The items that fail, stick or are being maintained"),
    texts("common_modes", "Common modes", "The groups whose joint failure is part of the cut"),
    count("order", "Order", "The number of its elements"),
    text("class", "Class", "How supply is lost: " + ", ".join(f"`{name}`" for name in shared.CLASSES)),
    text("description", "What happens", "The cut in words"),
    number("frequency_per_year", "Frequency", "per yr", "How often it happens"),
    shared.ENERGY, shared.RISK,
    share("weight", "Weight", "Its share of the energy of all listed cuts"),
    shared.LOAD, shared.CUSTOMERS,
    count("load_point_count", "Load points", "The number of load points that it interrupts"),
    texts("load_points", "Load points", "Their ids; only some, if they are very many"),
)

_N_MINUS_1 = (
    shared.ID,
    text("kind", "Kind", "`equipment`, `source` or `common_mode`"),
    count("customers", "Customers waiting for repair", "Left without a route, whatever is switched"),
    number("load_mw", "Load waiting for repair", "MW", "Their average load"),
    shared.HOURS,
    count("tripped_customers", "Customers tripped", "Interrupted at once"),
    number("tripped_load_mw", "Load tripped", "MW", "Their average load"),
    number("switching_hours", "Switching time", "h", "Until the others are restored by hand"),
    shared.CURTAILED,
    count("curtailed_customers", "Customers curtailed", "The customers whose load is shed"),
    number("unrestored_mw", "Of it, not restored", "MW", "The part that it cuts off from its supply"),
    number("store_hours", "Stores last", "h", "For how long stores put off some of the shedding; else 0"),
    flag("emergency_limited", "At emergency rating", "What it overloads most has an emergency rating"),
)
# fmt: on

SUBJECT = Subject(
    "Weak spots",
    (
        Table("cuts", "failure, or set of failures, that interrupts supply", _CUTS),
        Table("n_minus_1", "item whose failure alone costs load", _N_MINUS_1),
        Table("overloads", "outage and branch that it overloads at peak", shared.OVERLOAD),
    ),
    (flag("capacity_checked", "Capacity checked", "Overloads were sought"),),
)
