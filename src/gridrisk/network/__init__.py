"""Connectivity mathematics."""
