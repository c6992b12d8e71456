import sys

import gurobipy
import highspy
import pytest

import swaylab
from elections import OBJECTIVES, optimum, problem_of, random_election
from swaylab_plugins.solvers import milp
from swaylab_plugins.solvers.milp.formulation import Formulation
from wider import COVERAGES, COVERAGES_IN_TIME, keys_of, priced

RULES = ["plurality", "borda", "veto", {"plugin": "scoring", "vector": [1, 0.5, 0.3, 0]}]


@pytest.fixture
def cold(monkeypatch):
    """No warm start, so that the model alone must find the optimum."""
    monkeypatch.setattr(milp.Search, "plan", lambda *_: swaylab.Plan(()))


def small(seed, objective, rule="plurality"):
    keys = random_election(seed, voters=11, arcs=10 + 5 * seed, candidates=4, short=seed % 2)
    # Back the candidate for whom there is something to do.
    keys |= {"target": None, "objective": objective, "rule": rule}
    return keys | {"budget": 1 + seed % 2, "scenarios": 10, "holdout": 2}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_both_formulations_match_brute_force(cold, solver, objective, rule):
    for seed in range(6):
        keys = small(seed, objective, rule)
        best = optimum(problem_of(**keys))
        for reduce in (True, False):
            sample = swaylab.run(**keys, solver={"plugin": solver, "reduce": reduce}).sample
            assert sample.status == "optimal"
            assert sample.value == sample.bound == pytest.approx(best)


@pytest.mark.parametrize("reduce", [True, False])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_plan_is_a_feasible_point_worth_what_the_engine_says(objective, reduce):
    for seed in range(8):
        problem = problem_of(**small(seed, objective, RULES[seed % 4])).changed(budget=2)
        formulation = Formulation(problem, reduce)
        model, matrix = formulation.model, formulation.model.matrix()
        for plan in [(a, b) for a in range(11) for b in range(a, 11)]:
            point = formulation.point(plan)
            assert (matrix @ point <= model.limits + 1e-9).all()
            assert ((model.lower <= point) & (point <= model.upper + 1e-9)).all()
            worth = formulation.in_objective_units(model.cost @ point)
            assert worth == pytest.approx(problem.sample.value(plan))


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("model", [*COVERAGES, *COVERAGES_IN_TIME, "priced"])
def test_the_wider_models_that_stay_linear_match_brute_force(cold, model, objective):
    for seed, rule in enumerate(["plurality", "borda"]):
        keys = keys_of((COVERAGES | COVERAGES_IN_TIME).get(model, {}), seed)[0]
        keys |= {"rule": rule, "target": None}
        keys |= {"objective": objective, "budget": 2, "scenarios": 10, "holdout": 2}
        if model == "priced":
            keys = priced(keys) | {"budget": 2.6}
        problem = problem_of(**keys).changed(protected=[5])
        plan = swaylab.make("solver", "highs", reduce=bool(seed)).solve(problem, swaylab.Context())
        assert plan.status == "optimal"
        assert problem.sample.value(plan.seeds) == plan.bound == pytest.approx(optimum(problem))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_points_with_no_common_unit_still_get_a_true_bound(cold, objective):
    for seed in range(4):
        keys = small(seed, objective, {"plugin": "scoring", "vector": [3**0.5, 2**0.5, 1, 0]})
        sample, best = swaylab.run(**keys, solver="highs").sample, optimum(problem_of(**keys))
        assert sample.value <= best <= sample.bound + 1e-9
        assert sample.status != "optimal" or sample.value == pytest.approx(best)


@pytest.mark.parametrize("solver", ["highs", "gurobi"])
@pytest.mark.parametrize("limit", [1e-9, 1e-3])
def test_a_time_limit_gives_a_plan_and_a_true_bound(monkeypatch, solver, limit):
    keys = random_election(1, voters=26, arcs=55, candidates=4)
    keys |= {"objective": "mov_destructive", "budget": 3, "scenarios": 30, "holdout": 2}
    # The back end gets this little time, however long the warm start took.
    monkeypatch.setattr(milp.Clock, "left", limit)
    sample = swaylab.run(**keys, solver=solver).sample
    assert sample.value >= swaylab.run(**keys).sample.value
    assert sample.bound >= optimum(problem_of(**keys))
    assert sample.status == ("optimal" if sample.bound == sample.value else "time_limit")
    assert limit > 1e-9 or sample.status == "time_limit"


def test_a_gap_that_is_met_is_not_called_optimal():
    keys = {"network": {"voters": 200}, "objective": "mov_destructive", "scenarios": 20}
    keys |= {"preferences": {"candidates": 5}, "holdout": 2}
    sample = swaylab.run(**keys, solver={"plugin": "highs", "gap": 0.9}).sample
    assert sample.status == "heuristic"
    assert sample.value < sample.bound <= 1.9 * sample.value


@pytest.mark.gurobi
@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_the_exported_model_has_the_same_optimum(tmp_path, suffix):
    path = str(tmp_path / f"model.{suffix}")
    result = swaylab.run(**small(2, "mov_destructive"), solver={"plugin": "highs", "export": path})
    with gurobipy.Env(params={"OutputFlag": 0}) as place, gurobipy.read(path, place) as model:
        model.optimize()
        assert model.ObjVal == pytest.approx(result.sample.value)
    assert highspy.Highs().readModel(path).name == "kOk"


def test_progress_shows_the_incumbent_and_the_bound():
    said = []
    context = swaylab.Context(listener=lambda text, _: said.append(text))
    swaylab.make("solver", "highs").solve(problem_of(**small(3, "mov_destructive")), context)
    assert any("best plan" in text and "bound" in text for text in said)


def test_without_scenarios_it_chooses_a_small_sample_and_says_so():
    result = swaylab.run(**small(0, "mov_constructive") | {"scenarios": None}, solver="highs")
    assert any(f"built on {result.sample.scenarios} scenarios" in note for note in result.notes)


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        ({"rule": "borda", "attack": "abstain"}, "can hurt the attacker"),
        ({"rule": "copeland"}, "points by place"),
        ({"diffusion": "complex_contagion"}, "live graphs"),
    ],
)
def test_what_the_formulation_cannot_express_is_refused(model, reason):
    with pytest.raises(swaylab.SwaylabError, match=f"{reason}.*Solvers that can: search, greedy"):
        swaylab.run(**model, solver="highs")


@pytest.mark.gurobi
def test_a_model_past_the_licence_points_to_highs():
    try:
        swaylab.run(solver={"plugin": "gurobi", "time_limit": 20}, scenarios=30, holdout=2)
    except swaylab.SwaylabError as error:
        assert "more than your Gurobi licence allows" in str(error)
        assert "solver=highs" in str(error)
    else:
        pytest.skip("this machine has a full Gurobi licence")


def test_a_missing_package_or_an_expired_licence_points_to_highs(monkeypatch):
    def expired(**_):
        raise gurobipy.GurobiError(10009, "License expired")

    monkeypatch.setattr(gurobipy, "Env", expired)
    with pytest.raises(swaylab.SwaylabError, match=r"License expired.*solver=highs"):
        swaylab.run(solver="gurobi")
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(swaylab.SwaylabError, match=r"not installed.*solver=highs"):
        swaylab.run(solver="gurobi")
