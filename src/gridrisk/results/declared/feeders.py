"""The rankings of feeders, protection zones and sections."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, count, group, number, share, text

# fmt: off
_DEVICE = text("device", "Device", "The equipment that is, or carries, the switch at its head")
_PIECE = (
    shared.FEEDER, shared.SUBSTATION, _DEVICE,
    text("device_type", "Device", "`breaker`, `recloser`, `fuse` or `disconnector`"),
    text("parent", "Supplied through", "The one before it on the way from the substation"),
    text("extent", "Extent", "The switches that bound it, in words"),
    count("customers_downstream", "Customers downstream", "Its own, and all that it supplies beyond"),
)
_FIGURES = (
    shared.CUSTOMERS, shared.LOAD,
    number("length_km", "Length", "km", "Its lines and cables, as far as their lengths are known"),
    number("overhead_km", "Overhead", "km", "The part that is overhead line"),
    count("assets", "Assets", "The assets that belong to it"),
    count("transformers", "Transformers", "Those that are transformers"),
    number("failures_per_year", "Failures", "per yr", "The sum of its assets' failure rates"),
    shared.SAIFI, shared.SAIDI,
    number("caidi_hours", "CAIDI", "h per interruption", "SAIDI over SAIFI"),
    number("maifi", "MAIFI", "per customer a year", "Momentary interruptions, beside SAIFI"),
    *(share(f"cemi_{most}", f"CEMI-{most}", f"Customers with more than {most} interruptions a year")
      for most in (1, 3, 5)),
    number("eens_mwh", "Energy not supplied", "MWh/yr", "The energy that its loads lose"),
    number("risk_caused", "Risk caused", "¤/yr", "The sum of its assets' `risk_share`"),
    number("risk_suffered", "Risk suffered", "¤/yr", "The cost of the interruptions of its loads"),
    *(number(f"{kind}_risk", heading, "¤/yr", f"The part of `risk_caused` from {heading.lower()}")
      for kind, heading in (("lines", "Overhead lines"), ("cables", "Cables"),
                            ("transformers", "Transformers"), ("other", "Switchgear and the rest"))),
    shared.USES_DEFAULT,
)
_FEEDERS = (
    shared.RANK, text("id", "Feeder", "Its name in the register, else the id of its breaker"),
    shared.SUBSTATION, _DEVICE, count("zones", "Zones", "Its protection zones"), *_FIGURES,
    *(number(f"{name}_saidi_hours", label, shared.SAIDI.unit, f"The part of SAIDI in the class `{name}`")
      for name, label in shared.CLASSES.items()),
)
_ZONES = (shared.RANK, text("id", "Zone", "Named after its device"), *_PIECE, *_FIGURES)
_SECTIONS = (shared.RANK, text("id", "Section", "Named after its device"), shared.ZONE, *_PIECE, *_FIGURES)

_BALANCE = group(
    "feeder_balance", "Feeders and upstream",
    "The two risks caused add up to `risk` less `unattributed_risk`; those suffered, to `interruption_risk`",
    number("feeders_risk_caused", "Caused on feeders", "¤/yr", "The sum over feeders, zones or sections"),
    number("upstream_risk_caused", "Caused upstream", "¤/yr", "By the assets and sources on no feeder"),
    number("feeders_risk_suffered", "Suffered on feeders", "¤/yr", "The sum over feeders, zones or sections"),
    number("upstream_risk_suffered", "Suffered upstream", "¤/yr", "By the loads on no feeder"),
    count("upstream_customers", "Customers upstream", "The customers on no feeder"),
)
# fmt: on

SUBJECT = Subject(
    "Feeders",
    (
        Table("feeders", "feeder", _FEEDERS),
        Table("zones", "protection zone of a feeder", _ZONES),
        Table("sections", "stretch of a feeder between switches", _SECTIONS),
    ),
    keys=(_BALANCE,),
)
