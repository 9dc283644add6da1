"""The results folder. A run appears whole or not at all, and never harms an earlier one.

A run is written under `incoming/`, and renamed into `runs/` when complete. The rename, the inputs, the
front page and retention are done under one lock, which the system frees if the process dies.

Runs are in the order of `order.json`, not of their ids, since a clock can be wrong.
"""

import contextlib
import hashlib
import json
import math
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from isal import isal_zlib

from gridrisk.problems import InputError, Problem
from gridrisk.reading.limits import MEGABYTE
from gridrisk.results.files import flush_folder, rename, replace_file
from gridrisk.results.front_page import Failure, write_front_page
from gridrisk.results.integrity import write_checksums
from gridrisk.results.run import read_summary
from gridrisk.results.size_limit import thin_runs

_RUN_ID = re.compile(r"\d{8}T\d{6}-\d{6}-[0-9a-f]{4}")
_DIGEST = re.compile(r"[0-9a-f]{64}")
_GZIP = 31  # As `wbits`: the largest window, with the header and checksum of gzip.


def new_run_id(started: datetime) -> str:
    """An id that sorts by the time at which the input was read, in UTC."""
    return f"{started.astimezone(UTC):%Y%m%dT%H%M%S-%f}-{secrets.token_hex(2)}"


def _overtook(other_id: str, run_id: str) -> bool:
    """Whether the other attempt began while this one was under way. One dated in the future did not."""
    return run_id < other_id < new_run_id(datetime.now(UTC))


def file_digests(files: Mapping[str, bytes]) -> dict[str, str]:
    """The SHA-256 of each file."""
    return {name: hashlib.sha256(data).hexdigest() for name, data in sorted(files.items())}


class Store:
    """A results folder, which need not exist yet."""

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder).resolve()

    def run_ids(self) -> list[str]:
        """The stored runs, oldest first. Those that `order.json` does not name come last."""
        found = {path.name for path in self.folder.glob("runs/*") if _RUN_ID.fullmatch(path.name)}
        try:
            noted = [name for name in json.loads((self.folder / "order.json").read_bytes()) if name in found]
        except (OSError, ValueError, TypeError):
            noted = []
        return list(dict.fromkeys([*noted, *sorted(found)]))

    def run_folder(self, run_id: str) -> Path:
        """Where that run is, or will be."""
        return self.folder / "runs" / run_id

    def find_run(self, name: str) -> str:
        """The id of the one run whose id starts so; a run's folder may stand for its id."""
        known = self.run_ids()
        found = [run_id for run_id in known if run_id.startswith(Path(name).name)]
        if len(found) != 1:
            latest = ", ".join((found or known)[-5:]) or "none"
            message = f'"{name}" names {len(found)} runs, not one; the latest are: {latest}'
            raise InputError(Problem("unknown-run", message, str(self.folder)))
        return found[0]

    def summary(self, run_id: str) -> dict[str, Any]:
        """The run's `run.json`, or an `InputError` if it is damaged. The folder's name is the run's id."""
        return read_summary(self.run_folder(run_id)) | {"run_id": run_id}

    def summaries(self) -> list[dict[str, Any]]:
        """The `run.json` of every run that can be read, oldest first."""
        found = []
        for run_id in self.run_ids():
            with contextlib.suppress(InputError):
                found.append(self.summary(run_id))
        return found

    def newest_summary(self) -> dict[str, Any] | None:
        """The `run.json` of the newest run that can be read."""
        for run_id in reversed(self.run_ids()):
            with contextlib.suppress(InputError):
                return self.summary(run_id)
        return None

    def inputs(self, run_id: str) -> dict[str, bytes]:
        """The files that the run read, checked against their digests."""
        files = {}
        for name, digest in read_summary(self.run_folder(run_id))["inputs"].items():
            data = self._stored_input(digest) if _DIGEST.fullmatch(digest) else None
            if data is None or hashlib.sha256(data).hexdigest() != digest:
                message = f"the stored copy of {name} is missing or damaged"
                raise InputError(Problem("damaged-run", message, str(self.run_folder(run_id))))
            files[name] = data
        return files

    @contextlib.contextmanager
    def new_run(
        self, run_id: str, inputs: Mapping[str, bytes], keep_runs: int, max_mb: float = math.inf
    ) -> Iterator[Path]:
        """Yield an empty folder to fill. If that succeeds it becomes a run. `inputs` are by their SHA-256."""
        draft = self.folder / "incoming" / run_id
        draft.parent.mkdir(parents=True, exist_ok=True)
        claim = FileLock(draft.with_suffix(".lock"))
        with self._lock():
            self._sweep_incoming()
            claim.acquire()
        try:
            draft.mkdir()
            yield draft
            write_checksums(draft)
            flush_folder(draft)
            with self._lock():
                self._keep_inputs(inputs)
                (self.folder / "runs").mkdir(exist_ok=True)
                self._note_order(run_id)
                rename(draft, self.run_folder(run_id))
                write_front_page(self.folder, self.newest_summary(), self._failure_after(run_id))
                with contextlib.suppress(OSError):  # What cannot be removed now goes after a later run.
                    self._retain(keep_runs, max_mb, run_id)
        finally:
            claim.release()
            with contextlib.suppress(OSError), self._lock():
                self._sweep_incoming()

    def record_failure(self, run_id: str, cause: str) -> None:
        """Show the last good dashboard under a banner, unless a later run has succeeded meanwhile."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with self._lock():
            newest = self.newest_summary()
            if newest is None or not _overtook(newest["run_id"], run_id):
                write_front_page(self.folder, newest, Failure(run_id, datetime.now(UTC).isoformat(), cause))

    def failure(self) -> Failure | None:
        """Why the latest attempt failed, if it did."""
        try:
            failure = json.loads((self.folder / "status.json").read_bytes())["failure"]
            time = datetime.fromisoformat(failure["time"]).astimezone(UTC).isoformat()
            return Failure(str(failure["run_id"]), time, str(failure["cause"]))
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _failure_after(self, run_id: str) -> Failure | None:
        failure = self.failure()
        return failure if failure and _overtook(failure.run_id, run_id) else None

    def _note_order(self, run_id: str) -> None:
        order = sorted([*self.run_ids(), run_id], key=lambda other_id: _overtook(other_id, run_id))
        replace_file(self.folder / "order.json", json.dumps(order, indent=1).encode())

    def _lock(self) -> FileLock:
        return FileLock(self.folder / ".lock")

    def _stored_input(self, digest: str) -> bytes | None:
        try:
            return isal_zlib.decompress((self.folder / "inputs" / f"{digest}.gz").read_bytes(), _GZIP)
        except Exception:  # A missing file and a damaged one raise unrelated kinds.
            return None

    def _keep_inputs(self, inputs: Mapping[str, bytes]) -> None:
        (self.folder / "inputs").mkdir(exist_ok=True)
        for digest, data in inputs.items():
            if self._stored_input(digest) != data:
                packed = isal_zlib.compress(data, wbits=_GZIP)
                replace_file(self.folder / "inputs" / f"{digest}.gz", packed)

    def _sweep_incoming(self) -> None:
        """Remove what dead runs left: a draft whose lock nobody holds."""
        for draft in {path.with_suffix("") for path in (self.folder / "incoming").iterdir()}:
            if _RUN_ID.fullmatch(draft.name):
                with contextlib.suppress(Timeout, OSError):
                    with FileLock(draft.with_suffix(".lock"), timeout=0):
                        shutil.rmtree(draft, ignore_errors=True)
                    draft.with_suffix(".lock").unlink(missing_ok=True)

    def _retain(self, keep_runs: int, max_mb: float, new_id: str) -> None:
        """Drop the oldest runs, each in one step, and then the inputs that no run names."""
        for run_id in self.run_ids()[:-keep_runs] if keep_runs else []:
            if run_id != new_id:
                self.run_folder(run_id).replace(self.folder / "incoming" / run_id)
        *older, newest = map(self.run_folder, self.run_ids())
        surplus = thin_runs([each for each in older if each.name != new_id], newest, max_mb * MEGABYTE)
        for folder in surplus if keep_runs else []:
            folder.replace(self.folder / "incoming" / folder.name)
        summaries = self.summaries()
        if len(summaries) == len(self.run_ids()):  # A run that cannot be read may need any input.
            needed = {digest for summary in summaries for digest in summary["inputs"].values()}
            for path in (self.folder / "inputs").iterdir():
                if path.suffix == ".draft" or (_DIGEST.fullmatch(path.stem) and path.stem not in needed):
                    path.unlink()
