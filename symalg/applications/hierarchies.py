"""What the levels of moment hierarchies share: their size, and their statement."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from symalg.applications.discrete import check_size
from symalg.checker.moments.words import HIGHEST_LEVEL
from symalg.errors import TooLargeError
from symalg.groups.action import Action
from symalg.polynomials.hierarchy.problem import MomentProblem
from symalg.polynomials.hierarchy.relaxation import Relaxation
from symalg.polynomials.hierarchy.words import Terms, Word
from symalg.runtime.memory import require_memory
from symalg.wedderburn.decompose import regular_bytes

# Listing more words, or stating more entries, would take minutes before any solver began.
_MOST_WORDS, _MOST_ENTRIES = 300_000, 4_000_000
_ADVICE = "try a lower one"


def check_level(name: str, words: int, moments: int, group_order: int, how: str = "") -> None:
    """Refuse a level before its words are listed. No orbit is longer than the group's order.

    ``moments`` is a lower bound on their number, and ``how`` qualifies the number of ``words``.
    """
    size = f"{words:,}" if words < 10**15 else f"{Decimal(words):.1e}"
    subject = f"{name}, with a moment matrix of order {how}{size}"
    if words > _MOST_WORDS:
        raise TooLargeError(f"{subject}, is too large: the most is {_MOST_WORDS:,}; {_ADVICE}")
    if (entries := words**2 // group_order) > _MOST_ENTRIES:
        raise TooLargeError(
            f"{subject}, is too large: symmetry leaves at least {entries:,} entries, and the most "
            f"is {_MOST_ENTRIES:,}; {_ADVICE}"
        )
    require_memory(min(80 * words**2, regular_bytes(entries // 2)), f"{subject},", _ADVICE)
    check_size(subject, moments // group_order, _ADVICE, at_least=True)


def counted(question: MomentProblem, level: int) -> tuple[int, int, str]:
    """Return the number of words up to a level, a lower bound on the moments, and a qualifier."""
    reach = min(level, HIGHEST_LEVEL)
    counts = question.words.counts(2 * reach)
    if level > reach and counts[reach + 1]:
        raise TooLargeError(
            f"a moment matrix of order above {Decimal(sum(counts[: reach + 1])):.4g}, in words of "
            f"over {HIGHEST_LEVEL:,} letters, is too large; {_ADVICE}"
        )
    # A word shares its moment with its reverse.
    return sum(counts[: reach + 1]), sum(counts) // (1 if question.words.commute else 2), ""


def relaxed(
    name: str, question: MomentProblem, basis: Sequence[Word], action: Action
) -> Relaxation:
    """State a level, and refuse it if the solver lacks the memory."""
    relaxation = Relaxation(question, basis, action)
    check_size(name, max(len(relaxation.labels) - len(relaxation.equations), 0), _ADVICE)
    return relaxation


def group_facts(action: Action) -> dict[str, Any]:
    """Return the order of the whole group, of which a matrix may see only a part."""
    return {"group_order": order} if (order := action.order) else {}


def terms_data(polynomial: Terms) -> list[dict[str, Any]]:
    """Return a polynomial as a claim states it."""
    return [{"word": list(word), "value": c} for word, c in sorted(polynomial.items())]
