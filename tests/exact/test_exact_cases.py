"""Tiny elections whose answers were found by enumerating every live graph and seed set."""

import pytest

import swaylab
from elections import CASES, case_keys

HOLDOUT = 60_000


def assert_near(estimate, exact):
    """Within twice the interval's half-width: about four standard errors."""
    assert abs(estimate.mean - exact) <= estimate.high - estimate.low + 1e-6


@pytest.mark.parametrize("case", CASES)
def test_a_given_plan_scores_its_exact_value(case):
    solver = {"plugin": "fixed", "seeds": case["given"]["seeds"]}
    keys = case_keys(case) | {"objective": f"pov_{case['direction']}", "holdout": HOLDOUT}
    result = swaylab.run(**keys, solver=solver)
    assert_near(result.pov, case["given"]["pov"])
    if case["given"]["mov"] is None:
        assert result.mov is None
    else:
        assert_near(result.mov, case["given"]["mov"])


@pytest.mark.parametrize("case", CASES)
def test_search_finds_the_exact_optimum(case):
    for measure, best in case["best"].items():
        if best is not None:
            keys = case_keys(case) | {"objective": f"{measure}_{case['direction']}"}
            assert_near(swaylab.run(**keys, holdout=HOLDOUT).value, best)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("case", [c for c in CASES if all(arc[2] == 1 for arc in c["arcs"])])
def test_exact_solvers_reach_the_best_where_nothing_is_random(case, solver):
    for measure, best in case["best"].items():
        keys = case_keys(case) | {"objective": f"{measure}_{case['direction']}"}
        result = swaylab.run(**keys, solver=solver, holdout=2)
        assert (result.value.mean, result.sample.bound, result.sample.status) == (
            best,
            best,
            "optimal",
        )
