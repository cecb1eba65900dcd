import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import symalg
from tests.outside import csdp_optimum, shared
from tests.program import program
from tests.published import CUTS, DATA

BOTH = pytest.mark.parametrize("bound_of", [symalg.maxcut_bound, symalg.partition_bound])


def solved(bound_of, graph, **options):
    bound = bound_of(graph, **options)
    assert bound.status == "optimal"
    if isinstance(graph, nx.Graph):
        side = bound.feasible_solution
        assert bound.feasible_value == pytest.approx(nx.cut_size(graph, side, weight="weight"))
        assert bound_of is symalg.maxcut_bound or abs(len(graph) - 2 * len(side)) <= 1
    return bound


def weighted(n, seed, least):
    graph, random = nx.gnp_random_graph(n, 0.6, seed), np.random.default_rng(seed)
    for edge in graph.edges:
        graph.edges[edge]["weight"] = int(random.integers(least, 9))
    return graph


@given(st.integers(1, 8), st.integers(0, 999), st.sampled_from([-8, 1]))
def test_the_optimum_lies_between_the_bound_and_the_cut(n, seed, least):
    graph = weighted(n, seed, least)
    cuts = [
        [nx.cut_size(graph, side, weight="weight") for side in itertools.combinations(graph, size)]
        for size in range(n // 2 + 1)
    ]
    heavy, light = solved(symalg.maxcut_bound, graph), solved(symalg.partition_bound, graph)
    assert heavy.feasible_value == max(map(max, cuts)) <= heavy.integer_bound
    assert light.feasible_value == min(cuts[-1]) >= light.integer_bound


@pytest.mark.parametrize("n", [5, 40, 150])
def test_a_cut_reaches_the_ratio_of_goemans_and_williamson(n):
    for graph in (weighted(n, 0, 0), nx.cycle_graph(n), nx.random_regular_graph(4, n, seed=0)):
        bound = solved(symalg.maxcut_bound, graph)
        assert bound.feasible_value >= 0.878 * bound.value


@BOTH
@pytest.mark.parametrize("name", ["petersen", "cycle:9", "er:3", "hamming:4,3", "johnson:6,3"])
def test_a_named_graph_agrees_with_its_list_of_edges(bound_of, name):
    named = solved(bound_of, name)
    assert named.solution.facts["dimension"] < 20
    listed = nx.Graph(symalg.graph(name).edges.tolist())
    assert nx.cut_size(listed, named.feasible_solution) == named.feasible_value
    for graph, route in ((listed, "auto"), (listed, "blocks"), (name, "regular"), (name, "none")):
        assert solved(bound_of, graph, reduce=route).value == pytest.approx(named.value, rel=1e-6)


def test_large_named_graphs_have_their_eigenvalue_bounds():
    q = 1009
    paley = solved(symalg.maxcut_bound, f"paley:{q}")
    assert paley.value == pytest.approx(q * (q + math.sqrt(q)) / 8, rel=1e-6)
    assert paley.feasible_value > 0.99 * paley.value
    cube = solved(symalg.partition_bound, "hamming:13,2")
    assert cube.integer_bound == cube.feasible_value == len(cube.feasible_solution) == 2**12


@BOTH
def test_a_large_list_of_edges_is_solved_and_proven_in_its_algebra(bound_of):
    graph = nx.cartesian_product(nx.hypercube_graph(9), nx.star_graph(3))
    for u, v in graph.edges:
        graph.edges[u, v]["weight"] = 0.5 if u[0] == v[0] else 2
    bound = solved(bound_of, graph)
    assert bound.solution.facts["dimension"] == 10 * 5
    assert symalg.verify(symalg.certify(bound)).bound == pytest.approx(bound.value, rel=1e-6)
    # It is bipartite, and is best halved between the star's leaves.
    if bound_of is symalg.maxcut_bound:
        assert bound.value == pytest.approx(graph.size("weight"))
    else:
        assert bound.value <= bound.feasible_value == 512


def test_a_graph_too_large_to_hold_has_a_bound_and_no_cut():
    answer = program("maxcut", "hamming:14,8", "--json").json
    assert answer["status"] == "optimal"
    assert answer["feasible_value"] is answer["feasible_solution"] is answer["feasible_gap"] is None


def test_a_long_cycle_is_rounded_from_its_cliques():
    bound = solved(symalg.maxcut_bound, "cycle:4100")
    assert bound.integer_bound == 4100
    assert bound.feasible_value == 4100


def test_g11_has_the_value_of_sdplib():
    bound = solved(symalg.maxcut_bound, shared("data/graphs/G11.txt"))
    assert bound.value == pytest.approx(CUTS["maxcut"]["G11"]["value"], rel=1e-7)
    assert 550 <= bound.feasible_value <= CUTS["maxcut"]["G11"]["best"]


def test_the_graph_of_gpp100_has_the_value_of_sdplib():
    lines = shared("data/sdplib/gpp100.dat-s").read_text().splitlines()
    entries = [line.split()[2:4] for line in lines if line.startswith("0 1 ")]
    graph = nx.empty_graph(map(str, range(1, 101)))
    graph.add_edges_from((u, v) for u, v in entries if u != v)
    assert solved(symalg.partition_bound, graph).value == pytest.approx(44.94355078, rel=1e-6)


@BOTH
@pytest.mark.parametrize("factor", [1e-9, Fraction(1, 3), 2**61])
def test_the_bound_and_the_cut_scale_with_any_kind_of_number(bound_of, factor):
    graph = weighted(7, 0, -3)
    plain = solved(bound_of, graph)
    for edge in graph.edges:
        graph.edges[edge]["weight"] *= factor
    scaled = solved(bound_of, graph)
    assert scaled.value / factor == pytest.approx(plain.value, rel=1e-6)
    assert scaled.feasible_value / factor == pytest.approx(plain.feasible_value)


@pytest.mark.parametrize("command", ["maxcut", "partition"])
def test_the_commands_name_the_files_vertices_and_export_for_csdp(command, tmp_path):
    (path := tmp_path / "gset.txt").write_text("5 5\n1 2 3\n2 3 -1\n3 4 2\n4 5 1\n1 5 0.5\n")
    answer = program(command, path, "--export", tmp_path / "out.dat-s", "--json").json
    graph = nx.parse_edgelist(path.read_text().splitlines()[1:], nodetype=int, data=[("w", float)])
    assert nx.cut_size(graph, answer["feasible_solution"], weight="w") == answer["feasible_value"]
    assert answer["integer_bound"] is None
    theirs = answer["export_sign"] * csdp_optimum(tmp_path / "out.dat-s")
    assert theirs == pytest.approx(answer["value"], rel=1e-6)


def test_no_bound_is_printed_when_time_runs_out():
    done = program("maxcut", DATA / "clebsch.col", "--time-limit", 0)
    assert done.code == 1
    assert "≤" not in done.output


@given(st.integers(1, 11), st.integers(0, 999), st.booleans())
def test_theta_comes_with_a_heaviest_stable_set_of_a_small_graph(n, seed, complement):
    graph = nx.gnp_random_graph(n, 0.4, seed)
    weights = np.random.default_rng(seed).integers(0, 6, n).tolist()
    bound = symalg.lovasz_theta(graph, weights=weights, complement=complement)
    cliques = graph if complement else nx.complement(graph)
    members = bound.feasible_solution
    assert all(cliques.has_edge(*pair) for pair in itertools.combinations(members, 2))
    nx.set_node_attributes(cliques, dict(enumerate(weights)), "weight")
    best = nx.max_weight_clique(cliques)[1]
    assert bound.feasible_value == sum(weights[v] for v in members) == best <= bound.integer_bound


def test_theta_finds_the_hamming_code_and_skips_a_large_graph():
    assert program("theta", "hamming:7,3", "--json").json["feasible_value"] == 16
    assert symalg.lovasz_theta("hamming:12,6").feasible_solution is None


@pytest.mark.parametrize("seed", range(3))
def test_a_small_bisection_needs_no_more_bits(seed):
    graph = nx.gnp_random_graph(14, 0.5, seed=seed)
    bound = symalg.partition_bound(graph)
    assert (bound.status, bound.solution.precision, bound.solution.doubts) == ("optimal", 53, ())
    assert bound.value == pytest.approx(symalg.partition_bound(graph, precision=128).value, 1e-6)
