"""What the manual promises of defenses, baselines, sensitivity, options and bounds."""

import json
import pickle
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path

import numpy as np
import pytest

import swaylab
from elections import election, optimum, problem_of, random_election
from swaylab.testing import check
from wider import priced

QUICK = {"prover": None, "certify": False, "scenarios": 64, "holdout": 500}


def with_attribute(keys, **columns):
    attributes = {name: tuple(map(str, values)) for name, values in columns.items()}
    return keys | {"network": replace(keys["network"], attributes=attributes)}


def test_best_response_protects_the_cheap_voter_and_not_the_hub_that_is_too_dear():
    arcs = [(0, leaf, 1) for leaf in range(2, 8)] + [(1, leaf, 1) for leaf in range(8, 38)]
    keys = election([*arcs, (0, 1, 0.05)], [[1, 0]] * 38 + [[0, 1]] * 30, 2)
    keys = with_attribute(keys, price=[1] + [100] * 67) | {"lever.cost": "price", "budget": 1}
    result = swaylab.run(**keys, defense={"plugin": "best_response", "budget": 1})
    assert (result.defense.without.pov.mean, result.pov.mean) == (1, 0)
    assert result.defense.protected == ("v0",)


@pytest.mark.parametrize("diffusion", ["icm", "lt"])
def test_with_costs_and_a_rival_search_never_ends_below_greedy(diffusion):
    for seed in range(12):
        keys = priced(random_election(seed, voters=40, arcs=110)) | {"diffusion": diffusion}
        keys |= {"rival": {"plugin": "degree", "budget": 2}, "budget": 2 + seed % 3}
        keys |= {"scenarios": 8, "holdout": 2, "random_seed": seed}
        greedy = swaylab.run(**keys, solver="greedy").sample.value
        assert swaylab.run(**keys).sample.value >= greedy


@dataclass(frozen=True)
class Rumor(swaylab.Diffusion):
    """Reaches the seeds, and half of the time the voters with a `radio`."""

    radio: str = "radio"

    def prepare(self, network, weights, context):
        listens = network.numbers(self.radio, "diffusion.radio") > 0

        def simulate(seeds, protected, rng):
            reached = listens & (rng.random((64, 1)) < 0.5)
            reached[:, seeds], reached[:, protected] = True, False
            return reached

        return swaylab.Simulation(simulate)


RADIO = with_attribute(election([(0, 1, 0.5)], [[1, 0]] * 5, 2), radio=[1, 1, 1, 0, 0])


def test_a_diffusion_that_needs_no_seed_gives_the_empty_plan_no_gain():
    nothing = swaylab.run(**RADIO, diffusion=Rumor(), budget=0)
    assert (nothing.mov.mean, nothing.mov.high) == (0, 0)
    assert nothing.baseline.margin.low < -2 < nothing.baseline.margin.high
    assert nothing.baseline.pov.mean == nothing.pov.mean == pytest.approx(0.5, abs=0.02)
    one = swaylab.run(**RADIO, diffusion=Rumor(), budget=1)
    assert (one.mov.mean, one.baseline) == (2, nothing.baseline)
    assert swaylab.audit(**RADIO | QUICK, diffusion=Rumor(), level=0.4).tipping_budget == 0


def test_sensitivity_scales_the_chance_of_an_added_tie():
    keys = election([], [[]] + [[1, 0]] * 30 + [[0, 1]] * 21, 2) | QUICK | {"solver": "greedy"}

    def ties(p):
        return {"plugin": "add_ties", "sources": ["v0"], "p": p}

    found = swaylab.audit(**keys, lever=ties(0.5), sensitivity=[0.5, 4])
    half, sure = (swaylab.audit(**keys, lever=ties(p), sensitivity=[]) for p in (0.25, 1))
    assert [x.tipping_budget for x in found.sensitivity] == [half.tipping_budget, 5]
    assert half.tipping_budget > found.tipping_budget > sure.tipping_budget == 5
    assert found.sensitivity[1].notes == ("Probabilities above 1 were cut to 1.",)


def test_sensitivity_scales_the_weights_of_lt_after_they_are_scaled_down():
    def keys(p):
        arcs = [(hub, voter, p) for hub in range(4) for voter in range(4, 24)]
        return election(arcs, [[]] * 4 + [[1, 0]] * 20 + [[0, 1]] * 7, 2) | QUICK

    found = swaylab.audit(**keys(1), diffusion="lt", sensitivity=[0.5])
    half = swaylab.audit(**keys(0.125), diffusion="lt", sensitivity=[])
    assert found.sensitivity[0].pov == half.pov
    assert found.sensitivity[0].tipping_budget == half.tipping_budget > found.tipping_budget


@dataclass(frozen=True)
class Even(swaylab.Diffusion):
    """Every arc is live one time in five."""

    def prepare(self, network, weights, context):
        return swaylab.LiveArcs(network, np.full(network.arcs, 0.2))


@pytest.mark.parametrize("diffusion", [Even(), Rumor(), "complex_contagion", "lt"])
def test_only_a_diffusion_that_ignores_weights_says_that_sensitivity_does_not_apply(diffusion):
    keys = with_attribute(random_election(0, voters=12, arcs=40), radio=[1] + [0] * 11)
    found = swaylab.audit(**keys | QUICK, diffusion=diffusion, solver="degree")
    ignores = not isinstance(diffusion, str)
    assert any("sensitivity does not apply" in note for note in found.notes) == ignores
    assert len(found.sensitivity) == (0 if ignores else 2)


@dataclass
class Keyworded(swaylab.Attack):
    """Not frozen, and with keyword-only options of its own."""

    first: int = 1
    _: KW_ONLY
    second: int = 2

    def apply(self, rankings, campaign, context):
        return swaylab.make("attack", "shift").apply(rankings, campaign, context)


@pytest.mark.parametrize(
    ("kind", "name", "option"),
    [("attack", "shift", {"chance": 0.2}), ("diffusion", "lt", {"steps": 1})],
)
def test_an_option_of_the_core_is_part_of_a_plugins_value(kind, name, option):
    plugin, usual = swaylab.make(kind, name, **option), swaylab.make(kind, name)
    assert usual != plugin == replace(plugin) == replace(usual, **option)
    assert pickle.loads(pickle.dumps(plugin)) == plugin
    keys = {"solver": "degree", "holdout": 200}
    assert swaylab.run(**keys, **{kind: replace(plugin)}).mov != swaylab.run(**keys).mov


def test_an_outsiders_attack_has_the_option_too():
    check(plugin := Keyworded(3, chance=0.2))
    keys = {"solver": "degree", "holdout": 200}
    wanted = swaylab.run(**keys, attack={"chance": 0.2}).mov
    assert swaylab.run(**keys, attack=replace(plugin, second=5)).mov == wanted


def test_a_bound_that_is_raised_to_a_lucky_score_says_so():
    keys = election([(0, 1, 0.5)], [[1, 0]] * 2, 2) | {"budget": 1, "certify": True, "holdout": 2}
    results = [swaylab.run(**keys, random_seed=seed) for seed in range(8)]
    noted = [any("was raised" in note for note in result.notes) for result in results]
    assert noted == [result.mov.mean == 4 for result in results]
    assert any(noted)


@dataclass(frozen=True)
class Boastful(swaylab.Solver):
    """Takes the first move, and claims bounds with many digits."""

    any_lever = True

    def solve(self, problem, context):
        return swaylab.Plan(problem.fitted(problem.eligible), bound=2.0041)


def test_printed_costs_and_bounds_are_rounded_so_that_they_stay_true():
    keys = election([], [[1, 0]], 2) | {"solver": Boastful(), "lever.cost": 1.0000004}
    assert "no plan scores more than 2.01 " in page(swaylab.run(**keys, budget=2))
    found = swaylab.audit(**keys, sensitivity=[], prover=None)
    assert "it takes at most a cost of 1.00001." in " ".join(found.findings)
    keys["lever.cost"] = 1.0000096
    found = swaylab.audit(**keys, sensitivity=[], prover=None)
    assert "it takes at least a cost of 1 for" in " ".join(found.findings)


def page(result):
    return swaylab.write_report(result, "report").read_text()


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_greedy_on_ties_says_when_it_screened_them_and_exact_compares_all():
    keys = random_election(0, voters=40, arcs=60) | {"budget": 4, "scenarios": 256, "holdout": 2}
    pairs = [f"v{a},v{b}" for a in range(40) for b in range(40) if a != b]
    Path("ties.csv").write_text("\n".join(["from,to", *pairs]))
    keys["lever"] = {"plugin": "add_ties", "sources": ["v0"], "ties": "ties.csv", "p": 1}
    assert "solver.exact=true" in " ".join(swaylab.run(**keys, solver="greedy").notes)
    assert "solver.exact" not in " ".join(swaylab.run(**keys, solver="greedy", **EXACT).notes)
    problem = problem_of(**keys)
    plan = list(
        swaylab.make("solver", "greedy", exact=True).solve(problem, swaylab.Context()).seeds
    )
    for size in range(1, 5):
        options = [[*plan[: size - 1], move] for move in problem.eligible]
        most = max(ends.persuaded.sum() for ends in problem.sample.compare(options))
        assert problem.sample.outcomes(plan[:size]).persuaded.sum() == most


EXACT = {"solver.exact": True}


@dataclass(frozen=True)
class Squares(swaylab.ScoringRule):
    """The square of the first places."""

    def points(self, candidates):
        return np.eye(candidates)[0]

    def scores(self, tallies, rankings):
        return tallies**2


def test_points_are_not_trusted_where_a_subclass_reads_them_its_own_way():
    keys = random_election(0, voters=12, arcs=20) | {
        "rule": Squares(),
        "budget": 2,
        "scenarios": 64,
    }
    check(Squares())
    for solver in ("highs", "ris"):
        with pytest.raises(swaylab.SwaylabError, match="points by place"):
            swaylab.run(**keys, solver=solver)
    result = swaylab.run(**keys, solver={"validation": 0}, certify=True)
    assert (result.certificate, result.sample.value) == (None, optimum(problem_of(**keys)))


@pytest.mark.parametrize("key", ["flips", "seats"])
def test_a_district_without_one_of_its_figures_is_a_damaged_file(key):
    rule = {"plugin": "districts", "attribute": "community"}
    file = swaylab.run(rule=rule, solver="degree", holdout=64).save("run")
    data = json.loads(file.read_text())
    del data["districts"][0][key]
    file.write_text(json.dumps(data))
    with pytest.raises(swaylab.SwaylabError, match=rf"missing .*`{key}` - at `districts\[0\]`"):
        swaylab.Result.load(file)


@dataclass(frozen=True)
class Listed(swaylab.Weights):
    """One weight for all arcs, from a file."""

    file: Path = Path("weight.txt")

    def assign(self, network, context):
        return np.full(network.arcs, float(self.file.read_text()))


def test_the_contract_check_takes_a_diffusion_that_reads_an_attribute_and_a_relative_path():
    check(Rumor("community"))
    Path("weight.txt").write_text("0.2")
    check(Listed())
