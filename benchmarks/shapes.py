"""Street meshes and a yard beside the utility of 100,000 assets: `python -m benchmarks.shapes [DIR...]`.

Each is a cold run in a process of its own, with compiled code already on disk. Studies in the given folders
are copied and run in place of the generated shapes. Needs a POSIX system.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.scale import measure
from benchmarks.utility import write_utility
from tests.supply.shapes import double_busbar, street_mesh


def write_study(folder, files):
    folder.mkdir()
    for name, content in files.items():
        (folder / name).write_bytes(content)
    return folder


def shapes(folders):
    """The files of each study, by its name."""
    given = {
        folder.name: {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}
        for folder in folders
    }
    return given or {
        "street-mesh-2k": street_mesh(30, 30),
        "street-mesh-18k": street_mesh(95, 95),
        "double-busbar-60": double_busbar(60),
    }


def main(folders):
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for study in (write_utility(scratch / "small", 12), write_study(scratch / "yard", double_busbar(10))):
            measure("run", study, "--direct")  # Compiles what is not yet on disk.
        utility_s = measure("run", write_utility(scratch / "utility", 300), "--direct")[0]["cpu_s"]
        print(f"{'100,000 assets':20}{utility_s:7.1f} CPU s", flush=True)
        for label, files in shapes(folders).items():
            cost, answer = measure("run", write_study(scratch / f"shape-{label}", files), "--direct")
            system = answer["system"]
            print(
                f"{label:20}{cost['cpu_s']:7.1f} CPU s, {cost['cpu_s'] / utility_s:.2f} of the utility's;",
                f"{cost['peak_gb']:.1f} GB; {system['eens_mwh']:.4g} MWh,",
                f"bound {system['eens_bound_mwh'] / system['eens_mwh']:.1e} of that",
                flush=True,
            )


if __name__ == "__main__":
    main([Path(word) for word in sys.argv[1:]])
