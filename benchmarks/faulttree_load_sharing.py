"""`accurate` and `two-moment` beside the weighted simulation, and twelve units beside a convolution.

    python -m benchmarks.faulttree_load_sharing

Times are CPU seconds.
"""

from time import process_time

from gridrisk.faulttree import solve_tree
from tests.faulttree.trees import generator_and_battery, load_sharing, mean_of_lives_below, toml


def timed(tree, hours, method):
    started = process_time()
    return solve_tree(tree, hours, method), process_time() - started


def main() -> None:
    solve_tree(toml(generator_and_battery(1.0)), 2000, "two-moment")  # Loads the compiled code.
    for shape in (0.7, 1.5, 2, 3, 4):
        tree = toml(generator_and_battery(shapes=(shape,) * 3))
        drawn, seconds = timed(tree, 2000, "simulation")
        line = (
            f"shape {shape}: {drawn.probability:.4g} ± {drawn.stderr / drawn.probability:.2%} {seconds:.1f} s"
        )
        for method in ("accurate", "two-moment"):
            found, seconds = timed(tree, 2000, method)
            line += f"; {method} {found.probability / drawn.probability - 1:+.2%} {seconds:.1f} s"
        print(line)
    found, seconds = timed(toml(load_sharing(12, 12, 2)), 3000, "accurate")
    exact = mean_of_lives_below(3000, units=12, shape=2)
    print(f"12 units: {exact:.4g}; {found.method} {found.probability / exact - 1:+.2%} {seconds:.1f} s")


if __name__ == "__main__":
    main()
