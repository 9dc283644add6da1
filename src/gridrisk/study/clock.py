"""The time by the study's own clock, which its outage log and its profiles keep."""

from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from gridrisk.problems import InputError
from gridrisk.settings import Settings
from gridrisk.study.snapshot.files import read_settings


def local_now(settings: Settings) -> datetime:
    """The time in `[schedule] timezone`, or by this computer's clock if the study names no zone."""
    named = "timezone" in settings.schedule.model_fields_set
    return datetime.now(ZoneInfo(settings.schedule.timezone) if named else None).replace(tzinfo=None)


def local_today(folder: Path) -> date:
    """Today's date for the study in a folder."""
    try:
        return local_now(read_settings(folder)).date()
    except InputError:  # Reading the study reports this, together with every other problem.
        return date.today()
