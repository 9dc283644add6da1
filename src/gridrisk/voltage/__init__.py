"""Voltages from an AC power flow, for a network as it is operated."""

from gridrisk.voltage.extremes import Voltages, find_voltages

__all__ = ["Voltages", "find_voltages"]
