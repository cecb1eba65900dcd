import networkx as nx
import pytest

import symalg

TRIANGLE = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
CALLS = {
    "group": lambda seed: symalg.PermutationGroup([[1, 2, 0]], seed=seed),
    "automorphisms": lambda seed: symalg.automorphism_group(nx.path_graph(3), seed=seed),
    "closure": lambda seed: symalg.coherent_closure(TRIANGLE, seed=seed),
    "generated": lambda seed: symalg.generated_algebra(TRIANGLE, seed=seed),
    "checks": lambda seed: symalg.check_algebra(TRIANGLE, seed=seed),
    "blocks": lambda seed: symalg.decompose(symalg.centralizer([[1, 2, 0]]), seed),
    "theta": lambda seed: symalg.lovasz_theta("petersen", seed=seed),
    "maxcut": lambda seed: symalg.maxcut_bound("petersen", seed=seed),
    "sos": lambda seed: symalg.sos_bound("x^2", seed=seed),
}


@pytest.mark.parametrize("seed", [-1, 0.5, "1", None])
@pytest.mark.parametrize("name", CALLS)
def test_a_bad_seed_is_refused_by_name(name, seed):
    with pytest.raises(symalg.InputError, match="seed must be a whole number"):
        CALLS[name](seed)
