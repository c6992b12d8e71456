"""The laws of what nobody knows, and what reports say of them."""

from dataclasses import dataclass

import numpy as np
import pytest

import swaylab

SMALL = {"network.voters": 80, "network.degree": 4, "scenarios": 128, "holdout": 2000}


def drawn(count=40_000, **options):
    keys = {"network": {"plugin": "communities"}, "uncertainty": {"plugin": "ranges", **options}}
    return swaylab.build_problem(**keys).world.worlds.drawn(np.random.default_rng(0), count)


def test_a_polling_error_is_that_of_the_lead_between_two_even_candidates():
    turnout = drawn(polls=0.05).turnout[:, 0]
    assert turnout.mean(axis=0) == pytest.approx(1, abs=0.002)
    assert np.log(turnout).std(axis=0) == pytest.approx(0.05 * 2**0.5, rel=0.02)
    first, second = turnout.T[:2]
    assert ((first - second) / (first + second)).std() == pytest.approx(0.05, rel=0.02)


def test_local_errors_are_independent_but_for_the_shared_one():
    logs = np.log(drawn(polls=0.04, local=0.08, by="community").turnout)
    shared, own = 2 * 0.04**2, 2 * 0.08**2
    covariance = np.cov(logs[:, :, 0].T)
    assert covariance == pytest.approx(shared + own * np.eye(len(covariance)), abs=4e-4)
    assert np.exp(logs).mean(axis=0) == pytest.approx(1, abs=0.003)
    assert abs(np.corrcoef(logs[:, 0, 0], logs[:, 0, 1])[0, 1]) < 0.02


def test_ranges_are_log_uniform_and_independent():
    factors = drawn(spread=[0.25, 4], persuasion=[0.1, 1])
    assert np.quantile(factors.spread, [0, 0.25, 0.5, 1]) == pytest.approx([0.25, 0.5, 1, 4], 0.03)
    assert abs(np.corrcoef(factors.spread, factors.persuasion)[0, 1]) < 0.02


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spread": [2, 1]}, "LOW"),
        ({"polls": 5}, "0.05 for five points"),
        ({"local": 0.1}, "uncertainty.by"),
        ({"local": 0.1, "by": "state"}, "state"),
    ],
)
def test_a_bad_range_is_named(options, message):
    with pytest.raises(swaylab.SwaylabError, match=message):
        drawn(**options)


def table(folder, text):
    (path := folder / "worlds.csv").write_text(text, "utf-8")
    problem = swaylab.build_problem(**SMALL, uncertainty={"plugin": "table", "path": path})
    return problem.world.worlds.drawn(np.random.default_rng(0), 4000)


def test_a_table_as_a_spreadsheet_saves_it_is_the_clean_one(tmp_path):
    clean = table(tmp_path, "chance,spread,turnout:B\n0.25,0.5,1.1\n0.75,2,0.9\n")
    saved = table(tmp_path, "\ufeffTurnout: b;Chance;Spread\r\n1,1;0,25;0,5\r\n0,9;0,75;2\r\n")
    assert (clean.spread == 0.5).mean() == pytest.approx(0.25, abs=0.02)
    assert np.array_equal(clean.spread, saved.spread)
    assert np.array_equal(clean.turnout, saved.turnout)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("chance,spread\n0.5,1\n0.2,2\n", "sum to 0.7"),
        ("spread\n1\n-2\n", "line 3"),
        ("spread,sprad\n1,2\n", "'sprad' is none of"),
        ("turnout:Zed\n1.1\n", "Zed"),
        ("spread,persuasion\n1,\n", "line 2"),
    ],
)
def test_a_bad_table_is_named(tmp_path, text, message):
    with pytest.raises(swaylab.SwaylabError, match=message):
        table(tmp_path, text)


def test_a_law_that_passes_its_own_limit_is_stopped():
    @dataclass(frozen=True)
    class Wild(swaylab.Uncertainty):
        def worlds(self, campaign, context):
            return swaylab.Worlds(lambda rng, count: swaylab.Factors(2 * rng.random(count)))

    with pytest.raises(swaylab.SwaylabError, match="most_spread"):
        swaylab.run(**SMALL, uncertainty=Wild())


@pytest.mark.parametrize(("wide", "narrow"), [("spread", "persuasion"), ("persuasion", "spread")])
def test_the_factor_that_matters_most_comes_first(wide, narrow):
    law = {"plugin": "ranges", wide: [0.1, 3 if wide == "spread" else 1], narrow: [0.95, 1]}
    result = swaylab.run(**SMALL, uncertainty=law)
    first, second = result.factors
    assert (first.name, second.name) == (wide, narrow)
    assert first.share > 0.3 > 0.02 > second.share
    assert first.curve[0].value.high < first.curve[-1].value.low


def test_an_audit_scores_its_plan_again_as_a_run_under_that_polling_error_would():
    keys = {**SMALL, "holdout": 4000}
    audit = swaylab.audit(**keys, sensitivity=[], persuasion=[], yardsticks=False, level=0.9)
    (point,) = (x for x in audit.polls.curve if x.budget == audit.tipping_budget)
    plan, law = {"plugin": "fixed", "seeds": audit.seeds}, {"plugin": "ranges", "polls": 0.05}
    assert swaylab.run(**keys, solver=plan, uncertainty=law).pov.mean == point.pov.mean
    assert point.pov.high < audit.pov.low
    assert swaylab.audit(**keys, uncertainty=law, max_budget=1, yardsticks=False).polls is None
