"""A tournament tree, which knows the largest of many changing numbers.

Node 1 is the root, node k holds the larger of the nodes 2k and 2k + 1, and the second half of the
array holds the numbers.
"""

import numpy as np

from symalg.runtime.compiled import kernel


def tournament(count: int) -> np.ndarray:
    """Return a tree with room for ``count`` numbers, all of them minus infinity."""
    return np.full(2 << (count - 1).bit_length(), -np.inf)


@kernel
def enter(tree: np.ndarray, item: int, value: float) -> None:
    """Set the number of ``item``."""
    node = len(tree) // 2 + item
    while node and tree[node] != value:
        tree[node] = value
        value = max(value, tree[node ^ 1])
        node //= 2


@kernel
def winner(tree: np.ndarray) -> int:
    """Return an item with the largest number."""
    node = 1
    while node < len(tree) // 2:
        node = 2 * node + (tree[2 * node + 1] > tree[2 * node])
    return node - len(tree) // 2
