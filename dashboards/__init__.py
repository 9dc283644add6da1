"""Figures and pages, made from finished results."""

from gridrisk.dashboards.report import write_report
from gridrisk.dashboards.site import write_dashboard, write_plan_page

__all__ = ["write_dashboard", "write_plan_page", "write_report"]
