"""A certificate as symalg's users hold it, and the calls of the checker that make one."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from symalg.checker import machine
from symalg.checker.certificate import FORMAT, VERSION, check, read, state
from symalg.checker.claims import Claim
from symalg.checker.errors import Malformed, Rejected, TooLarge
from symalg.checker.record import Record
from symalg.display.digits import ratio
from symalg.display.shown import Shown
from symalg.errors import CertificateError, FormatError, TooLargeError
from symalg.formats.plain.text import FilePath
from symalg.runtime.executors import spread
from symalg.runtime.memory import memory_limit
from symalg.runtime.output import atomic_output

if TYPE_CHECKING:
    from symalg.display.markup import Table

NAME = "the new certificate"


@dataclass(frozen=True, eq=False, repr=False)
class Certificate(Shown):
    """A proof that an optimum is at most or at least a rational number, or of infeasibility.

    Attributes
    ----------
    sense
        ``"upper"``, ``"lower"`` or ``"infeasible"``.
    bound
        None in a proof of infeasibility.
    claim
        What is proven, in words. The file does not hold it: `verify` derives it again.
    problem, witness
        The statement and its proof, as they stand in the file.
    optimum
        With ``exact=True``: the optimum as a SymPy number, proven from both sides. Otherwise, or
        if no small number field holds an optimal pair, None.
    primal, dual
        That pair in SymPy: the variables in the shapes of a solution's ``X``, and the named tuple
        ``(y, Z)``. An element of an algebra is the column of its coefficients.
    enclosure
        With ``exact=True`` and no ``optimum``: the lower and the upper bound that are proven.
    """

    sense: str
    bound: Fraction | None
    claim: str
    problem: Mapping[str, Any]
    witness: Mapping[str, Any]
    _infeasible: str | None = None
    _version: int = VERSION
    _optimum: Mapping[str, Any] | None = None
    _opposite: Mapping[str, Any] | None = None

    @property
    def optimum(self) -> Any:
        return self._symbolic and self._symbolic.optimum()

    @cached_property
    def primal(self) -> Any:
        return self._symbolic and self._symbolic.primal(*self._pair())

    @cached_property
    def dual(self) -> Any:
        return self._symbolic and self._symbolic.dual(*self._pair()[1:])

    @property
    def enclosure(self) -> tuple[Fraction, Fraction] | None:
        if self._opposite is None or self.bound is None:
            return None
        other = Fraction(self._opposite["bound"])
        return (other, self.bound) if self.sense == "upper" else (self.bound, other)

    @cached_property
    def _symbolic(self) -> Any:
        if self._optimum is None:
            return None
        from symalg.prover.optimum.symbolic import Symbolic

        return Symbolic(Record(self._optimum, NAME))

    def _pair(self) -> tuple[Claim, Any, Record]:
        from symalg.checker.optimum import program_of

        claim, witness = stated(self.problem), Record(self.witness, NAME)
        with checking():
            return claim, program_of(claim, witness), witness

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON object of the file."""
        bound = self.bound
        return {
            "format": FORMAT,
            "version": self._version,
            "sense": self.sense,
            **({"infeasible": self._infeasible} if bound is None else {"bound": ratio(bound)}),
            **({} if self._optimum is None else {"optimum": self._optimum}),
            "problem": self.problem,
            "witness": self.witness,
            **({} if self._opposite is None else {"opposite": self._opposite}),
        }

    def write(self, path: FilePath) -> None:
        """Write the certificate as JSON."""
        with atomic_output(path) as stream:
            stream.write(json.dumps(self.to_dict(), separators=(",", ":")) + "\n")

    def _displayed(self) -> "Table":
        from symalg.display.results import certificate_table

        return certificate_table(self)

    def __repr__(self) -> str:
        return f"Certificate({self.claim!r})"


@contextmanager
def checking() -> Iterator[None]:
    """Lend the checker our limit on memory and our executor, and raise its errors as ours."""
    memory, runner = machine.MEMORY.set(memory_limit()), machine.RUNNER.set(spread)
    try:
        yield
    except Rejected as error:
        raise CertificateError(str(error)) from None
    except (OverflowError, RecursionError) as error:
        raise CertificateError(f"its statement does not hold: {error}") from None
    except Malformed as error:
        raise FormatError(*error.args) from None
    except TooLarge as error:
        raise TooLargeError(str(error)) from None
    finally:
        machine.MEMORY.reset(memory)
        machine.RUNNER.reset(runner)


def stated(problem: Mapping[str, Any]) -> Claim:
    """Return the checker's own statement of a problem, built as `verify` will build it."""
    with checking():
        return state(Record(problem, NAME))


def checked(draft: Certificate, claim: Claim) -> Certificate:
    """Return a certificate with its claim in words, once the checker has accepted its file."""
    with checking():
        return replace(draft, claim=check(read(draft.to_dict(), NAME), claim))


def enclosing(first: Certificate, second: Certificate) -> Certificate:
    """Return the proofs of a problem's two sides as one certificate."""
    opposite = {key: second.to_dict()[key] for key in ("sense", "bound", "witness")}
    return replace(first, claim=f"{first.claim}; and {second.claim}", _opposite=opposite)


def accepted(
    problem: Mapping[str, Any],
    witness: Mapping[str, Any],
    sense: str | None = None,
    infeasible: str | None = None,
    rounded: Callable[[Fraction, str], Fraction] | None = None,
    claim: Claim | None = None,
) -> Certificate:
    """Return the certificate of what, by the checker, a witness proves.

    ``sense`` is by default the safe side. ``infeasible`` is "primal" or "dual" for a proof of that.
    ``rounded`` may round the bound outwards. ``claim`` saves stating the problem again.
    """
    claim = claim or stated(problem)
    with checking():
        record = Record(witness, NAME, "witness.")
        if infeasible is not None:
            words = claim.refuted(infeasible, record)
            return Certificate("infeasible", None, words, problem, witness, infeasible)
        sense = sense or claim.sense
        safe = sense == claim.sense
        bound = claim.proven(record) if safe else claim.attained(record)
        if rounded is not None:
            bound = (max if sense == "upper" else min)(bound, rounded(bound, sense))
        words = claim.words(bound) if safe else claim.attained_words(bound)
    return Certificate(sense, bound, words, problem, witness)
