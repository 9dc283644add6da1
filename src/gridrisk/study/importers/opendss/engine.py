"""Compiling a model in the OpenDSS engine, in a process of its own that can be stopped and may crash.

The process runs this module in an empty folder, and leaves what it found there as JSON.
"""

import json
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import asdict
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from gridrisk.base.units import HOURS_PER_YEAR
from gridrisk.problems import InputError, Problem
from gridrisk.study.importers.opendss.script import Script, Vocabulary

MAX_SECONDS = 300
MAX_PROFILES = 200

_ANSWER = "answer.json"
_FAILURES = "faultrate pctperm repair"
_WINDINGS = f"conns kvs kvas taps %rs xscarray normhkva emerghkva sub subname {_FAILURES}"
_CONDUCTORS = "linecode geometry linetype normamps emergamps"
_DEVICE = "switchedobj switchedterm normal"
_PROPERTIES = {
    "line": f"length units switch {_CONDUCTORS} {_FAILURES}",
    "transformer": _WINDINGS,
    "autotrans": _WINDINGS,
    "reactor": "r x kvar",
    "capacitor": "kvar states",
    "vsource": "basekv pu",
    "load": "kw kvar numcust yearly daily status",
    "indmach012": "kw",
    "generator": "kw yearly daily",
    "pvsystem": "pmpp irradiance kva yearly daily",
    "storage": "kwrated kwhrated %reserve",
    "regcontrol": "transformer winding vreg ptratio",
    "energymeter": "element terminal",
    "fuse": _DEVICE,
    "recloser": _DEVICE,
    "relay": f"{_DEVICE} shots",
    "swtcontrol": f"{_DEVICE} action",
}


def compile_model(master: Path) -> dict[str, Any]:
    """The circuit's `elements`, hourly `profiles` and bus `positions`, and what was `skipped`."""
    if find_spec("opendssdirect") is None:
        message = 'OpenDSS models need the OpenDSS engine: pip install "gridrisk[opendss]"'
        raise InputError(Problem("missing-extra", message, master.name))
    with tempfile.TemporaryDirectory(prefix="gridrisk-") as scratch:
        command = [sys.executable, "-P", "-m", __name__, str(master.resolve())]
        try:
            subprocess.run(
                command,
                cwd=scratch,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=MAX_SECONDS,
                check=True,
            )
        except subprocess.TimeoutExpired as error:
            message = f"the model was not compiled within the limit of {MAX_SECONDS} seconds"
            raise InputError(Problem("too-large", message, master.name)) from error
        except subprocess.CalledProcessError as error:
            cause = (
                error.stderr.decode(errors="replace").strip().rpartition("\n")[2]
                or f"status {error.returncode}"
            )
            raise InputError(
                Problem("unreadable", f"the OpenDSS engine stopped: {cause}", master.name)
            ) from error
        answer: dict[str, Any] = json.loads((Path(scratch) / _ANSWER).read_bytes())
    if "problems" in answer:
        raise InputError(Problem(**problem) for problem in answer["problems"])
    return answer


def _compile(dss: Any, master: Path) -> dict[str, Any]:
    dss.Basic.AllowEditor(False)
    dss.Basic.AllowDOScmd(False)
    dss.Basic.AllowChangeDir(False)
    script = Script(_vocabulary(dss), Path.cwd())
    try:
        for command in script.commands(master):
            dss.Text.Command(command)
        if not dss.Basic.NumCircuits():
            raise InputError(
                Problem("bad-network", "defines no circuit; import the master file", master.name)
            )
        script.file, script.row = master.name, None
        elements = [_element(dss, name.lower()) for name in dss.Circuit.AllElementNames()]
        return {
            "elements": elements,
            "profiles": _profiles(dss, elements),
            "positions": script.positions,
            "skipped": script.skipped,
            "load_multiplier": dss.Solution.LoadMult(),
        }
    except dss.DSSException as error:
        message = f"the OpenDSS engine refuses it: {' '.join(str(error.args[-1]).split())[:300]}"
        raise InputError(Problem("bad-network", message, script.file, script.row)) from error


def _vocabulary(dss: Any) -> Vocabulary:
    """The engine tells the properties only of an object, so one of each class is made and cleared again."""
    properties = {}
    dss.Text.Command("new circuit.sample")
    for kind in dss.Basic.Classes():
        with suppress(dss.DSSException):  # An empty object is often incomplete.
            dss.Text.Command(f"new {kind}.sample")
        properties[kind.lower()] = [name.lower() for name in dss.Element.AllPropertyNames()]
    dss.Text.Command("clear")
    words = dss.Executive
    commands = [words.Command(number + 1).lower() for number in range(words.NumCommands())]
    options = [words.Option(number + 1).lower() for number in range(words.NumOptions())]
    return Vocabulary(commands, options, properties)


def _element(dss: Any, name: str) -> dict[str, Any]:
    """Disabled elements are read too, which stepping through a class would skip."""
    dss.Circuit.SetActiveElement(name)
    kind, element = name.partition(".")[0], dss.CktElement
    found = {
        "name": name,
        "enabled": element.Enabled(),
        "buses": element.BusNames(),
        "phases": element.NumPhases(),
    }
    found |= {key: dss.Properties.Value(key) for key in _PROPERTIES.get(kind, "").split()}
    if kind in ("line", "transformer", "autotrans", "reactor", "capacitor"):
        phases = range(1, found["phases"] + 1)
        terminals = range(1, len(found["buses"]) + 1)
        found["open"] = [all(element.IsOpen(terminal, phase) for phase in phases) for terminal in terminals]
        found["stated"] = [key.lower() for key in json.loads(dss.Element.ToJSON())]
    if kind == "line":
        found |= {key: dss.Properties.Value(key) for key in ("rmatrix", "xmatrix", "cmatrix", "basefreq")}
        if found["units"] == "none" and found["linecode"]:
            dss.LineCodes.Name(found["linecode"])
            found["units"] = dss.Properties.Value("units")
    return found


def _profiles(dss: Any, elements: list[dict[str, Any]]) -> dict[str, list[float]]:
    """The hourly means of the load shapes in use. As in the engine, a short one repeats."""
    names = {element.get("yearly") or element.get("daily", "") for element in elements} - {""}
    profiles = {}
    for name in sorted(names) if len(names) <= MAX_PROFILES else []:
        dss.LoadShape.Name(name)
        factors, step_hours = np.maximum(dss.LoadShape.PMult(), 0), dss.LoadShape.HrInterval()
        hours = min(round(len(factors) * step_hours), int(HOURS_PER_YEAR))
        if hours >= 24 and factors.any():
            factors = factors / factors.max() if dss.LoadShape.UseActual() else factors
            totals = np.concatenate([[0], np.cumsum(factors) * step_hours])
            hourly = np.diff(np.interp(np.arange(hours + 1), np.arange(len(totals)) * step_hours, totals))
            profiles[name] = np.resize(hourly, int(HOURS_PER_YEAR)).round(6).tolist()
    return profiles


def _main(master: Path) -> None:
    from opendssdirect import dss

    try:
        answer = _compile(dss, master)
    except InputError as error:
        answer = {"problems": [asdict(problem) for problem in error.problems]}
    Path(_ANSWER).write_text(json.dumps(answer), encoding="utf-8")


if __name__ == "__main__":
    _main(Path(sys.argv[1]))
