"""The prediction from the earlier log, against the later log."""

from gridrisk.results import shared_fields as shared
from gridrisk.results.declaration import Subject, Table, count, flag, group, number, share, text, time
from gridrisk.results.declared.record import INVENTED, WINDOW

# fmt: off
_SHARE = (
    share("share", "Later failures", "The share of the later failures that fell on the top tenth"),
    share("share_low", "Low end", "The low end of its interval"),
    share("share_high", "High end", "The high end of its interval"),
)
_SCORES = (
    text("ranking", "Ranked by", "Prediction, length, past counts, or the register's uncalibrated rates"),
    *_SHARE,
    share("gain", "The prediction's gain", "The prediction's share less this ranking's"),
    share("gain_low", "Lowest gain", "The low end of the gain's interval"),
    share("gain_high", "Highest gain", "The high end of the gain's interval"),
    text("verdict", "The prediction is", "Better, worse, no better than this ranking, or too few failures"),
)
_CURVES = (
    share("share_of_units", "Top share", "A share of the ranked units, from the top"),
    share("prediction", "Prediction", "The share of the later failures on those, ranked by the prediction"),
    share("length", "Length", "The same, ranked by length").optional(),
    share("past_counts", "Past counts", "The same, ranked by the earlier failures"),
    share("register", "Register", "The same, ranked by the uncalibrated rates"),
)
_ASSETS = (
    shared.ID, shared.TYPE,
    number("length_km", "Length", "km", "The length, as in the register"),
    number("register_per_year", "Uncalibrated rate", "per yr", "Its rate at the split, without a fit"),
    number("predicted_per_year", "Predicted rate", "per yr", "Its failure rate, fitted to the earlier log"),
    number("earlier", "Earlier failures", "", "Its failures before the split, counted as in `recorded`"),
    number("recorded", "Later failures", "", "Those that name it, and its share of those that name no asset"),
)
_DAYS = (
    time("date", "Day", "A logged day from the split on"),
    count("recorded", "Recorded", "The failures that began on it"),
    number("predicted", "Predicted", "", "From its observed weather, and the log up to the day before"),
    count("low", "Low", "The low end of the 90 % range"),
    count("high", "High", "The high end of the 90 % range"),
    number("climatology", "Without weather", "", "The log's level times a yearly wave"),
)
_DAILY = group(
    "daily", "Day by day", "The scores of `backtest_days`; null without observed weather for those days",
    count("count", "Days", "How many were predicted"),
    flag("fitted", "Fitted", "The curve was fitted to the earlier log; else it is the shipped one"),
    share("deviance_explained", "Deviance explained", "The share of the climatology's Poisson deviance"),
    number("worst_days_auc", "Area under the ROC curve", "", "For the worst 2 % of days; chance gives 0.5"),
    share("worst_days_size", "Size of the worst days", "Their predicted failures over the recorded ones"),
    share("inside_share", "Days inside the range", "The share of the days inside the 90 % range"),
)
_TOTAL = group(
    "total", "Total", "The failures from the split on",
    count("predicted", "Predicted", "From the fit to the earlier log"),
    count("low", "Low", "The low end of the interval"),
    count("high", "High", "The high end of the interval"),
    count("recorded", "Recorded", "In the later log"),
    number("predicted_over_recorded", "Predicted over recorded", "×", "Their ratio"),
    flag("inside", "Inside", "The recorded number lies in the interval"),
    count("uncalibrated", "Uncalibrated", "From the register's rates alone"),
)
_BACKTEST = group(
    "backtest", "Back-test", "The prediction from the earlier log; null if the log is too short or sparse",
    time("split", "Split", "The first day that is predicted"),
    share("confidence", "Confidence", "The level of every interval"),
    group("earlier", "Earlier log", "The period that was fitted", *WINDOW),
    group("later", "Later log", "The period that was predicted", *WINDOW),
    _TOTAL, _DAILY,
    text("unit", "Unit", "What is ranked: asset, zone or feeder; null if the rows name none"),
    count("units", "Units", "How many are ranked"),
    count("scored_failures", "Scored failures", "The later failures that fell on them"),
    group("worst_km", "Worst kilometres", "The tenth of the length with the highest rates", *_SHARE),
    INVENTED, shared.NOTES,
)
# fmt: on

SUBJECT = Subject(
    "Back-test",
    (
        Table("backtest_scores", "way of ranking", _SCORES),
        Table("backtest_curves", "per cent of the ranked units", _CURVES),
        Table("backtest_assets", "asset", _ASSETS),
        Table("backtest_days", "later day", _DAYS),
    ),
    (_BACKTEST,),
)
