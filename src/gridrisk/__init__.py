"""Which equipment and substations put supply most at risk, and why."""

from importlib.metadata import version

from gridrisk.problems import InputError, Problem

__version__ = version("gridrisk")
__all__ = ["InputError", "Problem", "__version__"]
