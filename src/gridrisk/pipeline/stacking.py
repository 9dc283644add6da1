"""Joining the tables of several steps."""

import pandas as pd


def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """One below the other. Empty tables are left out, so that they change no column's type."""
    return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)
