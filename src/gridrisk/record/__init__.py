"""The operator's outage log: what its rows mean, when it was kept, and the yearly report by IEEE 1366."""

from gridrisk.record.log import Log, daily_faults, read_log
from gridrisk.record.report import YearlyReport, yearly_report

__all__ = ["Log", "YearlyReport", "daily_faults", "read_log", "yearly_report"]
