"""Direct sums of known blocks, hidden by a random orthogonal matrix."""

import numpy as np
import scipy.linalg

# (size, multiplicity, type); the order is 300.
MIXED_300 = [
    *[(12, 3, "real"), (12, 3, "real"), (7, 4, "real"), (1, 6, "real"), (1, 2, "real")],
    *[(9, 3, "complex"), (5, 2, "complex"), (1, 5, "complex")],
    *[(6, 3, "quaternion"), (3, 2, "quaternion"), (1, 3, "quaternion")],
]


def random_block(size, kind, random):
    a, b, c, d = random.standard_normal((4, size, size))
    if kind == "real":
        return a
    if kind == "complex":
        return np.block([[a, -b], [b, a]])
    return np.block([[a, -b, -c, -d], [b, a, -d, c], [c, d, a, -b], [d, -c, b, a]])


def hidden_generators(blocks, seed, noise=0.0, count=3):
    random = np.random.default_rng(seed)
    sums = [
        scipy.linalg.block_diag(
            *(np.kron(np.eye(copies), random_block(n, kind, random)) for n, copies, kind in blocks)
        )
        for _ in range(count)
    ]
    turn = np.linalg.qr(random.standard_normal(sums[0].shape))[0]
    return [turn @ m @ turn.T + noise * random.standard_normal(m.shape) for m in sums]


def listed(decomposition):
    return sorted((b.size, b.multiplicity, str(b.type)) for b in decomposition.blocks)
