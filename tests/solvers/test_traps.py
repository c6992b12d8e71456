"""Search is not trapped, and says so when it runs out of effort."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import swaylab
import traps
from elections import repeatable
from swaylab_plugins.solvers.search import Search


@pytest.mark.parametrize("family", traps.TRAPS, ids=lambda family: family.__name__)
def test_search_reaches_the_best_value(family):
    keys, best = family(np.random.default_rng(1), 0.25)
    assert swaylab.run(**keys, random_seed=1).value.mean >= 0.95 * best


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
