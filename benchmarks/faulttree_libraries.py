"""gridrisk's decision diagrams beside those of relibmss, on the same simplified Aralia trees.

    python -m benchmarks.faulttree_libraries

Needs `relibmss`, and GRIDRISK_CASES. Both run the same operations in the same order of variables, which is
the first that gridrisk tries. Times are CPU seconds, for building only.
"""

import operator
import os
from pathlib import Path
from statistics import geometric_mean
from time import process_time

import relibmss

from gridrisk.faulttree import read_tree
from gridrisk.faulttree.boolean import kernels
from gridrisk.faulttree.boolean.diagram import execute
from gridrisk.faulttree.boolean.formula import Formula

TREES = ("chinese", "baobab1", "das9207", "das9601", "edf9203", "edf9204", "edfpa14o", "edfpa15r", "jbd9601")
OPERATIONS = {kernels.AND: operator.and_, kernels.OR: operator.or_, kernels.XOR: operator.xor}


def with_relibmss(program) -> None:
    manager = relibmss.BDD()
    variables = [manager.defvar(f"x{level}") for level in range(len(program.names))][::-1]
    slots = [manager.const(False), manager.const(True)]
    for operation, first, second, level in program.instructions[2:].tolist():
        is_variable = operation == kernels.NODE
        slots.append(variables[level] if is_variable else OPERATIONS[operation](slots[first], slots[second]))


def main() -> None:
    ratios = []
    for name in (TREES[0], *TREES):  # The first run loads the compiled code.
        tree = read_tree(Path(os.environ["GRIDRISK_CASES"]) / "fault-trees" / "aralia" / f"{name}.xml")
        program = Formula(tree.gates, tree.top).compile("shared")
        started = process_time()
        execute(program)
        middle = process_time()
        with_relibmss(program)
        ours, theirs = middle - started, process_time() - middle
        ratios.append(theirs / ours)
        print(f"{name:9} gridrisk {ours:.4f}  relibmss {theirs:.4f}")
    print(f"relibmss / gridrisk, geometric mean: {geometric_mean(ratios[1:]):.1f}")


if __name__ == "__main__":
    main()
