"""Condition: what inspections and oil tests say of an asset, beside its age."""

from gridrisk.condition.assess import ConditionResult, assess_condition
from gridrisk.condition.duval import duval_zone

__all__ = ["ConditionResult", "assess_condition", "duval_zone"]
