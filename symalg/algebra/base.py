"""The protocol that every kind of algebra follows, and the elements of an algebra."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from numbers import Number
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse as sp

from symalg.algebra import numbers
from symalg.algebra.arithmetic import Arithmetic
from symalg.algebra.exact_blocks import ExactBlocks
from symalg.algebra.invariance import read_entries
from symalg.algebra.postponed import MOST_FACTORS, Exact, Postponed, evaluated, factors
from symalg.algebra.ratios import Ratios
from symalg.display.shown import Shown
from symalg.errors import InputError, NotInvariantError
from symalg.linalg.hermitian import embed

if TYPE_CHECKING:
    from symalg.algebra.coherent.axioms import Colouring
    from symalg.algebra.exact.characters import CharacterTable
    from symalg.display.markup import Table
    from symalg.groups.permutation_group import PermutationGroup
    from symalg.groups.young.pairs import CosetPairs

# The dimension up to which an element shows all its coefficients.
_MOST_SHOWN = 1000


@dataclass(frozen=True, eq=False)
class Element(Shown):
    """The matrix Σ coefficients[k] B_k, where B_k is the basis of ``algebra``.

    Elements add, scale, multiply (``@``) and transpose (``.T``) like matrices, exactly if the
    coefficients are integers or fractions. A sum, multiple or product that involves floats shows
    floats, and enters a problem with its exact value. Only `toarray` builds the n × n matrix.
    """

    algebra: "Algebra"
    coefficients: np.ndarray
    #: The exact values, if ``coefficients`` holds them rounded.
    _exact: Exact | None = None

    # NumPy scalars must defer to our operators, and not expand the matrix.
    __array_ufunc__ = None

    @classmethod
    def rounding(cls, algebra: "Algebra", exact: Ratios) -> "Element":
        """Return the element with these coefficients, shown as floats."""
        return cls(algebra, exact.floats(), exact)

    @property
    def ratios(self) -> Ratios:
        """The coefficients as they were stated."""
        return evaluated(self._stated())

    def _stated(self) -> Exact:
        if self._exact is None:
            return Ratios.of(self.coefficients)
        # The user may have written into the coefficients since.
        if (unchanged := self._exact.floats() == self.coefficients).all():
            return self._exact
        exact = evaluated(self._exact).fractions()
        return Ratios.of(np.where(unchanged, exact, self.coefficients))

    def _derived(
        self,
        operation: Callable[..., Ratios],
        operands: tuple[Exact, ...],
        in_floats: Callable[[], np.ndarray],
    ) -> "Element":
        """Return the result of a linear operation, which waits if an operand does."""
        if all(isinstance(own, Ratios) for own in operands):
            return Element.rounding(self.algebra, operation(*operands))
        shown, count = in_floats(), max(map(factors, operands))
        return Element(self.algebra, shown, Postponed(operation, operands, shown, count))

    @property
    def unrounded(self) -> np.ndarray:
        """The same as an array, in which a float is the rational that it is."""
        return self.coefficients if self._exact is None else self.ratios.fractions()

    def would_round(self, other: np.ndarray) -> bool:
        """Return whether arithmetic with these numbers is in floats, and could be exact."""
        arrays = self.coefficients, other
        in_floats = any(array.dtype.kind == "f" for array in arrays)
        return in_floats and self.algebra.exact and all(map(numbers.are_ratios, arrays))

    @property
    def T(self) -> "Element":
        """The transpose."""
        return self._moved(self.algebra.transpose)

    def _moved(self, move: Callable[[np.ndarray], np.ndarray]) -> "Element":
        """Apply a signed permutation of the coefficients, which rounds nothing."""
        moved = move(self.coefficients)
        if self._exact is None or not self.would_round(moved):
            return Element(self.algebra, moved)
        return self._derived(partial(_moved_ratios, move), (self._stated(),), lambda: moved)

    def trace(self) -> Any:
        """Return the trace of the n × n matrix."""
        return self.dot(self.algebra.identity)

    def dot(self, other: Any) -> Any:
        """Return the trace inner product tr(selfᵀ other)."""
        if not isinstance(other, Element):
            return other.dot(self) if hasattr(other, "algebra") else self.dot(self._like(other))
        weighted = numbers.times(self.coefficients, self.algebra.squared_norms)
        return numbers.total(numbers.times(weighted, self._like(other).coefficients))

    def minimal_polynomial(self) -> Any:
        """Return the monic polynomial of least degree that vanishes here, as a SymPy ``Poly``."""
        from symalg.algebra.exact import structure

        return structure.minimal_polynomial(
            self.algebra, self.algebra.identity.coefficients, self.coefficients
        )

    def toarray(self) -> np.ndarray:
        """Return the n × n matrix."""
        return self.algebra.matrix(self.coefficients)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self.toarray(), dtype=dtype)

    def __add__(self, other: Any) -> "Element":
        if isinstance(other, Number) and other == 0:
            return self
        if not isinstance(other, Element):
            return NotImplemented
        total = partial(numbers.add, self.coefficients, self._like(other).coefficients)
        if self.would_round(other.coefficients):
            return self._derived(Ratios.plus, (self._stated(), other._stated()), total)
        return Element(self.algebra, total())

    __radd__ = __add__

    def __neg__(self) -> "Element":
        return self._moved(np.negative)

    def __sub__(self, other: Any) -> "Element":
        return self + -other

    def __mul__(self, factor: Any) -> "Element":
        if not isinstance(factor, Number):
            return NotImplemented
        factor = numbers.number_array(factor)
        return self._scaled(factor, factor)

    __rmul__ = __mul__

    def __truediv__(self, divisor: Any) -> "Element":
        inverse = numbers.reciprocal(divisor)
        is_float = numbers.number_array(divisor).dtype == float
        return self._scaled(numbers.floats(inverse) if is_float else inverse, inverse)

    def _scaled(self, factor: np.ndarray, unrounded: np.ndarray) -> "Element":
        multiple = partial(numbers.times, self.coefficients, factor)
        if self.would_round(factor):
            return self._derived(Ratios.times, (self._stated(), Ratios.of(unrounded)), multiple)
        return Element(self.algebra, multiple())

    def __matmul__(self, other: Any) -> "Element":
        if not isinstance(other, Element):
            return NotImplemented
        x, y = self.coefficients, self._like(other).coefficients
        if not self.algebra.abstract and (numbers.has_roots(x) or numbers.has_roots(y)):
            product = self.algebra.exact_constants().multiply(x, y)
            return Element(self.algebra, numbers.expanded(product))
        product = self.algebra.multiply(x, y)
        if self.would_round(y) and numbers.are_ratios(product):
            operands = self._stated(), other._stated()
            if (count := sum(map(factors, operands))) <= MOST_FACTORS:
                exact = Postponed(partial(_product, self.algebra), operands, product, count)
                return Element(self.algebra, product, exact)
        return Element(self.algebra, product)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Element):
            return NotImplemented
        return other.algebra is self.algebra and np.array_equal(
            self.coefficients, other.coefficients
        )

    def _displayed(self) -> "Table":
        from symalg.display.algebras import element_table

        return element_table(self, _MOST_SHOWN)

    def __repr__(self) -> str:
        text = np.array2string(
            self.coefficients, precision=6, threshold=_MOST_SHOWN, prefix="Element("
        )
        return f"Element({text})"

    def _like(self, other: Any) -> "Element":
        if isinstance(other, Element) and other.algebra is not self.algebra:
            raise InputError("the two elements belong to different algebras")
        return self.algebra.element(other)


def _moved_ratios(move: Callable[[np.ndarray], np.ndarray], x: Ratios) -> Ratios:
    return x._replace(integers=move(x.integers))


def _product(algebra: "Algebra", x: Ratios, y: Ratios) -> Ratios:
    product = algebra.multiply(x.integers, y.integers)
    if numbers.has_roots(product):  # No proof is about such structure constants.
        return Ratios.of(algebra.multiply(x.floats(), y.floats()))
    whole = Ratios.of(product)
    return Ratios(whole.integers, whole.denominator * x.denominator * y.denominator)


class Algebra(Arithmetic, Shown):
    """A real *-algebra of n × n matrices that holds the identity, seen through coefficients.

    A matrix is Σ x_k B_k, for an orthogonal basis B_k. The methods on plain arrays x of
    coefficients are inherited from `Arithmetic`; `element` gives an object with operators.

    Attributes
    ----------
    order, dimension
        The order n of the matrices, and the number d of basis matrices.
    exact
        Whether the structure constants are known without rounding, as a proof needs.
    squared_norms
        ⟨B_k, B_k⟩ for each k. For an orbital, this is its number of pairs.
    transposed
        For each k, the number of the basis matrix ±B_kᵀ.
    """

    #: The group whose orbitals are the basis, if the algebra was built from one.
    group: "PermutationGroup | None" = None
    #: Whether it holds a `group` already, and need not build one on request.
    lists_group: bool = False
    #: The two factors of a tensor product.
    factors: tuple["Algebra", ...] = ()
    #: The colours of all pairs, if the algebra was built from them.
    colouring: "Colouring | None" = None
    #: Whether it is given by its structure constants alone.
    abstract: bool = False
    #: Whether `is_schurian` holds by construction, and needs no search.
    known_schurian: bool = False

    @property
    @abstractmethod
    def identity(self) -> Element:
        """The identity matrix."""

    @property
    def exact_blocks(self) -> ExactBlocks | None:
        """The blocks in integers, if a formula gives them."""
        return None

    @property
    def group_order(self) -> int | None:
        """The order of `group`, if there is one and it is quick to prove."""
        return None

    @property
    def coset_pairs(self) -> "CosetPairs | None":
        """The basis as double cosets in a product of symmetric groups, if it is known as such."""
        return None

    def definition(self) -> dict[str, Any]:
        """Return the algebra's ``kind``, and the numbers, arrays and algebras that determine it."""
        c, norms = self.exact_constants(), self.squared_norms
        at = np.column_stack([c.i, c.j, c.k])
        return {"kind": "constants", "squared_norms": norms, "positions": at, "values": c.values}

    @property
    def all_ones(self) -> Element:
        """The all-ones matrix."""
        if not self.coherent:
            raise InputError("only an algebra of 0-1 matrices is known to hold the all-ones matrix")
        return Element(self, np.ones(self.dimension, dtype=np.int64))

    def element(self, source: Any) -> Element:
        """Return the element given by d coefficients, an n × n matrix or a function of (i, j).

        Raises
        ------
        NotInvariantError
            If the matrix or the function does not lie in the algebra.
        """
        if isinstance(source, Element):
            return source if source.algebra is self else self._adopted(source)
        if self.doubled and np.shape(source) == (self.order // 2,) * 2:
            source = embed(source)
        if callable(source):
            return self._read_entries(source)
        array = source if sp.issparse(source) else numbers.number_array(source, "the element")
        if array.shape == (self.dimension,) and not sp.issparse(array):
            return Element(self, array.copy())
        if array.shape == (self.order, self.order):
            return self._read_entries(array)
        raise InputError(
            f"an element is {self.dimension} coefficients or a matrix of order {self.order}, "
            f"not an array of shape {array.shape}"
        )

    def _adopted(self, foreign: Element) -> Element:
        """Return an element of another algebra of the same order as one of this."""
        found, unrounded = self.element(foreign.toarray()), foreign.unrounded
        if unrounded is not foreign.coefficients:
            # If it lies here only up to rounding, the floats' nearest element stands for it.
            with suppress(NotInvariantError):
                exact = self.element(foreign.algebra.matrix(unrounded)).ratios
                return Element.rounding(self, exact)
        return found

    def _read_entries(self, source: Any) -> Element:
        """Return the element for a dense or sparse matrix, or of a function of (i, j)."""
        if self.abstract:
            raise InputError("this algebra is given without its n × n matrices; give coefficients")
        found = read_entries(self, source)
        return Element.rounding(self, found) if isinstance(found, Ratios) else Element(self, found)

    def regular_representation(self, exact: bool = False) -> Sequence[Any]:
        """Return the matrices L_i of the regular *-representation, each d × d and sparse.

        With D_i = B_i/‖B_i‖, D_i D_j = Σ_k L_i[k, j] D_k. The map D_i ↦ L_i keeps products and
        transposes, so Σ x_i D_i ⪰ 0 exactly when Σ x_i L_i ⪰ 0 (de Klerk, Pasechnik and
        Schrijver). With ``exact`` they are SymPy matrices, with exact square roots.
        """
        if exact:
            from symalg.algebra.exact import structure

            return structure.exact_regular_representation(self)
        constants, norms, d = self.structure_constants(), self.norms, self.dimension
        order = np.argsort(constants.coords[0], kind="stable")
        i, j, k = (axis[order] for axis in constants.coords)
        values = constants.data[order].astype(float) * norms[k] / (norms[i] * norms[j])
        parts = map(slice, *np.searchsorted(i, [np.arange(d), np.arange(1, d + 1)]))
        return [sp.coo_array((values[part], (k[part], j[part])), shape=(d, d)) for part in parts]

    @property
    def is_homogeneous(self) -> bool:
        """Whether every matrix has a constant diagonal, as in an association scheme."""
        return bool(np.count_nonzero(self.identity.coefficients != 0) == 1)

    @cached_property
    def is_commutative(self) -> bool:
        """Whether all matrices of the algebra commute."""
        if self.is_symmetric:
            return True
        if self.dimension > self.order or (self.coherent and not self.is_homogeneous):
            return False
        if self.exact:  # One pair that does not commute spares the structure constants.
            x, y = np.random.default_rng(0).integers(100, size=(2, self.dimension))
            if not np.array_equal(self.multiply(x, y), self.multiply(y, x)):
                return False
        return self.exact_constants().is_commutative()

    @cached_property
    def is_schurian(self) -> bool:
        """Whether the basis of this coherent algebra is the orbitals of a group."""
        if self.known_schurian:
            return True
        raise InputError("only an algebra of 0-1 matrices can be Schurian")

    @cached_property
    def loop_colours(self) -> np.ndarray:
        """In a coherent algebra, the colour of (x, x) for the pairs (x, y) of each colour."""
        labels = self.identity.coefficients * np.arange(self.dimension)
        return self.multiply(labels, self.all_ones.coefficients).astype(np.int64)

    @cached_property
    def valencies(self) -> np.ndarray:
        """The number of ones in a nonzero row of each basis matrix of a coherent algebra."""
        if not self.coherent:
            raise InputError("only 0-1 matrices and their intersection numbers have valencies")
        return numbers.number_array(self.squared_norms // self.squared_norms[self.loop_colours])

    def centre(self) -> list[Element]:
        """Return an exact basis of the elements that commute with all others."""
        from symalg.algebra.exact import structure

        return [Element(self, x) for x in structure.centre(self.exact_constants())]

    def character_table(self) -> "CharacterTable":
        """Return the complex irreducible characters, as exact algebraic numbers.

        Examples
        --------
        >>> from symalg import centralizer
        >>> table = centralizer([[1, 2, 3, 4, 0], [0, 4, 3, 2, 1]]).character_table()
        >>> table.values[1, 1], table.multiplicities
        (-1/2 + sqrt(5)/2, (1, 2, 2))
        """
        from symalg.algebra.exact import characters

        return characters.character_table(self, self.identity.coefficients)

    def _displayed(self) -> "Table":
        from symalg.display.algebras import algebra_table

        return algebra_table(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(order={self.order}, dimension={self.dimension})"
