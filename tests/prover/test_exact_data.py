"""A certificate states the numbers that the user stated, with no rounding on the way."""

import json
import pickle
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
import sympy
from click.testing import CliRunner

import symalg
from symalg.cli.main import program
from symalg.formats.plain.rationals import written
from symalg.prover.statements import describe_algebra, describe_invariant

TINY = Fraction(1, 10**400)
rational = np.frompyfunc(Fraction, 1, 1)


@pytest.fixture(scope="module")
def complete():
    return symalg.centralizer([[1, 2, 3, 4, 5, 0], [1, 0, 2, 3, 4, 5]])


def stated(expression):
    """Return the coefficients and the constant that a certificate gives for an objective."""
    problem = symalg.InvariantProblem(maximize=expression)
    record = describe_invariant(problem)["objective"]
    coefficients = [0] * len(problem.norms)
    for (_, column), value in zip(record["positions"], record["values"], strict=True):
        coefficients[column] += Fraction(value)
    return [*coefficients, Fraction(record["constants"][0])]


def objective(**arguments):
    entries = pickle.loads(pickle.dumps(symalg.Problem(**arguments))).data.exact().entries
    return {(row, column): value for matrix, _, row, column, value in entries if not matrix}


def scaled_complete_graph(scale):
    """The algebra of K_12 with the basis I and scale · (J - I)."""
    constants = [[[1, 0], [0, 1]], [[0, 1], [11 * scale**2, 10 * scale]]]
    return symalg.explicit_algebra(constants, [12, 132 * scale**2])


@pytest.mark.parametrize("scale", [TINY, 1 + Fraction(1, 10**30), 10**400])
def test_a_tensor_product_keeps_its_constants(scale):
    product = symalg.tensor_product(scaled_complete_graph(scale), symalg.explicit_algebra([[[1]]]))
    assert product.exact_constants().values.tolist() == [1, 1, 1, 11 * scale**2, 10 * scale]


def test_a_constant_that_underflows_proves_nothing():
    """With the constants rounded, 0 would pass for a lower bound on a minimum of -5/6."""
    small = Fraction(1, 10**401)
    factors = scaled_complete_graph(small), symalg.explicit_algebra([[[1]]])
    costs = {"constants": [0], "positions": [[0, 0], [0, 1]], "values": written([12, -22 * small])}
    problem = {
        "kind": "invariant",
        "algebras": [describe_algebra(symalg.tensor_product(*factors))],
        "variables": [{"algebra": 0, "semidefinite": True, "nonnegative": []}],
        "objective": costs,
        "constraints": [
            {"equality": True, "constants": [-1], "positions": [[0, 0]], "values": [12]}
        ],
        "matrices": [],
    }
    root = {"exponent": 0, "integers": [0, 0]}
    certificate = {"format": "symalg-certificate", "version": 1, "sense": "lower", "bound": 0}
    witness = {"kind": "gram", "multipliers": [0], "matrices": [{"root": root}]}
    with pytest.raises(symalg.CertificateError):
        symalg.verify(certificate | {"problem": problem, "witness": witness})


def test_a_float_in_an_inner_product_is_not_rounded(complete):
    rows = [(np.eye(6, dtype=int), 1), (np.full((6, 6), 0.1), 0)]
    problem = symalg.InvariantProblem(complete, maximize=np.eye(6, dtype=int), equalities=rows)
    certificate = symalg.verify(symalg.certify(problem), problem)
    values = list(map(Fraction, certificate.problem["constraints"][1]["values"]))
    assert values == [6 * Fraction(0.1), 30 * Fraction(0.1)]
    assert 1 <= certificate.bound < 1.00001


@pytest.mark.parametrize("seed", range(40))
def test_expressions_agree_with_rational_arithmetic(seed):
    random = np.random.default_rng(seed)
    numbers = [0.1, -0.7, 3, Fraction(1, 3), 2**70 + 1, 1e-30, 3.0]
    x = expression = symalg.Variable(3)
    exact = rational(np.eye(3, 4, dtype=int))
    for step in random.integers(5, size=8):
        given = [[numbers[k] for k in row] for row in random.integers(len(numbers), size=(3, 3))]
        values = rational(np.array(given, dtype=object))
        if step == 0:
            expression, exact = given @ expression, values @ exact
        elif step == 1:
            expression, exact = expression * given[0], exact * values[0][:, None]
        elif step == 2:
            expression, exact = expression / given[0][0], exact / values[0, 0]
        elif step == 3:
            expression, exact = expression + given[0], exact + np.outer(values[0], [0, 0, 0, 1])
        else:
            expression = expression - given[0][0] * x
            exact = exact - values[0, 0] * np.eye(3, 4, dtype=int).astype(object)
    assert stated(expression.sum()) == exact.sum(axis=0).tolist()
    floats = symalg.InvariantProblem(maximize=expression.sum()).form.objective
    assert floats == pytest.approx(exact.sum(axis=0)[:3].astype(float), rel=1e-12, abs=0)


def test_the_solver_sees_what_cancels_and_what_underflows():
    x = symalg.Variable()
    for expression in (1e20 * x + x - 1e20 * x, x * 2.0**-600 * 2.0**-600 * 2**1200):
        assert symalg.InvariantProblem(maximize=expression).form.objective == [1]
    problem = symalg.InvariantProblem(minimize=x, constraints=[x >= 1, x * 1e-200 * 1e-200 <= 0])
    with pytest.raises(symalg.InputError, match="scale it"):
        symalg.solve(problem)


def test_sums_and_multiples_of_elements_enter_exactly(complete):
    one, ones, X = complete.identity, complete.all_ones, symalg.MatrixVariable(complete)
    element = -(0.1 * (3 * one + ones) + ones * Fraction(1, 3)).T / 7.0
    a, b = (-(k * Fraction(0.1) + Fraction(1, 3)) / 7 for k in (4, 1))
    assert element.coefficients.tolist() == [float(a), float(b)]
    assert stated(X.dot(element)) == [6 * a, 30 * b, 0]
    assert stated((X + element).trace()) == [6, 0, 6 * a]
    assert stated((symalg.Variable() * element).trace()) == [6 * a, 0]
    product = symalg.tensor_product(complete, complete)
    assert product.kron(element, element).unrounded.tolist() == [a * a, a * b, a * b, b * b]
    cyclic = symalg.centralizer([[1, 2, 3, 4, 5, 0]])
    assert cyclic.element(element).unrounded.tolist() == [a, b, b, b, b, b]
    element.coefficients[0] = 2
    assert stated(X.dot(element)) == [12, 30 * b, 0]


@pytest.mark.parametrize(
    "algebra",
    [
        symalg.centralizer([[1, 2, 0, 4, 5, 3]]),
        symalg.terwilliger_algebra(3),
        symalg.tensor_product(symalg.hamming_algebra(2), scaled_complete_graph(Fraction(1, 3))),
    ],
    ids=repr,
)
def test_products_of_elements_enter_exactly(algebra):
    def formula(a, b, c):
        return -((a @ b.T - c) @ a * Fraction(2, 3)).T / 7 + a @ algebra.identity

    values = np.random.default_rng(0).standard_normal((3, algebra.dimension))
    given = [algebra.element(row) for row in values]
    found, exact = formula(*given), formula(*map(algebra.element, rational(values)))
    given[0].coefficients[0] = 5  # This comes too late to change the product.
    assert found.coefficients == pytest.approx(exact.coefficients.astype(float))
    assert pickle.loads(pickle.dumps(found)).unrounded.tolist() == exact.coefficients.tolist()
    X = symalg.MatrixVariable(algebra)
    assert stated(X.dot(found)) == stated(X.dot(exact))


def test_a_product_that_cancels_in_floats_is_stated_whole(complete):
    a = complete.identity * (1 + 2.0**-40)
    rest = a @ a - complete.identity * (1 + 2.0**-39)
    assert stated(symalg.MatrixVariable(complete).dot(rest)) == [Fraction(6, 2**80), 0, 0]


def test_long_computations_with_products_end(complete):
    a = power = complete.all_ones / 6.0
    for _ in range(30):  # The exact value would have 2³⁰ factors.
        power = power @ power
    assert power.unrounded.astype(float) == pytest.approx(1 / 6)
    assert sum(a @ a for _ in range(1500)).unrounded.tolist() == [250, 250]
    root = symalg.explicit_algebra([[[1, 0], [0, 1]], [[0, 1], [1, sympy.sqrt(2)]]], [2, 2])
    b = root.element([0, 0.5])
    assert (b @ b).unrounded.astype(float) == pytest.approx([0.25, 2**0.5 / 4])


@pytest.mark.parametrize("form", [np.array, sp.csr_array, lambda m: lambda i, j: m[i, j]])
@pytest.mark.parametrize("words", [False, True])
def test_a_matrix_that_is_invariant_up_to_rounding_keeps_its_inner_products(form, words):
    factor = symalg.hamming_algebra(1) if words else symalg.centralizer([[1, 0]])
    algebra, matrix = symalg.tensor_product(factor, factor), np.full((4, 4), 0.3)
    matrix[2, 3] = 0.1 + 0.2
    found = stated(symalg.MatrixVariable(algebra).dot(form(matrix)))
    assert sum(found) == rational(matrix).sum()


@pytest.mark.parametrize(
    ("value", "exact"),
    [
        (2**53 + 1, 2**53 + 1),
        (Fraction(1, 3), Fraction(1, 3)),
        (sympy.Rational(1, 3), Fraction(1, 3)),
        (Decimal("0.1"), Fraction(1, 10)),
        (np.longdouble(1) / 3, Fraction(*(np.longdouble(1) / 3).as_integer_ratio())),
        (TINY, TINY),
    ],
)
def test_a_number_beside_a_float_stays_what_it_is(value, exact):
    assert objective(maximize=[[value, 0], [0, 0.5]]) == {(0, 0): exact, (1, 1): 0.5}
    assert objective(maximize=symalg.LowRank([value, 0.5], [3]))[0, 0] == 3 * exact**2
    problem = symalg.Problem(maximize=np.eye(2), inequalities=[(np.eye(2), value)], offset=value)
    assert (*problem.data.exact().rhs, problem.data.exact().offset) == (exact, exact)
    assert stated([value, 0.5] @ symalg.Variable(2)) == [exact, 0.5, 0]


def test_repeated_entries_are_summed_exactly():
    for values in (np.array([0.1, 1e20, 0.2, -1e20]), np.full(4, 100, np.int8), np.full(4, 2**62)):
        matrix = sp.coo_array((values, ([0] * 4, [0] * 4)), shape=(2, 2))
        total = sum(map(Fraction, values.tolist()))
        assert objective(maximize=matrix) == {(0, 0): total}
        assert symalg.Problem(maximize=matrix).data.objective == [float(total)]


def test_a_matrix_that_is_symmetric_up_to_rounding_counts_with_both_triangles():
    assert objective(maximize=[[1, 0], [1e-14, 0]]) == {(0, 0): 1, (0, 1): Fraction(1e-14) / 2}
    mean = (Fraction(0.3) + Fraction(0.1 + 0.2)) / 2
    hermitian = np.array([[0, 1 + 0.3j], [1 - (0.1 + 0.2) * 1j, 0]])
    assert objective(maximize=hermitian) == {(0, 1): 1, (1, 0): mean}


def test_edge_weights_are_not_rounded():
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from([(0, 1, 0.1), (0, 1, 0.2), (1, 2, 2**53 + 1)])
    assert symalg.graph(graph).edge_weights.tolist() == [Fraction(0.1) + Fraction(0.2), 2**53 + 1]
    matrix = [[0, 0.5, 2**53 + 1], [0.5, 0, 0], [2**53 + 1, 0, 0]]
    assert symalg.graph(matrix).edge_weights.tolist() == [0.5, 2**53 + 1]


@pytest.mark.parametrize(
    ("name", "body", "entry"),
    [
        ("p.dat", "{{1, 0}, {0, 0}}\n{{1, 0}, {0, -1e-400}}", (1, 1, -TINY)),
        ("p.dat", "{{1, 0}, {0, 0}}\n{{1, 0}, {2e-400, 0}}", (0, 1, TINY)),
        ("p.dat-s", "0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 -1e-400", (1, 1, -TINY)),
        ("p.dat-s", "0 1 1 1 1\n1 1 1 1 1\n1 1 2 1 3e-400\n1 1 1 2 1e-400", (0, 1, 2 * TINY)),
    ],
)
def test_an_sdpa_file_keeps_its_tiny_entries(name, body, entry, tmp_path):
    (tmp_path / name).write_text(f"1\n1\n2\n1\n{body}\n")
    entries = symalg.read_problem(tmp_path / name).data.exact().entries
    assert sorted(entries) == [(0, 0, 0, 0, 1), (1, 0, 0, 0, 1), (1, 0, *entry)]


def test_a_matrix_that_would_vanish_is_refused(tmp_path):
    (tmp_path / "p.dat").write_text("1\n1\n-2\n1\n{-1, 0}\n{0, 1e-400}\n")
    with pytest.raises(symalg.FormatError, match="matrix 1 is too small"):
        symalg.read_problem(tmp_path / "p.dat")


@pytest.mark.parametrize("complement", [False, True])
def test_verify_says_when_the_proof_is_about_the_complement(complement, tmp_path):
    graph, proof = tmp_path / "g.g6", tmp_path / "c.json"
    nx.write_graph6(nx.cycle_graph(7), graph)
    symalg.certify(symalg.lovasz_theta(graph, complement=complement)).write(proof)
    words = ["verify", str(proof), "--against", str(graph)]
    text, keys = (CliRunner().invoke(program, words + more).stdout for more in ([], ["--json"]))
    assert text.endswith(f"the proof is about {'the complement of ' * complement}{graph}\n")
    assert json.loads(keys).get("complement", False) is complement
