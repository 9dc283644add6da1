"""Why an asset ranks where it does, in a plain sentence."""

from typing import Any

import pandas as pd

_RAISED = 1.25  # A multiplier is worth a mention once it raises the failure rate by a quarter.
_LONG_REPAIR_HOURS = 48
_FACTS = [
    *(
        "id",
        "type",
        "substation",
        "from_substation",
        "to_substation",
        "in_network",
        "age_years",
        "failure_rate_per_year",
    ),
    *("wear_share", "wear_multiplier", "lightning_share", "lightning_multiplier", "repair_hours"),
    "curtailed_mw",
    *("customers_at_stake", "load_at_stake_mw", "customers_tripped", "interruption_risk", "repair_risk"),
]


def describe_assets(assets: pd.DataFrame, substations: pd.DataFrame) -> list[str]:
    """For example "Transformer T2 at Northgate: 41 years old; a fault trips 3,200 customers…"."""
    names = {key: name for key, name in zip(substations["id"], substations["name"], strict=True) if name}
    rows = zip(*(assets[column].tolist() for column in _FACTS), strict=True)
    return [_sentence(dict(zip(_FACTS, row, strict=True)), names) for row in rows]


def describe_common_modes(groups: pd.DataFrame, members: dict[Any, list[str]]) -> list[str]:
    """For example "Common mode North towers: L1, L2 fail together; a fault trips 3,200 customers…"."""
    rows: list[Any] = groups.assign(in_network=True).to_dict("records")
    return [
        f"Common mode {row['id']}: {', '.join(members[row['id']])} fail together; {_consequence(row)}"
        for row in rows
    ]


def _sentence(asset: dict[str, Any], names: dict[str, str]) -> str:
    kind = "Asset" if asset["type"] == "other" else asset["type"].capitalize()
    start, end = (names.get(asset[key], asset[key]) for key in ("from_substation", "to_substation"))
    if start and end and start != end:
        place = f" between {start} and {end}"
    elif asset["substation"]:
        word = "from" if asset["type"] in {"line", "cable"} else "at"
        place = f" {word} {names.get(asset['substation'], asset['substation'])}"
    else:
        place = ""
    facts = filter(None, (", ".join(_likelihood(asset)), _consequence(asset)))
    return f"{kind} {asset['id']}{place}: {'; '.join(facts)}"


def _likelihood(asset: dict[str, Any]) -> list[str]:
    facts = []
    if asset["age_years"] >= 25:
        facts.append(f"{int(asset['age_years'])} years old")
    if 1 + asset["wear_share"] * (asset["wear_multiplier"] - 1) >= _RAISED:
        facts.append(f"{asset['wear_multiplier']:.1f} times as likely to wear out as is typical")
    if 1 + asset["lightning_share"] * (asset["lightning_multiplier"] - 1) >= _RAISED:
        facts.append(f"{asset['lightning_multiplier']:.1f} times as exposed to lightning as is typical")
    if asset["repair_hours"] >= _LONG_REPAIR_HOURS and asset["interruption_risk"] > 0:
        facts.append(f"{asset['repair_hours'] / 24:.0f} days to repair")
    return facts


def _consequence(asset: dict[str, Any]) -> str:
    if asset["failure_rate_per_year"] == 0 and asset["interruption_risk"] <= 0:
        return "its failure rate is 0"
    if not asset["in_network"]:
        return f"{asset['load_at_stake_mw']:,.3g} MW at risk by the register, not from the network"
    if asset["repair_risk"] > asset["interruption_risk"]:
        return "it costs more in repairs than in interruptions"
    if asset["interruption_risk"] <= 0:
        return "it causes no interruption"
    facts = [_interruption(asset["customers_at_stake"], asset["customers_tripped"])]
    if asset["curtailed_mw"] > 0:
        facts.append(f"without it {asset['curtailed_mw']:.3g} MW cannot be carried at peak")
    return "; ".join(filter(None, facts)) or "load is lost if another item is out or a breaker sticks"


def _interruption(stranded: float, tripped: float) -> str:
    if stranded > 0 and tripped > stranded:
        return f"a fault trips {_customers(tripped)}, {stranded:,.0f} of them until it is repaired"
    if stranded > 0:
        return f"a fault leaves {_customers(stranded)} without supply until it is repaired"
    if tripped > 0:
        return f"a fault trips {_customers(tripped)} until switching restores them"
    return ""


def _customers(count: float) -> str:
    return f"{count:,.0f} customer{'' if count == 1 else 's'}"
