"""The order of the steps, and their cache."""

from gridrisk.pipeline.assessment import Assessment, assess
from gridrisk.pipeline.publish import run_study
from gridrisk.pipeline.rates import effective_rates

__all__ = ["Assessment", "assess", "effective_rates", "run_study"]
