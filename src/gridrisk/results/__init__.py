"""The run store."""

from gridrisk.results.run import Run, open_run

__all__ = ["Run", "open_run"]
