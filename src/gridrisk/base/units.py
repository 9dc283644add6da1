"""Conversions of time."""

HOURS_PER_YEAR = 8760.0
"""The year of rates and indices, as in IEEE 1366."""

DAYS_PER_YEAR = 365.25
"""The mean calendar year, for ages and climates."""
