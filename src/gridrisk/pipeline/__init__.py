"""The stages of a run as plain functions, their cache, and the run without Prefect."""

from gridrisk.pipeline.assessment import Assessment, assess, effective_rates
from gridrisk.pipeline.direct import run_study

__all__ = ["Assessment", "assess", "effective_rates", "run_study"]
