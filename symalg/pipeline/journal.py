"""The history and the checkpoints of one run of the solver."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from symalg.problems.cone import Block
from symalg.problems.data import ProblemData
from symalg.problems.gram import Gram
from symalg.problems.problem import Point, dense
from symalg.problems.solution import Errors, Ray
from symalg.runtime.checkpoints import Arrays, Checkpoint, Throttle
from symalg.solver.backend import Iterate, Outcome


class History:
    """Keeps the history of one run of the solver, on a problem that has no blocks to save."""

    def __init__(self) -> None:
        self.history: list[Errors] = []

    def start(self) -> Iterate | None:
        return None

    def observe(self, number: int, errors: Errors, iterate: Callable[[], Iterate] | None) -> None:
        self.history.append(errors)

    def finish(self, outcome: Outcome) -> None:
        pass

    def finished(self) -> Outcome | None:
        return None


class Journal(History):
    """Keeps the history of one run of the solver, and saves its latest iterate and its result."""

    def __init__(self, data: ProblemData, method: str, tolerance: float) -> None:
        super().__init__()
        self._data, self._saving = data, Throttle()
        self._iterate = Checkpoint("iterate", _subject(data, method, tolerance))
        self._solution = Checkpoint("solution", _subject(data, method, tolerance))

    def start(self) -> Iterate | None:
        return self._iterate.load(
            lambda arrays: Iterate(
                _split(arrays["X"], self._data.blocks) if "X" in arrays else None,
                arrays["y"].reshape(self._data.rhs.shape),
                _split(arrays["Z"], self._data.blocks),
            )
        )

    def observe(self, number: int, errors: Errors, iterate: Callable[[], Iterate] | None) -> None:
        self.history.append(errors)
        if number and iterate:
            self._saving.run(lambda: self._iterate.save(lambda: _arrays(iterate())))

    def finish(self, outcome: Outcome) -> None:
        # A narrow factor is found again sooner than its square could be written.
        if outcome.limited or any(isinstance(block, Gram) for block in outcome.point.x):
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


def _subject(data: ProblemData, method: str, tolerance: float) -> Iterator[Any]:
    yield from (method, tolerance, data.sign, data.objective, data.rhs)
    yield [f"{block.kind.name} {block.size}" for block in data.blocks]
    yield from (data.entries.block, data.entries.row, data.entries.column)
    yield from (data.constraints.indptr, data.constraints.indices, data.constraints.data)
    for block, factors in sorted(data.factors.items()):
        yield from (block, factors.vectors, factors.weights, factors.owners)


def _arrays(iterate: Iterate) -> Arrays:
    primal = {} if iterate.X is None else {"X": _join(iterate.X)}
    return {"y": iterate.y, **primal, "Z": _join(iterate.Z)}


def _join(blocks: Sequence[Any]) -> np.ndarray:
    return np.concatenate([np.zeros(0), *(dense(block).ravel() for block in blocks)])


def _split(joined: np.ndarray, blocks: Sequence[Block]) -> list[np.ndarray]:
    shapes = [block.shape for block in blocks]
    parts = np.split(joined, np.cumsum([np.prod(shape) for shape in shapes], dtype=int)[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=False)]
