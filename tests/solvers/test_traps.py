"""Search is not trapped, and says so when it runs out of effort."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import swaylab
import traps
from crossings import crossed, crossings
from elections import repeatable
from swaylab_plugins.solvers.search import Search


@pytest.mark.parametrize("family", traps.TRAPS, ids=lambda family: family.__name__)
def test_search_reaches_the_best_value(family):
    keys, best = family(np.random.default_rng(1), 0.25)
    assert swaylab.run(**keys, random_seed=1).value.mean >= 0.95 * best


@pytest.mark.parametrize("case", [*crossings()][::17], ids="-".join)
def test_so_it_does_where_features_cross(case):
    keys, best = crossed(*case, seed=1, scale=0.05)
    assert 0.95 * best <= swaylab.run(**keys, holdout=64).value.mean <= best


def test_an_audit_tries_each_rows_attack_on_the_race_as_set():
    class Timid(swaylab.Solver):
        """It finds the hub only where the weights are doubled."""

        def solve(self, problem, context):
            order = problem.world.by_degree()
            return swaylab.Plan(problem.fitted(order[:: 1 if problem.weights.min() > 0.9 else -1]))

    town = traps.Town(np.random.default_rng(0))
    town.star(30, p=0.5), town.voters(18, "AB")
    audit = swaylab.audit(
        **town.keys(), solver=Timid(), yardsticks=False, persuasion=[], sensitivity=[0.8, 2]
    )
    assert [x.tipping_budget for x in (audit, *audit.sensitivity)] == [1, 1, 1]
    assert min(audit.polls.curve[1:], key=lambda x: x.budget).pov.mean > 0.5


def test_a_search_that_runs_out_says_so_and_more_effort_ends_that():
    keys, best = traps.districts(np.random.default_rng(0), 0.25)
    short, whole = (swaylab.run(**keys, solver={"effort": x}, holdout=64) for x in (0.001, 1))
    assert (short.exhausted, whole.exhausted) == (True, False)
    assert short.mov.mean < whole.mov.mean == best
    assert "set solver.effort=0.004" in " ".join(short.notes)
    assert "effort" not in " ".join(whole.notes)


def test_so_does_an_audit(tmp_path):
    keys, _ = traps.districts(np.random.default_rng(0), 0.1)
    del keys["budget"]
    keys |= {"solver": {"effort": 0.001}, "holdout": 64, "sensitivity": [2]}
    keys |= {"persuasion": [], "yardsticks": False}
    found = swaylab.audit(**keys, output=tmp_path)
    assert found.exhausted
    assert swaylab.Audit.load(tmp_path).sensitivity[0].exhausted
    assert "ran out of effort, so a stronger attack may exist" in " ".join(found.findings)
    assert "(out of effort)" in found._repr_html_()


@pytest.mark.parametrize(
    ("family", "scenarios", "threaded"),
    [
        (traps.cuts_across_a_gap, 256, {"ForwardGains", "Scenarios"}),
        (traps.seeds_that_pay_together, None, {"Scenarios"}),
        (traps.only_a_gamble_wins, None, {"LiveGraphs"}),
    ],
)
def test_the_plan_does_not_depend_on_the_threads(family, scenarios, threaded, monkeypatch):
    keys, _ = family(np.random.default_rng(2), 0.1)
    if scenarios:  # as its own choice, since a sample that the user sets is searched otherwise
        monkeypatch.setattr(Search, "scenarios", lambda *_: scenarios)
    submit, seen = ThreadPoolExecutor.submit, set()

    def watched(pool, function, item):
        seen.add(function.__qualname__.split(".")[0])
        return submit(pool, function, item)

    monkeypatch.setattr(ThreadPoolExecutor, "submit", watched)
    one, two = (repeatable(swaylab.run(**keys, threads=n, holdout=64)) for n in (1, 2))
    assert one == two
    assert threaded <= seen
