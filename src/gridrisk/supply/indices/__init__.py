"""Giving rates and durations to what the searches found, one class of interruption at a time."""
