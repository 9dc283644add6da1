"""The folder for what belongs to the user rather than to a study."""

import os
from pathlib import Path


def user_folder() -> Path | None:
    """`GRIDRISK_HOME`, or `.gridrisk` in the home folder; None for an account that has no home."""
    try:
        return Path(os.environ.get("GRIDRISK_HOME") or Path.home() / ".gridrisk")
    except RuntimeError:
        return None
