"""Failure rates, risk and rankings."""
