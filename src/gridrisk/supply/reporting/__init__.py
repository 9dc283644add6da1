"""The totals of an assessment as tables, notes and warnings."""
