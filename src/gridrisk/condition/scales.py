"""The register's `condition`, on the study's scale, as a share of life used."""

import difflib
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from gridrisk.base.arrays import Flags, Floats
from gridrisk.configs import load
from gridrisk.problems import Problem
from gridrisk.settings.wear import MOST_LIFE_USED, SCALE_ADVICE, WearSettings
from gridrisk.study.table import warn_of_rows

SHIPPED_GRADES: dict[str, float] = load("wear_grades.toml")
_BANDS = (1, 2, 3, 4, 5)
_NUMBER = re.compile(r"(\d+[.,]?\d*(?:e-\d+)?|[.,]\d+) ?(%?)", re.ASCII)
_BAND = re.compile(r"^hi[ -](?=\d$)")
_EXPECTED = {
    "": f"a share of life used, up to {MOST_LIFE_USED:g}",
    "share": f"a share of life used, up to {MOST_LIFE_USED:g}",
    "hi": "a band from 1 to 5",
    "percent_new": "a percentage up to 100",
    "percent_worn": f"a percentage up to {100 * MOST_LIFE_USED:g}",
    "grades": "listed under [wear.grades]",
}
FEWEST_TO_CORRELATE = 8
BACKWARDS_CORRELATION = -0.5


class Conditions(NamedTuple):
    """Each asset's share of life used, NaN if empty or unreadable, and whether a grade gave it."""

    share: Floats
    graded: Flags


def read_conditions(assets: pd.DataFrame, settings: WearSettings) -> Conditions:
    """The `condition` of each asset. Grades such as `poor` or `HI4` hold on every scale."""
    grades = _grades(settings)
    codes, texts = pd.factorize(assets["condition"], use_na_sentinel=False)
    read = [_read(_plain(str(text)), grades, settings.condition_scale) for text in texts]
    share, graded = np.array(read, dtype=float).reshape(-1, 2)[codes].T
    return Conditions(share, graded > 0)


def find_unreadable(assets: pd.DataFrame, settings: WearSettings) -> Iterator[Problem]:
    """An error for each condition that is neither a grade nor a number on the scale."""
    unread = assets[
        np.isnan(read_conditions(assets, settings).share) & (assets["condition"] != "").to_numpy()
    ]
    advice = {text: _advice(_plain(text), settings) for text in unread["condition"].unique()}
    for asset in unread.to_dict("records"):
        message = f'"{asset["condition"]}" {advice[asset["condition"]]} ({asset["type"]} {asset["id"]})'
        yield Problem("unknown-condition", message, asset.get("file", ""), asset.get("row"), "condition")


def doubt_scale(assets: pd.DataFrame, settings: WearSettings) -> Iterator[Problem]:
    """A warning for numbers that fit the scale, but look as if they were on another."""
    share, graded = read_conditions(assets, settings)
    numbered = assets.assign(share=share)[~np.isnan(share) & ~graded]
    if numbered.empty:
        return
    dated = numbered[["share", "installation_year"]].dropna()
    with_age = -dated.corr("spearman", min_periods=FEWEST_TO_CORRELATE).to_numpy()[0, 1]
    plain = pd.to_numeric(numbered["condition"], errors="coerce")
    if not settings.condition_scale and (plain == 1).any():
        what = "1 is read as a whole life used, but could be the best band of 1 to 5, or as good as new"
        yield _doubt(numbered[plain == 1], what)
    if settings.condition_scale.startswith("percent") and 0 < plain.max() <= 1:
        yield _doubt(
            numbered[plain > 0], "no number is above 1, yet they are read as percent, not as fractions"
        )
    if with_age < BACKWARDS_CORRELATION:
        yield _doubt(
            numbered, "as read, the older assets are in better condition; the scale may run the other way"
        )


def _doubt(assets: pd.DataFrame, what: str) -> Problem:
    return warn_of_rows("condition-scale", assets, "condition", f"{what}; {SCALE_ADVICE}")


def _read(text: str, grades: dict[str, float], scale: str) -> tuple[float, bool]:
    if text in grades:
        return grades[text], True
    if not (match := _NUMBER.fullmatch(text)):
        return math.nan, False
    number, percent = float(match[1].replace(",", ".")), bool(match[2])
    if not percent and f"{number:g}" in grades:
        return grades[f"{number:g}"], True
    if scale == "hi" and not percent:
        shares = [grades[f"hi{band}"] for band in _BANDS]
        return float(np.interp(number, _BANDS, shares, left=math.nan, right=math.nan)), True
    if scale in ("hi", "grades"):
        return math.nan, False
    if scale == "percent_new":
        share = (100 - number) / 100
    else:
        share = number / 100 if percent or scale == "percent_worn" else number
    return (share if 0 <= share <= MOST_LIFE_USED else math.nan), False


def _advice(text: str, settings: WearSettings) -> str:
    if _NUMBER.fullmatch(text):
        return f"is not {_EXPECTED[settings.condition_scale]}; {SCALE_ADVICE}"
    grades = _grades(settings)
    close = difflib.get_close_matches(text, grades, n=1)
    hint = (
        f'did you mean "{close[0]}"?' if close else f"add it under [wear.grades], or use {', '.join(grades)}"
    )
    return f"is neither a number on the scale nor a grade; {hint}"


def _plain(text: str) -> str:
    return _BAND.sub("hi", " ".join(text.casefold().replace("_", " ").split()))


def _grades(settings: WearSettings) -> dict[str, float]:
    return SHIPPED_GRADES | {_plain(grade): share for grade, share in settings.grades.items()}
