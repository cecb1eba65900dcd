"""A user's group, given directly, by name or in a file of permutations or matrices."""

import os
import re
from typing import Any

import numpy as np

from symalg.errors import FormatError, InputError
from symalg.formats.algebras.group_file import parse_group, read_group
from symalg.formats.algebras.matrices import is_numpy, parse_matrices
from symalg.formats.plain.text import decode, read_bytes, reading
from symalg.groups.action import Action, as_action
from symalg.groups.matrices.group import MatrixGroup
from symalg.groups.named import NAMES, is_group_name, named_group
from symalg.groups.permutation_group import PermutationGroup, as_group

# Such as sym:8, PGL(3, 2), S_8 and S8.
_LIKE_A_NAME = re.compile(r"\w+:[\d, ]+|\w+\([\d, ]+\)|[A-Z]_?\d+")


def group(source: Any) -> PermutationGroup:
    """Return a named group, the group in a file, or the one that permutations generate.

    Parameters
    ----------
    source
        One of ``symmetric:N``, ``alternating:N``, ``cyclic:N`` and ``dihedral:N``, on N points;
        ``PGL:D,Q``, on the lines through 0 in D dimensions over the field of order Q; a path;
        lists of images; or a SymPy group.

    Examples
    --------
    >>> triples = group("symmetric:8").on_sets(3)
    >>> triples.degree, triples.order, sorted(triples.points[1]), triples.index({5, 6, 7})
    (56, 40320, [0, 1, 3], 55)
    """
    return named_or_read(source) if isinstance(source, str | os.PathLike) else as_group(source)


def named_or_read(
    source: Any, degree: int | None = None, seed: int = 0, matrices: bool = False
) -> Any:
    """Return the group with this name or in this file. It fixes the rest of ``degree`` points.

    With ``matrices``, a NumPy file gives a `MatrixGroup`.
    """
    if not _is_name(source):
        if not matrices:
            return PermutationGroup(read_group(source, degree), degree, seed=seed)
        with reading(source):
            if is_numpy(data := read_bytes(source)):
                return MatrixGroup(parse_matrices(source, data))
            images = parse_group(decode(source, data, may_be_empty=True), degree)
        return PermutationGroup(images, degree, seed=seed)
    named = named_group(source)
    if degree is None or degree == named.degree:
        return named
    if degree < named.degree:
        raise InputError(f"{source} acts on {named.degree} points, and there are only {degree}")
    return PermutationGroup(named, degree, seed=seed)


def _is_name(source: Any) -> bool:
    if is_group_name(source):
        return True
    if isinstance(source, str) and _LIKE_A_NAME.fullmatch(source) and not os.path.exists(source):
        raise FormatError(
            source, f"this is neither a file nor a named group; the names are {NAMES}"
        )
    return False


def read_action(group: Any, degree: int, pad: bool = True) -> Action:
    """Return the `Action` for a ``group=``: what `as_action` takes, a name, or a file.

    Permutations fix the rest of the ``degree`` points. Without ``pad``, those are left out.
    """
    if _is_name(group):
        return Action.of(named_group(group))
    if isinstance(path := group, str | os.PathLike):
        with reading(path):
            if is_numpy(data := read_bytes(path)):
                return as_action(parse_matrices(path, data))
            images = parse_group(decode(path, data, may_be_empty=True), degree)
        group = images[:, : np.nonzero(images != np.arange(degree))[1].max(initial=0) + 1]
    return as_action(group, degree if pad else None)
