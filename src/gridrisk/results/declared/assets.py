"""The ranking of assets, and how each failure rate was built."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, count, flag, number, share, text, year
from gridrisk.results.declared.condition import HEALTH

# fmt: off
_RANKING = (
    shared.RANK, shared.ID, shared.NAME, shared.TYPE, shared.SUBSTATION,
    shared.FEEDER, shared.ZONE, shared.SECTION,
    text("substation_name", "Substation's name", "The name of its substation"),
    text("from_substation", "From", "The substation at its `from_node`"),
    text("to_substation", "To", "The substation at its `to_node`"),
    number("risk", "Risk", "¤/yr", "The cost that would go if it never failed; the column does not add up"),
    shared.ENERGY, shared.INTERRUPTION_RISK, shared.REPAIR_RISK,
    number("risk_share", "Share of risk", "¤/yr", "Its equal part of each event's risk; the column adds up"),
    number("risk_per_failure", "Cost of one failure", "¤", "`risk` over the failure rate"),
    shared.SAIFI, shared.SAIDI,
    text("reason", "Why", "`subject` and `why` as one sentence"),
    text("subject", "Asset", "The asset and its place, in words"),
    text("why", "Why", "Why it ranks where it does"),
    flag("in_network", "From the network", "It has nodes; otherwise its risk rests on `load_at_risk_mw`"),
    shared.USES_DEFAULT,
    count("customers_at_stake", "Customers waiting for repair", "Left without a route by its failure alone"),
    number("load_at_stake_mw", "Load waiting for repair", "MW", "The average load of those customers"),
    count("customers_tripped", "Customers tripped", "Interrupted by its fault, until switching or repair"),
    shared.CURTAILED,
    number("overload_percent", "Normal overload", "%", "Its peak flow over its rating, if above 100; else 0"),
    number("overload_hours_per_year", "Above rating", "h/yr", "With everything in service"),
    number("repair_hours", "Repair time", "h", "The repair time that the run used, with a spare if any"),
    number("voltage_kv", "Voltage", "kV", "Nominal voltage"),
    year("age_years", "Age", "Its age on the day `as_of`", "yr"),
)

_RATE = (
    shared.FAILURE_RATE,
    number("register_rate_per_year", "Register rate", "per yr", "The rate before wear and lightning"),
    text("rate_origin", "Origin of the rate", "Where the register rate comes from, before calibration"),
    number("wear_rate_per_year", "Failures by wear", "per yr", "A part of the failure rate"),
    number("lightning_rate_per_year", "Failures by lightning", "per yr", "A part of the failure rate"),
    number("other_rate_per_year", "Other failures", "per yr", "The rest of the failure rate"),
    number("calibration_factor", "Calibration", "×", "The factor from calibration in the register rate"),
    share("wear_share", "Typical share of wear", "The part of its type's failures that is wear"),
    share("lightning_share", "Typical share of lightning", "The part of them that is lightning"),
    number("wear_multiplier", "Wear", "× typical", "Its wear against that of a typical asset"),
    number("lightning_multiplier", "Lightning", "× typical", "Its lightning rate against a typical one"),
    text("model", "Fault tree", "The fault tree that gives its register rate"),
)

_WEAR = (
    text("weather_station", "Weather station", "The station whose weather it takes"),
    share("wear_out_probability", "Chance of wearing out", "Within `wear.horizon_years`, by the wear model"),
    share("wear_out_stderr", "Standard error", "The sampling error of that chance"),
    share("typical_wear_out_probability", "Typical chance", "That chance for a typical asset of its type"),
    number("wear_loading_percent", "Loading", "%", "The yearly peak that wear took, typed or default"),
    number("loading_ageing_factor", "Ageing by loading", "×", "Its pace of ageing, against 60 % loading"),
    number("weather_ageing_factor", "Ageing by weather", "×", "Its pace, against the reference climate"),
    share("life_used", "Life used", "The share of its life that is used"),
    number("mean_life_years", "Mean life left", "yr", "The expected time until it wears out"),
    text("limiting_part", "Limiting part", "The part that is most likely to wear out"),
    text("driving_disturbance", "Driving disturbance", "What wears it most"),
)

_LIGHTNING = (
    number("flash_density_per_km2_year", "Flash density", "per km² a year", "Ground flashes where it stands"),
    text("lightning_design", "Tower", "The design whose curves are in `lightning_curves`"),
    number("lightning_sustained_per_year", "Sustained lightning outages", "per yr", "By the lightning model"),
    number("lightning_momentary_per_year", "Reclosed lightning trips", "per yr", "By the lightning model"),
)
# fmt: on

SUBJECT = Subject(
    "Assets",
    (
        Table(
            "assets",
            "asset, source that can fail and common mode",
            _RANKING + _RATE + _WEAR + HEALTH + _LIGHTNING,
        ),
    ),
)
