"""Small elections for the tests, and ways to look inside a run."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np

import swaylab
from swaylab.config.settings import resolve
from swaylab.study.assembly.problem import build
from swaylab.study.run.deferred_figures import completed
from swaylab.study.session import Session

CASES = json.loads((Path(__file__).parent / "data" / "exact_cases.json").read_text())
OBJECTIVES = ["mov_constructive", "mov_destructive", "pov_constructive", "pov_destructive"]
# Lotteries and seats have twins of their own, in test_wider.py, test_seats.py and test_systems.py.
SURE = [name for name in swaylab.plugins()["attack"] if name != "graded"]
# Opinion dynamics have theirs in test_opinions.py.
CASCADES = ["icm", "lt", "complex_contagion"]
SEATS = ("districts", "dhondt", "sainte_lague", "largest_remainder", "stv")
RULES = [name for name in swaylab.plugins()["rule"] if name not in SEATS]


def election(arcs, ballots, candidates):
    """The keys for arcs (tail, head, probability) and ballots, all as lists of numbers."""
    ids = [f"v{voter}" for voter in range(len(ballots))]
    tails, heads, weights = zip(*arcs, strict=True) if arcs else ((), (), ())
    network = swaylab.Network.from_edges(
        ids, tails, heads, directed=True, columns={"weight": weights}
    )
    padded = np.array([[*ballot, *[-1] * (candidates - len(ballot))] for ballot in ballots])
    preferences = swaylab.Ballots(tuple("ABCDEFGH"[:candidates]), padded)
    return {"network": network, "weights": "column", "preferences": preferences, "target": "A"}


def random_parts(seed, voters=9, candidates=3, arcs=14, short=False, chances=(0.2, 0.5, 0.8)):
    rng = np.random.default_rng(seed)
    pairs = [(a, b) for a in range(voters) for b in range(voters) if a != b]
    chosen = sorted(rng.permutation(len(pairs))[:arcs])
    ballots = [rng.permutation(candidates).tolist() for _ in range(voters)]
    if short:
        ballots[1:] = [ballot[: rng.integers(candidates + 2)] for ballot in ballots[1:]]
    return [(*pairs[i], float(rng.choice(chances))) for i in chosen], ballots, candidates


def random_election(seed, **shape):
    return election(*random_parts(seed, **shape))


def case_keys(case):
    names, candidates = list(case["ballots"]), case["candidates"]
    assert names == [f"v{voter}" for voter in range(len(names))]
    arcs = [(names.index(tail), names.index(head), p) for tail, head, p in case["arcs"]]
    ballots = [[candidates.index(c) for c in b.split(">") if c] for b in case["ballots"].values()]
    given = {key: case[key] for key in ("diffusion", "rule", "target", "budget")}
    return election(arcs, ballots, len(candidates)) | given


def problem_of(**keys):
    """The problem that a run with these keys hands its solver."""
    return build(Session(resolve(keys))).problem


def live_graphs(problem, scenarios=None):
    """Each scenario's live arcs, as lists of (tail, head)."""
    network, scenarios = problem.network, scenarios or problem.sample
    law = problem.world.spread
    if not isinstance(law, swaylab.LiveArcs):
        law = swaylab.LiveArcs(network, problem.weights)
    arcs = list(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    graphs = []
    for key in scenarios.keys:
        masks = law.masks(key).tolist()
        graphs += [
            [a for a, m in zip(arcs, masks, strict=True) if m >> lane & 1] for lane in range(64)
        ]
    return graphs[: scenarios.count]


def every_plan(voters, budget):
    return [plan for size in range(budget + 1) for plan in combinations(voters, size)]


def optimum(problem):
    """The best value on the sample, by trying every plan."""
    plans = every_plan(problem.eligible.tolist(), problem.most)
    plans = [plan for plan in plans if problem.room(plan) >= 0]
    return max(map(problem.value, problem.sample.compare(plans)))


def numbers(ids):
    return [int(name[1:]) for name in ids]


def repeatable(result):
    return result.to_dict() | {"seconds": None}


def map_of(result):
    """The data of a result's map, which is made on demand."""
    return completed(result).figures.map


def agrees(estimate, exact):
    """Within twice the 95% interval: four standard errors. Some rules have no margin."""
    if exact is None:
        return estimate is None
    return abs(estimate.mean - exact) <= estimate.high - estimate.low + 1e-9
