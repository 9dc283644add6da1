"""Feeders, protection zones and sections: what belongs to each, and how reliable each is."""

from gridrisk.feeders.tracing import TracedFeeders, trace_feeders

__all__ = ["TracedFeeders", "trace_feeders"]
