"""Every diffusion, attack, rule, objective and solver together."""

from functools import cache
from itertools import product

import numpy as np
import pytest

import swaylab
import twin
from elections import CASCADES, RULES, SURE, election, live_graphs, numbers, random_parts
from swaylab.config.settings import resolve
from swaylab.study.assembly.problem import build
from swaylab.study.session import Session

NAMES = swaylab.plugins()
VECTOR = [3, 1.5, 0]
OPTIONS = {"scoring": {"vector": VECTOR}, "fixed": {"seeds": ["v0", "v3"]}}
PARTS = random_parts(4, voters=7, arcs=16, short=True)
KEYS = election(*PARTS) | {"budget": 2, "scenarios": 6, "holdout": 12, "threads": 1}


@pytest.mark.parametrize(
    ("diffusion", "attack", "rule"),
    list(product(CASCADES, SURE, RULES)),
)
def test_each_combination_agrees_with_a_recount_or_is_refused_with_a_reason(
    diffusion, attack, rule
):
    session = Session(resolve(KEYS | {"diffusion": diffusion}))
    problem = build(session).problem
    graphs = live_graphs(problem, session.holdout(problem))
    exposures = 2 if diffusion == "complex_contagion" else 1

    @cache
    def recount(reached, constructive):
        aim = {"target": 0, "constructive": constructive, "vector": VECTOR}
        return twin.outcome(PARTS[1], reached, 3, rule=rule, attack=attack, **aim)

    for objective in NAMES["objective"]:
        ran, suggested = set(), set()
        for solver in NAMES["solver"]:
            keys = KEYS | {"diffusion": diffusion, "attack": attack, "objective": objective}
            for kind, name in (("rule", rule), ("solver", solver)):
                keys[kind] = {"plugin": name} | OPTIONS.get(name, {})
            try:
                result = swaylab.run(**keys)
            except swaylab.SwaylabError as error:
                if "has no margin" in str(error):
                    assert recount(frozenset(), True)[0] is None
                    assert objective.startswith("mov")
                else:
                    assert f"solver={solver} cannot take this problem: " in str(error)
                    suggested.add(str(error).split("Solvers that can: ")[1])
                continue
            ran.add(solver)
            constructive = objective.endswith("_constructive")
            reached = [twin.reach(live, numbers(result.seeds), (), exposures) for live in graphs]
            margins, successes = zip(
                *(recount(frozenset(r), constructive) for r in reached), strict=True
            )
            assert result.pov.mean == pytest.approx(np.mean(successes))
            before = recount(frozenset(), constructive)[0]
            if before is None:
                assert result.mov is None
            else:
                assert result.mov.mean == pytest.approx(np.mean(margins) - before)
        if recount(frozenset(), True)[0] is not None or objective.startswith("pov"):
            assert {"search", "greedy", "degree", "random", "fixed"} <= ran
        assert all(set(names[:-1].split(", ")) == ran - {"fixed"} for names in suggested)
