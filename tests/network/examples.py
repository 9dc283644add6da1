"""Small named networks for the tests."""

import numpy as np
import pandas as pd

from gridrisk.network import network_from_frame

# Recovered from the results printed in the paper on structural methods.
FIVE_NODES = pd.DataFrame(
    [(1, 2, 0.8), (2, 3, 0.9), (3, 4, 0.7), (4, 5, 0.5), (1, 5, 0.6), (1, 3, 0.7), (1, 4, 0.8), (3, 5, 0.9)],
    columns=["from", "to", "p"],
)
BRIDGE = pd.DataFrame({"id": list("abcde"), "from": list("AABBC"), "to": list("BCCDD")})


def random_tables(seed, nodes=6, edges=8, failing=2):
    """Edges with loops and parallels, on every node; and the nodes that fail."""
    random = np.random.default_rng(seed)
    ends = random.integers(0, nodes, (edges, 2))
    ends[:nodes, 0] = np.arange(nodes)
    p = random.choice([0.0, 1.0, *random.random(20)], edges)
    table = pd.DataFrame(
        {"id": [f"e{n}" for n in range(edges)], "from": ends[:, 0], "to": ends[:, 1], "p": p}
    )
    return table, pd.DataFrame({"node": random.permutation(nodes)[:failing], "p": random.random(failing)})


def random_network(seed, **sizes):
    return network_from_frame(*random_tables(seed, **sizes))
