"""The invariant form of a finite matrix group: the average P of gᵀg over its elements."""

import numpy as np
from flint import fmpq_mat
from scipy.sparse.linalg import LinearOperator, lsqr

from symalg.errors import InputError
from symalg.groups.matrices.intertwiners import intertwiners
from symalg.linalg.exact.integers import from_flint, is_semidefinite
from symalg.linalg.exact.rationals import trace

#: Floats may miss an orthogonal matrix by this much.
NOISE = 1e-8
# Beyond this condition of the form, rounding would hide whether a group is finite.
_WORST_CONDITION = 1e12
_AVERAGES, _WORD_LENGTH = 12, 6

_NOT_FINITE = "the matrices do not generate a finite group: they keep no positive definite form"


def exact_form(gs: list[fmpq_mat]) -> fmpq_mat:
    """Return the form of rational matrices.

    Averaging keeps tr(PQ) for each Q with gQgᵀ = Q. So P is the invariant form with tr(PQ) = tr Q.
    """
    if any(abs(g.det()) != 1 for g in gs):
        raise InputError(_NOT_FINITE)
    duals, n = [g.inv().transpose() for g in gs], gs[0].nrows()
    forms, others = intertwiners(gs, duals), intertwiners(duals, gs)
    if not 0 < len(forms) == len(others):
        raise InputError(_NOT_FINITE)
    ps, qs = (fmpq_mat([x.entries() for x in own]) for own in (forms, others))
    traces = fmpq_mat([[trace(q)] for q in others])
    try:
        form = fmpq_mat(n, n, ((qs * ps.transpose()).solve(traces).transpose() * ps).entries())
    except ZeroDivisionError:
        raise InputError(_NOT_FINITE) from None
    symmetric = form == form.transpose()
    if not (symmetric and form.det() and is_semidefinite(from_flint(form.numer_denom()[0]))):
        raise InputError(_NOT_FINITE)
    return form


def rounded_form(gs: np.ndarray) -> np.ndarray:
    """Return a form that a stack of real matrices keeps up to `NOISE`.

    A few averages make the matrices nearly orthogonal. Least squares then gives the rest.
    """
    random, n = np.random.default_rng(0), gs.shape[1]
    frame, word = np.eye(n), np.eye(n)
    if abs(abs(np.linalg.eigvals(gs)) - 1).max() > NOISE**0.5:
        raise InputError(_NOT_FINITE)
    try:
        for turn in range(_AVERAGES + 2):
            if turn < _AVERAGES:
                for k in random.integers(len(gs), size=_WORD_LENGTH):
                    word = word @ gs[k]
                images = np.concatenate([gs, [word, np.eye(n)]])
                form = (images.mT @ images).mean(axis=0)
            else:
                form = _nearest_invariant(gs)
            step = np.linalg.cholesky(form).T
            back, frame = np.linalg.inv(step), step @ frame
            gs, word = step @ gs @ back, step @ word @ back
        condition = np.linalg.cond(frame) ** 2
    except np.linalg.LinAlgError:
        condition = np.inf
    if not (condition <= _WORST_CONDITION and abs(gs.mT @ gs - np.eye(n)).max() <= NOISE):
        raise InputError(f"{_NOT_FINITE} up to {NOISE:g}. Rounded entries need about 12 digits")
    frame /= np.linalg.svd(frame, compute_uv=False).min()
    return frame.T @ frame


def _nearest_invariant(gs: np.ndarray) -> np.ndarray:
    identity = np.eye(n := gs.shape[1])

    def forward(flat: np.ndarray) -> np.ndarray:
        return (gs.mT @ flat.reshape(n, n) @ gs - flat.reshape(n, n)).ravel()

    def backward(flat: np.ndarray) -> np.ndarray:
        return (gs @ flat.reshape(gs.shape) @ gs.mT - flat.reshape(gs.shape)).sum(axis=0).ravel()

    operator, rest = (
        LinearOperator((gs.size, n * n), forward, backward, dtype=float),
        forward(identity),
    )
    # Solving for the rounding in the entries would shrink the form to nothing.
    if (size := np.linalg.norm(rest)) <= NOISE / 100:
        return identity
    change = lsqr(
        operator, rest, atol=0, btol=NOISE / 100 / size, conlim=1e6, iter_lim=100 + 20 * n
    )
    form = identity - change[0].reshape(n, n)
    return (form + form.T) / 2
