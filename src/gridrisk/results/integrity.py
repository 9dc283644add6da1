"""Telling a stored run that is whole from one that the disk, a transfer or an editor has damaged."""

import hashlib
import json
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import AwareDatetime, BaseModel, ConfigDict, ValidationError

_CHECKSUMS = "checksums.json"


class _Indices(BaseModel):
    saifi: float | None
    saidi_hours: float | None
    eens_mwh: float | None
    risk: float


class _Essentials(BaseModel):
    """What later runs read of an earlier one's `run.json`. Release 0.1.0 stored no checksums."""

    model_config = ConfigDict(strict=True)

    run_id: str
    created: AwareDatetime
    as_of: date
    version: str
    code_version: str
    currency: str
    system: _Indices
    inputs: dict[str, str]
    settings: dict[str, Any]
    tables: list[str]


def write_checksums(folder: Path) -> None:
    """Note the SHA-256 of the run's summary and of its stored tables."""
    paths = sorted([*folder.glob("run.json"), *folder.glob("tables/*")])
    sums = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}
    (folder / _CHECKSUMS).write_text(json.dumps(sums, indent=1), encoding="ascii")


def verify_checksum(folder: Path, name: str, content: bytes) -> None:
    """Raise `ValueError` if the run in the folder noted another checksum for this file."""
    try:
        noted = json.loads((folder / _CHECKSUMS).read_bytes())[name]
    except (OSError, ValueError, KeyError, TypeError):
        return
    if noted != hashlib.sha256(content).hexdigest():
        raise ValueError(f"it differs from its entry in {_CHECKSUMS}")


def verify_summary(content: bytes) -> None:
    """Raise `ValueError` if a key that later runs read is missing, or of the wrong type."""
    try:
        _Essentials.model_validate_json(content)
    except ValidationError as failure:
        first = failure.errors()[0]
        raise ValueError(f"{'.'.join(map(str, first['loc']))}: {first['msg'].lower()}") from None
