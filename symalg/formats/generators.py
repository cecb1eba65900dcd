"""Files of generators: permutations or matrices."""

import numpy as np

from symalg.formats.group_file import parse_group
from symalg.formats.matrices import is_numpy, parse_matrices
from symalg.formats.text import FilePath, decode, read_bytes, reading


def read_generators(path: FilePath) -> np.ndarray | list[np.ndarray]:
    """Return the matrices of a NumPy file, or else the permutations of a group file."""
    with reading(path):
        data = read_bytes(path)
        if is_numpy(data):
            return parse_matrices(path, data)
        return parse_group(decode(path, data, may_be_empty=True))
