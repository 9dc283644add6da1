"""Restoring load within the capacity of the new route: which open points to close, and where to split."""
