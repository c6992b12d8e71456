from dataclasses import replace

import numpy as np
import pytest

import swaylab
import twin
from elections import election, every_plan, numbers, problem_of, random_parts


def brute_force(parts, level, constructive, rule, target, protected=()):
    """The true tipping budget, and how near to the level any budget's best chance comes."""
    arcs, ballots, m = parts
    graphs, nearest = list(twin.every_live_graph(arcs)), 1
    aim = {"rule": rule, "attack": "shift", "target": target, "constructive": constructive}
    known = {}

    def succeeds(reached):
        if reached not in known:
            known[reached] = twin.outcome(ballots, reached, m, **aim)[1]
        return known[reached]

    voters = [voter for voter in range(len(ballots)) if voter not in protected]
    for budget in range(len(voters) + 1):
        best = max(
            sum(p for live, p in graphs if succeeds(frozenset(twin.reach(live, plan, protected))))
            for plan in every_plan(voters, budget)
            if len(plan) == budget
        )
        nearest = min(nearest, abs(best - level))
        if best >= level:
            return budget, nearest
    return None, nearest


@pytest.mark.parametrize("rule", ["plurality", "borda", "instant_runoff"])
@pytest.mark.parametrize("direction", ["constructive", "destructive"])
def test_the_tipping_budget_equals_brute_force(rule, direction):
    compared = []
    for seed in range(8):
        parts, level = random_parts(seed, voters=8, arcs=5), [0.6, 0.9][seed % 2]
        keys = election(*parts) | {"rule": rule, "objective": f"mov_{direction}", "level": level}
        keys |= {"sensitivity": [], "persuasion": [], "yardsticks": False}
        found = swaylab.audit(**keys, defense={"plugin": "degree", "budget": seed % 2})
        protected = numbers(found.defense.protected) if found.defense else []
        wanted, nearest = brute_force(parts, level, direction == "constructive", rule, 0, protected)
        if nearest > 0.02:  # else sampling error decides
            assert found.tipping_budget == wanted
            compared.append(wanted)
        assert not any("certified least budget came out" in note for note in found.notes)
        if found.certified and wanted:
            assert 1 <= found.certified.seeds <= wanted
        if found.lower_bound and wanted:
            assert 1 <= found.lower_bound.seeds <= wanted
    assert len(compared) >= 6
    assert any(compared)


@pytest.mark.parametrize("objective", ["pov_constructive", "pov_destructive"])
def test_the_lower_bound_holds_on_its_sample_and_is_often_tight(objective):
    tight = 0
    for seed in range(25):
        arcs, ballots, m = random_parts(seed, voters=11, arcs=8 + seed)
        # Stack the race against the attacker, so that one seed is seldom enough.
        ballots[:6] = [[1, 0, 2] if objective == "pov_constructive" else [0, 1, 2]] * 6
        keys = election(arcs, ballots, m)
        problem = problem_of(**keys, objective=objective, scenarios=20, budget=4)
        bound = swaylab.make("solver", "highs").fewest_seeds(problem, 0.75, swaylab.Context())
        plans = every_plan(range(11), 4)
        ends = problem.sample.compare(plans)
        sizes = [len(p) for p, o in zip(plans, ends, strict=True) if o.success.mean() >= 0.75]
        assert bound <= min(sizes, default=5)
        tight += 1 < bound == min(sizes, default=0)
    assert tight >= 2


def test_found_and_proven_are_said_apart_and_stored(tmp_path):
    keys = election([], [[1, 0]] * 40 + [[0, 1]] * 15, 2) | {"sensitivity": []}
    found = swaylab.audit(**keys, output=tmp_path)
    assert (found.tipping_budget, found.lower_bound, len(found.seeds)) == (13, None, 13)
    assert (found.certified.seeds, found.certified.on_average) == (7, 13)
    assert found.findings[0].startswith("With 95% confidence, it takes at least 7 seeds")
    assert found.findings[1].startswith("An attack with 13 seeds was found, so it takes at most 13")
    on_sample = "fewer than 13 seeds can reach the level. That is a fact about the sample"
    assert on_sample not in " ".join(found.findings)
    assert on_sample in swaylab.audit(**keys, certify=False).findings[1]
    asked = swaylab.audit(**keys, prover="highs")
    assert (asked.lower_bound.seeds, on_sample in asked.findings[2]) == (13, True)
    assert all(point.pov.mean == (point.budget >= 13) for point in found.curve)
    assert swaylab.Audit.load(tmp_path) == found
    assert swaylab.audit(**{**found.config, **keys}).curve == found.curve


def test_halving_and_doubling_the_spread_is_the_same_as_auditing_those_weights():
    keys = {"network": {"voters": 200}, "solver": "greedy", "holdout": 2000, "random_seed": 2}
    found = swaylab.audit(**keys)
    half, double = (other.tipping_budget for other in found.sensitivity)
    assert half > found.tipping_budget > double
    assert half == swaylab.audit(**keys, weights={"p": 0.05}, sensitivity=[]).tipping_budget


def test_races_that_need_no_attack_or_allow_none():
    assert swaylab.audit(**election([], [[0, 1]] * 3, 2)).tipping_budget == 0
    hopeless = swaylab.audit(**election([], [[1, 2, 0]] * 3 + [[2, 0, 1]], 3))
    assert (hopeless.tipping_budget, hopeless.everyone_succeeds) == (None, False)
    assert (
        "attack=shift and lever=seeds: even reaching every voter would fail" in hopeless.findings[0]
    )
    limited = swaylab.audit(**election([], [[1, 0]] * 9, 2), max_budget=3, prover="highs")
    assert (limited.tipping_budget, limited.everyone_succeeds, limited.impossible) == (
        None,
        True,
        False,
    )
    assert limited.lower_bound.seeds == 3
    assert "does not prove" in limited.findings[1]


def test_an_attack_can_succeed_where_reaching_everyone_fails():
    # Silencing all leaves a tie at 0. Silencing two who veto A leaves A the least vetoed.
    ballots = [[1, 0, 2]] * 2 + [[2, 0, 1]] * 2 + [[1, 2, 0]] * 3
    keys = election([], ballots, 3) | {"rule": "veto", "attack": "abstain"}
    found = swaylab.audit(**keys, sensitivity=[])
    assert (found.tipping_budget, found.everyone_succeeds, found.lower_bound) == (2, False, None)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"budget": 3}, "max_budget"),
        ({"level": 0}, "level must be"),
        ({"prover": "x"}, "Unknown solver"),
    ],
)
def test_mistakes(keys, message):
    with pytest.raises(swaylab.SwaylabError, match=message):
        swaylab.audit(**keys)


def test_a_luckier_search_does_not_make_a_defense_look_harmful():
    # The degree solver wastes its first seed on v0, until v0 is protected.
    arcs = [(0, leaf, 0) for leaf in (2, 3, 4)] + [(1, leaf, 1) for leaf in (2, 3)]
    keys = election(arcs, [[0, 1]] + [[1, 0]] * 4, 2) | {"solver": "degree", "sensitivity": []}
    assert swaylab.audit(**keys).tipping_budget == 2
    found = swaylab.audit(**keys, defense={"plugin": "degree", "budget": 1})
    assert (found.tipping_budget, found.defense.without.tipping_budget) == (1, 1)


def test_a_solver_that_has_won_its_sample_does_not_end_the_audit():
    keys = election([(0, 1, 0.995)], [[1, 0]] * 2, 2) | {"scenarios": 4, "level": 1}
    assert swaylab.audit(**keys, sensitivity=[]).tipping_budget == 2


def test_a_factor_that_the_diffusion_undoes_is_not_passed_off_as_robustness():
    keys = election([(0, 2, 0.5), (1, 2, 0.5)], [[1, 0]] * 3, 2) | {"diffusion": "lt"}
    found = swaylab.audit(**keys)
    assert "But note: Scaled the incoming weights" in found.findings[-1]
    assert not any("Scaled" in text for text in (*found.notes, found.findings[-2]))


QUICK = {"sensitivity": [], "solver": "greedy"}


@pytest.mark.parametrize("prices", [(0.3, 0.5, 0.7, 1.9, 2.3), np.sqrt([0.1, 0.3, 0.5, 3, 5])])
def test_with_costs_the_tipping_budget_is_a_cost(prices):
    keys = election([], [[1, 0]] * 5, 2)
    priced = replace(keys["network"], attributes={"price": tuple(map(str, prices))})
    found = swaylab.audit(**keys | QUICK | {"network": priced}, lever={"cost": "price"})
    assert found.tipping_budget == pytest.approx(sum(prices[:3]))
    assert sorted(found.seeds) == ["v0", "v1", "v2"]
    assert prices[0] <= found.certified.seeds <= found.certified.on_average <= found.tipping_budget
    assert f"at most a cost of {found.tipping_budget:.6g}" in found.findings[1]
    assert all(point.pov.mean == (point.budget > sum(prices[:3]) - 1e-5) for point in found.curve)


def test_against_a_rival_an_audit_speaks_of_the_levers_moves():
    # The rival takes each of four of A's voters with chance 0.9, and A can spare one.
    arcs = [(0, voter, 0.9) for voter in range(1, 5)]
    keys = election(arcs, [[1, 0]] + [[0, 1]] * 4, 2) | {"lever": "cut_ties", "sensitivity": []}
    found = swaylab.audit(**keys, rival={"plugin": "fixed", "seeds": ["v0"]})
    assert (found.tipping_budget, found.seeds, found.certified) == (3, (), None)
    assert [move["from"] for move in found.moves] == ["v0"] * 3
    assert found.findings[0].startswith("An attack to cut 3 ties was found")
    assert found.curve[0].pov.mean == pytest.approx(0.0037, abs=0.002)
    assert any(note.startswith("There is no certificate") for note in found.notes)


@pytest.mark.parametrize("chance", [0.491, 0.499, 0.501, 0.509])
def test_a_close_call_on_either_side_is_settled_or_said(chance):
    keys = election([(0, 1, chance)], [[1, 0]] * 2, 2) | QUICK | {"certify": False, "prover": None}
    for seed in range(5):
        found = swaylab.audit(**keys, random_seed=seed)
        said = any("close call" in finding for finding in found.findings)
        assert said == bool(found.close_calls)
        assert said or found.tipping_budget == (1 if chance > 0.5 else 2)
        assert not said or abs(chance - 0.5) < 0.005


@pytest.mark.parametrize("holdout", [10, 100])
def test_a_close_call_goes_on_with_the_same_scenarios(holdout):
    keys = election([(0, 1, 0.5)], [[1, 0]] * 2, 2)
    found = swaylab.audit(**keys | QUICK, certify=False, prover=None, holdout=holdout)
    curve = {point.budget: point.pov for point in found.curve}
    assert curve[1] == swaylab.run(**keys, budget=1, holdout=16 * holdout).pov


def test_the_curve_is_measured_without_wide_gaps():
    keys = {"network": {"voters": 200}, "holdout": 1000, "random_seed": 2, "certify": False}
    found = swaylab.audit(**keys | QUICK | {"solver": "random"}, prover=None)
    budgets = [point.budget for point in found.curve if point.budget <= 1.5 * found.tipping_budget]
    assert np.diff(budgets).max() <= max(found.tipping_budget / 2, 1)
    assert len(budgets) >= min(12, found.tipping_budget)
    assert "at most" in found.findings[0]


@pytest.mark.parametrize("calls", [0, 3, 6])
def test_ctrl_c_keeps_the_bracket_so_far(calls):
    budgets = []

    class Impatient(swaylab.Solver):
        def solve(self, problem, context):
            if len(budgets) == calls:
                raise KeyboardInterrupt
            budgets.append(problem.budget)
            return swaylab.Plan(range(problem.budget))

    found = swaylab.audit(**election([], [[1, 0]] * 61, 2), solver=Impatient())
    assert found.interrupted and "interrupted" in found.findings[0]
    assert {point.budget for point in found.curve} >= {0, *budgets}
    assert found.tipping_budget == min((k for k in budgets if k > 30), default=None)


def test_a_proof_on_a_sample_obeys_its_time_limit():
    keys = election([], [[1, 0]] * 9, 2) | QUICK
    found = swaylab.audit(**keys, proof_seconds=0, prover="highs")
    assert found.lower_bound.seeds <= found.tipping_budget == 5
    assert any("on a sample was cut short" in note for note in found.notes)
