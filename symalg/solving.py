"""Running the solver on a reduced problem: judged on the user's problem, recorded and saved."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from symalg.problems.cone import Block
from symalg.problems.data import ProblemData
from symalg.problems.problem import Point, dense
from symalg.problems.solution import Errors, Ray, Solution, Status, assess
from symalg.reduction.base import Reduction
from symalg.reduction.forms import Statement
from symalg.reduction.generation import Generation
from symalg.runtime.checkpoints import Arrays, Checkpoint
from symalg.runtime.progress import stage
from symalg.solver.driver import solve_problem
from symalg.solver.settings import Iterate, Outcome, Settings

log = logging.getLogger(__name__)

# Reduced costs of this accuracy are enough to choose the next variables.
_ROUGH = 1e-3
# Between two saved iterates, the solver runs this many times as long as saving took.
_WORK_PER_SAVE = 10


def solve_reduced(
    reduction: Reduction, settings: Settings, enough: Callable[[Any], bool] = lambda point: False
) -> Solution:
    """Solve ``reduction.problem`` until its lifted point is optimal, or is ``enough``."""

    # The solver mostly returns the point that it had judged last.
    @lru_cache(maxsize=1)
    def lifted(point: Point) -> Solution:
        with stage("lift"):
            return assess(reduction.original, reduction.lift_point(point), settings.tolerance)

    def judge(point: Point) -> float:
        return 0.0 if enough(lifted(point).point) else lifted(point).errors.worst

    journal = _Journal(reduction.problem.data, settings)
    outcome = journal.finished()
    if outcome is None:
        settings = replace(settings, observer=journal.observe, start=journal.start())
        with stage("solve"):
            outcome = solve_problem(reduction.problem, settings, judge)
        journal.finish(outcome)
    solution = lifted(outcome.point)
    cut_short = outcome.limited and solution.status == Status.INACCURATE
    return replace(
        solution,
        status=Status.LIMIT if cut_short else solution.status,
        method=outcome.method,
        iterations=outcome.iterations,
        facts=reduction.facts,
        steps=reduction.steps,
        history=tuple(journal.history),
    )


def solve_on_demand(
    generations: list[Generation],
    reduce: Callable[[Statement | None], Reduction],
    settings: Settings,
) -> Solution:
    """Solve in rounds that leave out less and less; if none succeeds, solve the whole problem.

    Every round is judged on the whole problem, so the last is checked against all of it.
    """
    rounds: list[Solution] = []
    for generation in generations:
        current = replace(settings, tolerance=max(settings.tolerance, _ROUGH))
        while generation.pays:
            log.debug("round %d", len(rounds) + 1)
            last = solve_reduced(reduce(generation.statement()), current, generation.wanted)
            rounds.append(last)
            decided = last.status != Status.INACCURATE
            if last.status == Status.LIMIT or (decided and current is settings):
                return _joined(rounds, f"inequalities generated on demand, in {len(rounds)} rounds")
            if wanted := generation.wanted(last.point):
                generation.extend(last.point)
            elif current is settings:
                break
            if decided or not wanted:
                current = settings
    return _joined([*rounds, solve_reduced(reduce(None), settings)])


def _joined(rounds: list[Solution], *steps: str) -> Solution:
    return replace(
        rounds[-1],
        iterations=sum(solution.iterations for solution in rounds),
        history=tuple(errors for solution in rounds for errors in solution.history),
        steps=rounds[-1].steps + steps,
    )


class _Journal:
    """Keeps the history of one run of the solver, and saves its latest iterate and its result."""

    def __init__(self, data: ProblemData, settings: Settings) -> None:
        self.history: list[Errors] = []
        self._data, self._next_save = data, 0.0
        self._iterate = Checkpoint("iterate", _subject(data, settings))
        self._solution = Checkpoint("solution", _subject(data, settings))

    def start(self) -> Iterate | None:
        return self._iterate.load(
            lambda arrays: Iterate(
                _split(arrays["X"], self._data.blocks) if "X" in arrays else None,
                arrays["y"].reshape(self._data.rhs.shape),
                _split(arrays["Z"], self._data.blocks),
            )
        )

    def observe(self, iterate: Iterate) -> None:
        assert iterate.errors is not None
        self.history.append(iterate.errors)
        if iterate.iteration and (began := time.monotonic()) >= self._next_save:
            matrices = {"X": iterate.X, "Z": iterate.Z}
            self._iterate.save(
                lambda: (
                    {"y": iterate.y}
                    | {
                        name: _join(blocks)
                        for name, blocks in matrices.items()
                        if blocks is not None
                    }
                )
            )
            self._next_save = began + (1 + _WORK_PER_SAVE) * (time.monotonic() - began)

    def finish(self, outcome: Outcome) -> None:
        if outcome.limited:
            return
        point = outcome.point
        self._solution.save(
            lambda: {
                "X": _join(point.x),
                "y": point.y,
                "ray": np.array(point.ray.name.lower() if point.ray else ""),
                "method": np.array(outcome.method),
                "iterations": np.array(outcome.iterations),
            }
        )
        self._iterate.discard()

    def finished(self) -> Outcome | None:
        def restore(arrays: Arrays) -> Outcome:
            ray = Ray[name.upper()] if (name := str(arrays["ray"])) else None
            y = arrays["y"].reshape(self._data.rhs.shape)
            point = Point(_split(arrays["X"], self._data.blocks), y, ray)
            return Outcome(point, str(arrays["method"]), int(arrays["iterations"]), False)

        return self._solution.load(restore)


def _subject(data: ProblemData, settings: Settings) -> Iterator[Any]:
    yield from (settings.method, settings.tolerance, data.sign, data.objective, data.rhs)
    yield [f"{block.kind.name} {block.size}" for block in data.blocks]
    yield from (data.entries.block, data.entries.row, data.entries.column)
    yield from (data.constraints.indptr, data.constraints.indices, data.constraints.data)
    for block, factors in sorted(data.factors.items()):
        yield from (block, factors.vectors, factors.weights, factors.owners)


def _join(blocks: Sequence[Any]) -> np.ndarray:
    return np.concatenate([np.zeros(0), *(dense(block).ravel() for block in blocks)])


def _split(joined: np.ndarray, blocks: Sequence[Block]) -> list[np.ndarray]:
    shapes = [(block.size,) * (1 + block.is_matrix) for block in blocks]
    parts = np.split(joined, np.cumsum([np.prod(shape) for shape in shapes], dtype=int)[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=False)]
