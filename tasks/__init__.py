"""One typed Prefect task for each stage of the pipeline.

Prefect starts its analytics on import, so they are switched off here, before any module imports it.
It also needs a home folder; an account without one gets a temporary one, and keeps no history in Prefect.
"""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

from gridrisk.base.home import can_write

_PREFECT_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
}
for _name, _value in _PREFECT_DEFAULTS.items():
    os.environ.setdefault(_name, _value)

_home = os.path.expanduser("~")  # noqa: PTH111  This leaves "~" as it is where pathlib would raise.
if "PREFECT_HOME" not in os.environ and (_home == "~" or not can_write(Path(_home, ".prefect"))):
    os.environ["PREFECT_HOME"] = tempfile.mkdtemp(prefix="gridrisk-prefect-")
    atexit.register(shutil.rmtree, os.environ["PREFECT_HOME"], ignore_errors=True)
