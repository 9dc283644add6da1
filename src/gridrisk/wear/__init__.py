"""Fuzzy Monte-Carlo wear."""
