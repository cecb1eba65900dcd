"""Finite groups of matrices."""

from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from symalg.errors import InputError
from symalg.groups.matrices.forms import NOISE, exact_form, rounded_form
from symalg.groups.matrices.reading import exact_entries, real_and_imaginary
from symalg.linalg.exact.rationals import exact_matrix, fraction_matrix
from symalg.linalg.hermitian import embed, unembed
from symalg.runtime.memory import require_memory


class MatrixGroup:
    """The finite group that some real or complex matrices generate.

    Parameters
    ----------
    generators
        Square matrices: lists, dense or sparse arrays, or SymPy matrices. A flat list such as
        ``[2, -1, 3]`` is the signed permutation that sends e_1 to e_2 and e_2 to -e_1.

    Attributes
    ----------
    degree
        The order n of the matrices.
    exact
        Whether the real and imaginary parts of all entries are rational, and not rounded.

    Raises
    ------
    InputError
        If the matrices keep no positive definite form, so that the group is infinite.

    Examples
    --------
    >>> group = MatrixGroup([[[0, -1], [1, -1]], [[0, 1], [1, 0]]])
    >>> (3 * group.invariant_form).astype(int).tolist()
    [[4, -2], [-2, 4]]
    """

    def __init__(self, generators: Any) -> None:
        pairs = real_and_imaginary(generators)
        self.degree: int = pairs[0][0].shape[0]
        self.is_complex = any(abs(imaginary).max() > 0 for _, imaginary in pairs)
        #: Floats, which are sparse if they were given so.
        self.generators = [_floats(*pair, self.is_complex) for pair in pairs]
        self.is_signed = all(map(_is_signed_permutation, self.generators))
        #: The `real_forms` in integers and fractions, for an exact group of other matrices.
        self.rational = None if self.is_signed else self._rational(pairs)
        self.exact = self.is_signed or self.rational is not None
        #: The invariant form of the `real_forms`, unless they are orthogonal.
        self.real_form = None if self.is_signed else self._form()

    @cached_property
    def real_forms(self) -> list[Any]:
        """The generators as real matrices. Those of a complex group are joined by i."""
        if not self.is_complex:
            return self.generators
        return [*map(embed, self.generators), embed(1j * sp.eye_array(self.degree))]

    @property
    def invariant_form(self) -> np.ndarray:
        """A positive definite P with g* P g = P. It is exact for a real, exact group."""
        if self.real_form is None:
            return np.eye(self.degree, dtype=np.int64)
        return unembed(self.real_form.astype(float)) if self.is_complex else self.real_form.copy()

    @cached_property
    def frame(self) -> np.ndarray | None:
        """An S for which S g S⁻¹ is orthogonal for the `real_forms`, unless they are so already."""
        if self.real_form is None:
            return None
        if self.is_complex:
            return embed(np.linalg.cholesky(self.invariant_form).conj().T)
        return np.linalg.cholesky(self.real_form.astype(float)).T

    def orthogonal_forms(self) -> list[Any]:
        """Return the `real_forms` in the coordinates of the `frame`."""
        if self.frame is None:
            return self.real_forms
        inverse = np.linalg.inv(self.frame)
        return [self.frame @ (g @ inverse) for g in self.real_forms]

    def _rational(self, pairs: list[tuple[Any, Any]]) -> list[np.ndarray] | None:
        n = self.degree
        require_memory(200 * len(pairs) * n * n, f"a group of matrices of order {n:,}")
        found = []
        for pair in [*pairs, (np.zeros((n, n), int), np.eye(n, dtype=int))][: len(self.real_forms)]:
            real, imaginary = map(exact_entries, pair)
            if real is None or imaginary is None:
                return None
            both = [[real, -imaginary], [imaginary, real]]
            found.append(np.block(both) if self.is_complex else real)
        return found

    def _form(self) -> np.ndarray | None:
        if self.rational is None:
            gs = np.array([g.toarray() if sp.issparse(g) else g for g in self.real_forms])
            orthogonal = abs(gs.mT @ gs - np.eye(gs.shape[1])).max() <= NOISE
            return None if orthogonal else rounded_form(gs)
        exact = list(map(exact_matrix, self.rational))
        if all(g.transpose() * g == g**0 for g in exact):
            return None
        return fraction_matrix(exact_form(exact))

    def __repr__(self) -> str:
        count, kind = len(self.generators), "complex" if self.is_complex else "real"
        return f"MatrixGroup({count} {kind} generator{'s' * (count != 1)} of degree {self.degree})"


def _floats(real: Any, imaginary: Any, is_complex: bool) -> Any:
    try:
        return (
            real.astype(float) + 1j * imaginary.astype(float) if is_complex else real.astype(float)
        )
    except OverflowError:
        raise InputError("an entry of a generator is too large for floating point") from None


def _is_signed_permutation(matrix: Any) -> bool:
    entries = sp.coo_array(matrix)
    entries.eliminate_zeros()
    spread = all(len(np.unique(axis)) == entries.nnz == matrix.shape[0] for axis in entries.coords)
    return spread and bool(np.isin(entries.data, (1, -1, 1j, -1j)).all())
