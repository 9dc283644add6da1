"""Figures and pages, made from finished results."""

from gridrisk.dashboards.report import write_report
from gridrisk.dashboards.site import write_dashboard

__all__ = ["write_dashboard", "write_report"]
