"""Which single and double outages overload something."""
