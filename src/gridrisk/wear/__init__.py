"""Fuzzy Monte-Carlo wear: how age, condition, loading and weather change an asset's failure rate."""

from gridrisk.wear.assess import (
    INPUT_COLUMNS,
    KEPT_COLUMNS,
    RENEWED_COLUMNS,
    WearResult,
    assess_wear,
    prepare_types,
    wearing_types,
)
from gridrisk.wear.register import check_wear

__all__ = [
    "INPUT_COLUMNS",
    "KEPT_COLUMNS",
    "RENEWED_COLUMNS",
    "WearResult",
    "assess_wear",
    "check_wear",
    "prepare_types",
    "wearing_types",
]
