"""The coming days: from a forecast to each asset's daily failure rate, and the test of that on the log."""
