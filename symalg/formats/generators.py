"""Files of generators: permutations or matrices."""

import numpy as np

from symalg.formats.group_file import read_group
from symalg.formats.matrices import read_matrices
from symalg.formats.text import FilePath, read_bytes, reading

_NUMPY_SIGNATURES = (b"PK", b"\x93NUMPY")


def read_generators(path: FilePath) -> np.ndarray | list[np.ndarray]:
    """Return the matrices of a NumPy file, or else the permutations of a group file."""
    with reading(path):
        is_numpy = read_bytes(path).startswith(_NUMPY_SIGNATURES)
    return read_matrices(path) if is_numpy else read_group(path)
