"""The outlook of a study: its forecasts, its network day by day, and the scores of earlier forecasts."""
