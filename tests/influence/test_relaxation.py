import numpy as np
import pytest
from scipy import optimize, sparse

from swaylab.influence.cascade.relaxation import Relaxation, merged


@pytest.mark.parametrize("priced", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_closes_in_on_the_linear_program_from_above(seed, priced):
    rng = np.random.default_rng(seed)
    table = sparse.csr_array(rng.random((300, 80)) < rng.uniform(0, 0.08, 80))
    weights, costs = rng.random(300), rng.uniform(0.5, 2, 80) if priced else np.ones(80)
    rows = np.block([[-1.0 * table.toarray(), np.eye(300)], [costs, np.zeros(300)]])
    relaxation = Relaxation(table, weights, costs)
    relaxation.tighten(6, lambda: False)
    for budget, slack in ((6, 1.01), (3, 2), (12, 2)):
        limits = [*np.zeros(300), budget]
        best = -optimize.linprog([*np.zeros(80), *-weights], rows, limits, bounds=(0, 1)).fun
        assert best - 1e-6 <= relaxation.bound(budget) <= slack * best


@pytest.mark.parametrize("among", [None, np.array([7, 2, 4])])
def test_equal_sets_are_merged_and_their_weights_summed(among):
    rng = np.random.default_rng(0)
    sets, weights = rng.random((500, 9)) < 0.3, rng.random((500, 2))
    table, sums, row = merged(sparse.csr_array(sets), weights, among)
    sets = sets if among is None else sets[:, among]
    assert table.shape[0] == len(np.unique(sets, axis=0))
    assert np.array_equal(table.toarray()[row], sets)
    for one, total in zip(table.toarray(), sums, strict=True):
        assert total == pytest.approx(weights[(sets == one).all(axis=1)].sum(axis=0))
