import numpy as np
import pytest
from scipy import optimize, sparse

from swaylab.influence.cascade.relaxation import Relaxation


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
