"""Load and generation profiles: their table, what they make of each load, and representative hours."""

from gridrisk.study.profiles.hours import RepresentativeHours, representative_hours
from gridrisk.study.profiles.series import Profiles

__all__ = ["Profiles", "RepresentativeHours", "representative_hours"]
