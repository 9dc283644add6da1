"""What every weather format shares: unpacking, the columns of a table, units, and sums by day."""
