"""The cookbook's classes, taken from the page, against the enumeration of a tiny election."""

import runpy
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from math import prod

import numpy as np
import pytest

import swaylab
import twin
import twin_talks
from elections import agrees, election, every_plan, optimum, problem_of
from recipes import DOCS, PAGE

ARCS = [(0, 1, 0.7), (0, 2, 0.6), (1, 3, 0.5), (2, 3, 1), (3, 4, 0.8), (5, 4, 0.4), (4, 6, 1)]
BALLOTS = [[1, 0, 2], [2, 0, 1], [], [1, 0, 2], [0, 1, 2], [], [0, 2, 1]]
ATTRIBUTES = {"party": "BCABABA", "community": "xxyyyzw"}
VOTERS = range(len(BALLOTS))


PACKAGE = runpy.run_path(str(DOCS / "example_plugin" / "swaylab_spoiler.py"))


def shift(voter, up):
    return [(1, twin.edit(twin.whole(BALLOTS[voter], 3), "shift", 0, up, 3))]


def backfire(voter, up):
    risk = 0.4 * (bool(BALLOTS[voter]) and (BALLOTS[voter][0] == 0) != up)
    hardened = twin.edit(twin.whole(BALLOTS[voter], 3), "extreme", 0, not up, 3)
    return [(1 - risk, shift(voter, up)[0][1]), (risk, hardened)]


def turnout(voter, up):
    party = "ABC".index(ATTRIBUTES["party"][voter])
    return [(1, BALLOTS[voter] or [party] * ((party == 0) == up))]


def spoiler(voter, up):
    ballot = BALLOTS[voter]
    opposed = ballot and (ballot[0] == 0) != up
    return [(0.5, ballot), (0.5, [ballot[1], ballot[0], ballot[2]] if opposed else ballot)]


@dataclass
class Move:
    reaches: list
    chance: float = 1
    step: int = 0
    cost: float = 1
    silences: int | None = None


@dataclass
class Model:
    """A recipe's keys, and the same model said again in plain terms. The target is A."""

    keys: dict
    moves: dict = field(default_factory=lambda: {f"v{v}": Move([v]) for v in VOTERS})
    column: str = "voter"
    edit: object = shift
    rivals: dict = field(default_factory=lambda: {True: [], False: []})


def broadcast(cls):
    audiences = {"w": [6], "x": [0, 1], "y": [2, 3, 4], "z": [5]}
    moves = {name: Move(who, 0.6, cost=0.5 * len(who)) for name, who in audiences.items()}
    return Model({"lever": cls(p=0.6, price=0.5)}, moves, "channel")


MODELS = {
    "backfire": Model({"attack": PAGE["Backfire"](0.4), "rule": "borda"}, edit=backfire),
    "turnout": Model({"attack": PAGE["Turnout"]()}, edit=turnout),
    "broadcast": broadcast(PAGE["Broadcast"]),
    "bots": Model(
        {"lever": PAGE["Bots"](0.5), "diffusion.steps": 2},
        {f"v{v}": Move([v, *(b for a, b, _ in ARCS if a == v)], 0.5, step=1) for v in VOTERS},
        "near",
    ),
    "deplatforming": Model(
        {"lever": PAGE["Deplatform"](), "rule": "borda"}
        | {"rival": {"plugin": "fixed", "seeds": ["v0", "v2", "v5"]}},
        {f"v{v}": Move([], silences=v) for v in VOTERS},
        rivals={True: [0, 2, 5], False: [0, 2, 5]},
    ),
    # Of those who put A first, v4 has most arcs; of the others, v0.
    "loyalists": Model({"rival": PAGE["Loyalists"](1)}, rivals={True: [0], False: [4]}),
    "the package's spoiler": Model({"attack": PACKAGE["Spoiler"]()}, edit=spoiler),
    "the package's broadcast": broadcast(PACKAGE["Broadcast"]),
}


@cache
def exact(name, up, plan):
    """The expected margin and the chance of success, over every draw of everything."""
    model, ends = MODELS[name], Counter()
    moves = [model.moves[label] for label in plan]
    offers = [(move, voter) for move in moves for voter in move.reaches]
    silent = {move.silences for move in moves}
    links = [(("attacker", voter), move.step, move.chance) for move, voter in offers]
    for (live, p), (heard, q) in product(
        twin.every_live_graph(ARCS), list(twin.every_live_graph(links))
    ):
        entries = [(step, *entry) for entry, step in heard]
        entries += [(0, "rival", voter) for voter in model.rivals[up]]
        live = [arc for arc in live if arc[0] not in silent]
        taken = twin.race(live, entries, model.keys.get("diffusion.steps"))
        ends[tuple(map(taken.get, VOTERS))] += p * q
    return sum(chance * recount(name, up, sides) for sides, chance in ends.items())


@cache
def recount(name, up, sides):
    model, total = MODELS[name], np.zeros(2)
    laws = [
        model.edit(voter, up == (side == "attacker")) if side else [(1, BALLOTS[voter])]
        for voter, side in enumerate(sides)
    ]
    for draw in product(*laws):
        a, *others = twin.scores([b for _, b in draw], model.keys.get("rule", "plurality"), 3)
        margin = (a - max(others)) * (1 if up else -1)
        total += prod(p for p, _ in draw) * np.array([margin, margin > 0])
    return total


def run(name, up, measure, **more):
    tails, heads, weights = zip(*ARCS, strict=True)
    ids, columns = [f"v{voter}" for voter in VOTERS], {"weight": weights}
    network = swaylab.Network.from_edges(
        ids, tails, heads, directed=True, columns=columns, attributes=ATTRIBUTES
    )
    ballots = swaylab.Ballots("ABC", np.array([ballot or [-1] * 3 for ballot in BALLOTS]))
    keys = {"network": network, "weights": "column", "preferences": ballots, "target": "A"}
    objective = f"{measure}_{'constructive' if up else 'destructive'}"
    return swaylab.run(
        **keys, **MODELS[name].keys, objective=objective, budget=2, holdout=20_000, **more
    )


@pytest.mark.parametrize("up", [True, False], ids=["constructive", "destructive"])
@pytest.mark.parametrize("name", MODELS)
def test_a_given_plan_has_its_exact_value_and_search_finds_the_optimum(name, up, tmp_path):
    model = MODELS[name]
    plans = [p for p in every_plan(model.moves, 3) if sum(model.moves[m].cost for m in p) <= 2]
    values = {plan: exact(name, up, plan) - [exact(name, up, ())[0], 0] for plan in plans}
    assert max(mov for mov, _ in values.values()) > 0.5

    given = sorted(values, key=lambda plan: values[plan][0])[2 * len(values) // 3]
    (tmp_path / "plan.csv").write_text("\n".join([model.column, *given, ""]))
    result = run(name, up, "mov", solver={"plugin": "fixed", "plan": tmp_path / "plan.csv"})
    assert agrees(result.mov, values[given][0])
    assert agrees(result.pov, values[given][1])
    assert agrees(result.baseline.margin, exact(name, up, ())[0])

    for column, measure in enumerate(["mov", "pov"]):
        result = run(name, up, measure)
        found = tuple(sorted(move[model.column] for move in result.moves))
        assert values[found][column] == pytest.approx(max(v[column] for v in values.values()))
        assert agrees(result.value, values[found][column])


def bribed(plan):
    seeds, bribes = ([v for v, how in plan if how == kind] for kind in ("seed", "bribe"))
    for live, chance in twin.every_live_graph(ARCS):
        yield chance, twin.reach(live, seeds) | set(bribes)


def dosed(plan):
    """Each voter needs one, two or more neighbors than they have."""
    for needs in product([(1, 0.3), (2, 0.5), (9, 0.2)], repeat=len(BALLOTS)):
        reached = {voter for voter, *_ in plan}
        for _ in VOTERS:
            doses = Counter(head for tail, head, _ in ARCS if tail in reached)
            reached |= {voter for voter, dose in doses.items() if dose >= needs[voter][0]}
        yield prod(chance for _, chance in needs), reached


def edited(reached):
    return [shift(v, True)[0][1] if v in reached else twin.whole(BALLOTS[v], 3) for v in VOTERS]


def confident(plan):
    seeds = {voter for voter, *_ in plan}
    first = edited(seeds)
    opinions = [twin_talks.opinions(ballot, 3) for ballot in first]
    for _ in range(3):
        old = list(opinions)
        for voter in set(VOTERS) - seeds:
            heard = [old[voter], *(old[a] for a, b, _ in ARCS if b == voter and first[a])]
            opinions[voter] = np.mean([x for x in heard if max(abs(x - old[voter])) <= 0.6], axis=0)
    yield 1, [twin_talks.ranked(*pair) for pair in zip(first, opinions, strict=True)]


def rewired(plan):
    lost = {(old, voter) for voter, old, _ in plan}
    arcs = [arc for arc in ARCS if arc[:2] not in lost] + [(new, v, 1) for v, _, new in plan]
    return twin_talks.talk("majority", arcs, edited(()), set(), 2, 3)


OTHERS = {
    "dose response": (
        {"diffusion": PAGE["DoseResponse"]((0.3, 0.8))},
        lambda plan: ((chance, edited(reached)) for chance, reached in dosed(plan)),
    ),
    "bounded confidence": ({"diffusion": PAGE["BoundedConfidence"](steps=3)}, confident),
    "bribery": (
        {"lever": PAGE["BribeOrSeed"](0.6), "budget": 1.8},
        lambda plan: ((chance, edited(reached)) for chance, reached in bribed(plan)),
    ),
    "gerrymandering": (
        {"lever": PAGE["Gerrymander"](), "diffusion": {"plugin": "majority", "steps": 2}},
        rewired,
    ),
}


@pytest.mark.parametrize("name", OTHERS)
def test_the_other_models_score_plans_as_enumeration_does_and_search_finds_the_best(name):
    more, ends = OTHERS[name]
    keys = election(ARCS, BALLOTS, 3) | {"rule": "borda", "budget": 2, "holdout": 5000} | more
    problem = problem_of(**keys)

    def margin(moves):
        plan = [[int(x[1:]) if x[0] == "v" else x for x in move.values()] for move in moves]
        counts = ((chance, twin.scores(ballots, "borda", 3)) for chance, ballots in ends(plan))
        return sum(chance * (a - max(others)) for chance, (a, *others) in counts)

    plans = [plan for plan in every_plan(problem.eligible, problem.most) if problem.room(plan) >= 0]
    plans = plans[:: 1 + 3 * (name == "dose response")]  # each has 2,187 draws
    margins = np.array([margin(problem.moves.describe(plan)) for plan in plans])
    for exact, found in zip(margins, problem.sample.compare(plans), strict=True):
        assert abs(found.margin.mean() - exact) <= 4.5 * found.margin.std() / 32 + 1e-9
    result = swaylab.run(**keys)
    assert margin(result.moves) >= margins.max() - 1e-9 > margins[0] + 0.5
    assert agrees(result.mov, margin(result.moves) - margins[0])


def test_search_mixes_bribes_and_seeds_where_it_cannot_try_every_plan():
    result = stars(lever=PAGE["BribeOrSeed"](0.4), budget=1.8)
    assert sorted(move.how for move in result.moves) == ["bribe", "bribe", "seed"]
    assert result.seeds == ("v6",) and agrees(result.mov, 2 * 13)


def stars(**keys):
    """Hub v0 has three voters at one step, and hub v4 has twenty at three steps."""
    arcs = [(0, leaf, 0.5) for leaf in (1, 2, 3)] + [(4, 5, 0.5), (5, 6, 0.5)]
    arcs += [(6, leaf, 0.5) for leaf in range(7, 27)]
    given = election(arcs, [[1, 0]] * 27, 2) | {"budget": 1, "holdout": 4000}
    hubs = tuple(str(int(voter in (0, 4))) for voter in range(27))
    network = replace(given["network"], attributes={"hub": hubs})
    keys.setdefault("lever", {"among": "hub"})
    return swaylab.run(**given | {"network": network} | keys)


def test_a_crawl_sees_only_as_far_as_it_goes():
    near, far = (stars(knowledge=PAGE["Crawl"](("v0", "v4"), depth)) for depth in (2, 3))
    assert (near.seeds, far.seeds) == (("v0",), ("v4",))
    assert agrees(near.believed.mov, 5) and agrees(far.mov, 2 * (1.75 + 20 / 8))


def test_the_robust_solver_takes_the_plan_with_the_best_worst_value():
    """At p = 0.1, v0 reaches 1.3 voters and v4 reaches 1.13. From p = 0.3 on, v4 is ahead."""
    timid, bold = (stars(solver=PAGE["Robust"](ps)) for ps in ((0.1, 0.9), (0.5, 0.9)))
    assert (timid.seeds, bold.seeds) == (("v0",), ("v4",))


def test_the_defender_who_moves_first_takes_the_policy_that_holds_up_best():
    names = "friction", "forward_limit", "literacy"
    alone = [stars(defense=name).mov for name in names]
    assert stars(defense=PAGE["MovesFirst"]()).mov == min(alone, key=lambda mov: mov.mean)
    assert stars(defense=PAGE["MovesFirst"](policies=names[1:])).mov == alone[2] != alone[0]


@pytest.mark.parametrize("name", list(MODELS)[:6])
def test_search_climbs_to_the_samples_optimum_where_it_cannot_try_every_plan(name):
    rng, ids = np.random.default_rng(0), [f"v{voter}" for voter in range(40)]
    attributes = {"party": rng.choice(list("ABC"), 40), "community": rng.integers(30, size=40)}
    ends = rng.integers(40, size=(2, 70))
    network = swaylab.Network.from_edges(ids, *ends, directed=False, attributes=attributes)
    rankings = rng.permuted(np.tile(np.arange(3), (40, 1)), axis=1)
    ballots = swaylab.Ballots("ABC", np.where(rng.random((40, 1)) < 0.7, rankings, -1))
    keys = {"network": network, "preferences": ballots, "weights.p": 0.3, "budget": 2}
    keys |= MODELS[name].keys | {"scenarios": 64, "holdout": 64, "solver.validation": 0}
    assert len(problem_of(**keys).eligible) > 20
    assert swaylab.run(**keys).sample.value == pytest.approx(optimum(problem_of(**keys)))
