import numpy as np
import pandas as pd

from gridrisk.risk.reasons import describe_assets

USUAL = {
    **dict.fromkeys(("substation", "from_substation", "to_substation"), "N"),
    **dict.fromkeys(("customers_at_stake", "customers_tripped", "curtailed_mw", "load_at_stake_mw"), 0.0),
    **{"unrestored_mw": 0.0, "store_hours": 0.0, "emergency_limited": False},
    **dict.fromkeys(("wear_multiplier", "lightning_multiplier", "failure_rate_per_year"), 1.0),
    **{"type": "breaker", "in_network": True, "age_years": np.nan, "repair_hours": 8.0},
    **{
        "gas_diagnosis": "",
        "active_fault": False,
        "overload_hours_per_year": 0.0,
        "overload_percent": np.nan,
    },
    **{"wear_share": 0.5, "lightning_share": 0.25, "interruption_risk": 10.0, "repair_risk": 0.0},
}
CASES = {
    "Breaker Q at North: above its rating for 1,460 h a year (120 % at peak); without it 2 MW cannot be "
    "restored at peak, once stored energy runs out after 1.5 h": {
        **{"overload_hours_per_year": 1460.0, "overload_percent": 120.0},
        **{"curtailed_mw": 2.0, "unrestored_mw": 2.0, "store_hours": 1.5},
    },
    "Breaker Q at North: load is lost if another item is out or a breaker sticks": {},
    "Breaker Q at North: its failure rate is 0": {"failure_rate_per_year": 0.0, "interruption_risk": 0.0},
    "Breaker Q at North: 25 years old; it causes no interruption": {
        "age_years": 25.9,
        "interruption_risk": 0.0,
    },
    "Line Q between North and S: 2.0 times as exposed to lightning as is typical, 3 days to repair; "
    "it costs more in repairs than in interruptions": {
        "type": "line",
        "to_substation": "S",
        "lightning_multiplier": 2.0,
        "repair_hours": 72.0,
        "repair_risk": 11.0,
    },
    "Asset Q: 1.5 MW at risk by the register, not from the network": {
        **dict.fromkeys(("substation", "from_substation", "to_substation"), ""),
        **{"type": "other", "in_network": False, "load_at_stake_mw": 1.5, "repair_risk": 11.0},
    },
    "Cable Q from North: 40 years old, 1.5 times as likely to wear out as is typical; "
    "a fault trips 1,200 customers, 3 of them until it is repaired": {
        "type": "cable",
        "age_years": 40.0,
        "wear_multiplier": 1.5,
        "customers_tripped": 1200.0,
        "customers_at_stake": 3.0,
    },
    "Breaker Q at North: a fault trips 1,200 customers until switching restores them; "
    "without it 3 MW cannot be carried at peak": {"customers_tripped": 1200.0, "curtailed_mw": 3.0},
}
SUBSTATIONS = pd.DataFrame({"id": ["N", "S"], "name": ["North", ""]})


def test_each_asset_gets_its_own_sentence_among_others_and_alone():
    assets = pd.DataFrame([USUAL | {"id": "Q"} | case for case in CASES.values()] * 2)
    assert describe_assets(assets, SUBSTATIONS)["reason"].tolist() == [*CASES] * 2
    for row, sentence in enumerate(CASES):
        assert describe_assets(assets.iloc[[row]], SUBSTATIONS)["reason"].tolist() == [sentence]
