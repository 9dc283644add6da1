"""Install gridrisk into `.venv` beside this file, and run the demo or the tests.

    python bootstrap.py demo    install, then run `gridrisk demo`
    python bootstrap.py test    install with the extras and the developers' tools, then run the tests

Further arguments go to `gridrisk demo` or to pytest. It needs nothing but Python 3.11 or later.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*arguments: str, folder: Path | None = ROOT) -> None:
    """Run the environment's Python, and stop if it fails."""
    if status := subprocess.call([PYTHON, *arguments], cwd=folder):
        sys.exit(status)


def install(*what: str) -> None:
    """Install the pinned versions, with uv because it takes seconds where pip takes minutes."""
    if not PYTHON.exists():
        print(f"Installing into {ENVIRONMENT}", file=sys.stderr)
        venv.create(ENVIRONMENT, with_pip=True)
    run("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "uv")
    options = ("--quiet", "--compile-bytecode", "--python", str(PYTHON), "-c", "constraints.txt")
    run("-m", "uv", "pip", "install", *options, *what)


def main(action: str = "", *arguments: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("gridrisk needs Python 3.11 or later.")
    if action == "demo":
        install("-e", ".")
        run("-m", "gridrisk", "demo", *arguments, folder=None)
    elif action == "test":
        install("-e", ".[dask,database,gis,opendss,pandapower,powsybl]", "--group", "dev")
        run("-m", "pytest", "-n", "2", "--dist", "loadfile", "--no-loadscope-reorder", *arguments)
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
