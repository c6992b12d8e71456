"""A user's program against the documented API of 0.2.0, with the cookbook's six recipes.

It must pass on every later version, so it is never edited. Run it with an empty folder's path.
It prints only what no better planner would change.
"""

import pickle
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import swaylab
from swaylab.testing import check

rng = np.random.default_rng(0)
party = rng.choice(["A", "B"], 200)
attributes = {
    "ward": rng.choice(["north", "east", "south", "west"], 200, p=[0.4, 0.3, 0.2, 0.1]),
    "party": party,
    "vote": np.where(rng.random(200) < 0.6, party, ""),
}
ids, (tails, heads) = [f"v{n}" for n in range(200)], rng.integers(200, size=(2, 500))
town = {
    "network": swaylab.Network.from_edges(ids, tails, heads, directed=False, attributes=attributes),
    "preferences": {"plugin": "attribute", "name": "vote"},
    "budget": 2,
    "scenarios": 128,
    "holdout": 1000,
}


@dataclass(frozen=True)
class Backfire(swaylab.Attack):
    """The target moves one place, but an opponent hardens with probability `risk`.

    To harden is to move the target all the way in the other direction.
    """

    risk: float = 0.3

    def apply(self, rankings, campaign, context):
        contrary = replace(campaign, constructive=not campaign.constructive)
        swayed = swaylab.make("attack", "shift").apply(rankings, campaign, context)
        hardened = swaylab.make("attack", "extreme").apply(rankings, contrary, context)
        opposed = (rankings[:, 0] == campaign.target) != campaign.constructive
        hardens = self.risk * opposed
        return swaylab.Lottery((1 - hardens, swayed), (hardens, hardened))


@dataclass(frozen=True)
class Turnout(swaylab.Attack):
    """A reached non-voter whose `party` suits the campaign comes out to vote for it."""

    party: str = "party"
    fills_empty = True

    def apply(self, rankings, campaign, context):
        parties = campaign.network.texts(self.party, "attack.party", needed=False)
        edited = np.array(rankings)
        for candidate, name in enumerate(campaign.candidates):
            if (candidate == campaign.target) == campaign.constructive:
                edited[(rankings[:, 0] < 0) & (parties == name), 0] = candidate
        return edited


@dataclass(frozen=True)
class Broadcast(swaylab.Lever):
    """A move buys a channel, which reaches each member of its audience with probability `p`.

    The voter attribute `channel` says who follows which. It costs `price` for each follower.
    """

    channel: str = "community"
    p: float = 0.05
    price: float = 0.01
    verb, noun = "buy", "channel"

    def moves(self, campaign, context):
        follows = campaign.network.texts(self.channel, "lever.channel", needed=False)
        names = sorted(set(follows) - {""})
        audiences = [np.flatnonzero(follows == name) for name in names]
        costs = [self.price * len(audience) for audience in audiences]
        return swaylab.Moves(
            campaign.network, {"channel": names}, reaches=audiences, chance=self.p, costs=costs
        )


@dataclass(frozen=True)
class Bots(swaylab.Lever):
    """A move adds an account with ties to one voter and to everyone whom they talk to.

    Each of those ties is live with probability `p`.
    """

    p: float = 0.2
    verb, noun = "add", "bot"

    def moves(self, campaign, context):
        network = campaign.network
        neighbors = np.split(network.heads, network.offsets[1:-1])
        circles = [[voter, *others] for voter, others in enumerate(neighbors)]
        return swaylab.Moves(network, {"near": network.ids}, reaches=circles, chance=self.p, step=1)


@dataclass(frozen=True)
class Deplatform(swaylab.Lever):
    """A move silences a voter, who still hears and votes but passes nothing on."""

    verb, noun = "silence", "voter"

    def moves(self, campaign, context):
        network = campaign.network
        return swaylab.Moves(network, {"voter": network.ids}, silences=np.arange(network.voters))


@dataclass(frozen=True)
class Loyalists(swaylab.Rival):
    """Seeds the `budget` best connected voters whose first choice suits the message."""

    budget: int = 3

    def choose(self, campaign, context):
        first = campaign.rankings[:, 0]
        agree = (first == campaign.target) == campaign.constructive
        supporters = np.flatnonzero(agree & (first >= 0))
        order = np.argsort(-campaign.network.out_degrees[supporters], kind="stable")
        return supporters[order[: self.budget]]


@dataclass(frozen=True)
class Gossips(swaylab.Diffusion):
    """A voter tells all of their neighbors or none, with probability `chatty`."""

    chatty: float = 0.1

    def prepare(self, network, weights, context):
        return swaylab.LiveArcs(network, np.full(network.arcs, self.chatty), coins=network.tails)


class Plain(swaylab.Attack):
    """No dataclass, and with a `chance` that is its own affair."""

    def __init__(self):
        self.chance = 0.0

    def apply(self, rankings, campaign, context):
        return swaylab.make("attack", "shift").apply(rankings, campaign, context)


@dataclass(frozen=True)
class Wards(swaylab.Rule):
    """Each ward has a seat."""

    scores_are = "seats"

    def tally(self, rankings):
        return swaylab.make("rule", "plurality").tally(rankings)

    def divide(self, network, voting):
        names, of = np.unique(network.texts("ward", "rule").astype(str), return_inverse=True)
        return swaylab.Districts(names, of, np.ones(len(names)), swaylab.make("rule", "plurality"))


@dataclass(frozen=True)
class BestOfMany(swaylab.Solver):
    """The best of `tries` random plans, under any lever."""

    tries: int = 20
    any_lever = True

    def solve(self, problem, context):
        orders = [context.rng.permutation(problem.eligible.copy()) for _ in range(self.tries)]
        plans = [*map(problem.fitted, orders), *map(problem.fitted, problem.starts)]
        assert all(problem.room(plan) >= 0 and len(plan) <= problem.most for plan in plans)
        assert all(problem.cost(plan) == problem.moves.costs[plan].sum() for plan in plans)
        assert problem.weights.shape == (problem.network.arcs,)
        assert problem.course is not None or not problem.monotone
        if problem.live_arcs:
            assert problem.course is not None
            assert problem.sample.live.coverage().best() in problem.eligible
            assert problem.sample.live.groups(problem.eligible[:5]).reached_by.shape[1] == 5
        small = problem.changed(scenarios=64, starts=plans[:1], protected=problem.protected)
        values = [small.values(ends).mean() for ends in small.validation.compare(plans)]
        return swaylab.Plan(plans[np.argmax(values)])


@dataclass(frozen=True)
class MostReached(swaylab.Defense):
    """Protects those whom a random plan is likeliest to reach."""

    any_lever = True

    def protect(self, problem, context):
        plan = BestOfMany(1).solve(problem, context).seeds
        return np.argsort(-problem.sample.first(64).chances(plan), kind="stable")[: self.budget]


def main(folder):
    models = [
        {"preferences": "impartial", "attack": Backfire(), "rule": "borda"},
        {"attack": Turnout(), "attack.chance": 0.5},
        {"lever": Broadcast("ward"), "budget": 0.9},
        {"lever": Bots(), "diffusion": Gossips(0.3), "diffusion.steps": 3},
        {"lever": Deplatform(), "rival": "degree"},
        {"target": "A", "rival": Loyalists(message="for:B")},
        {"attack": Plain(), "rule": Wards(), "budget": 10},
        {"attack": Plain(), "attack.chance": 0.5, "defense": MostReached(3, spreads=True)},
        {"attack": swaylab.make("attack", "shift", chance=0.2), "diffusion": "lt"},
    ]
    for plugin in (Backfire(), Broadcast(), Bots(), Loyalists(), Gossips(), BestOfMany()):
        check(plugin)
    check(Turnout(), **town)
    check(Deplatform(), rival="degree")
    check(MostReached(2))
    for model in models:
        result = swaylab.run(**town | model, solver=BestOfMany())
        assert swaylab.run(**town | model).sample.value >= result.sample.value
        moves = (",".join(move.values()) for move in result.moves)
        print(*moves, f"{result.cost:g} {result.mov.mean:.6f} {result.baseline.margin.mean:.6f}")

    result = swaylab.run(**town, certify=True, solver={"plugin": "search", "validation": 0})
    assert isinstance(result, swaylab.Result)
    assert isinstance(result.mov, swaylab.Estimate)
    assert result.sample.status == "heuristic"
    assert result.certificate.upper >= result.mov.mean
    assert result.plot("budget").axes
    assert "<table" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)) == result
    assert swaylab.Result.load(result.save(folder / "run")) == result
    assert swaylab.write_report(result, folder / "report").is_file()

    keys = {key: value for key, value in town.items() if key != "budget"}
    audit = swaylab.audit(**keys, sensitivity=[2], max_budget=20, prover=None)
    assert isinstance(audit, swaylab.Audit)
    assert audit.certified.seeds <= audit.tipping_budget == len(audit.moves)
    assert audit.sensitivity[0].factor == 2
    assert audit.plot("tipping").axes

    vary = {"budget": [1, 2], "solver": ["degree", "random"]}
    sweep = swaylab.sweep(vary, holdout=200, output=folder / "sweep")
    assert isinstance(sweep, swaylab.Sweep)
    assert swaylab.Sweep.load(folder / "sweep").results == sweep.results
    assert all(isinstance(found, swaylab.Result) for found in sweep.results)
    assert sweep.results[0].plot("network").axes
    assert sweep.plot("means").axes
    print(*(f"{row['mov']:.3f}" for row in sweep.rows))
    assert "search" in swaylab.plugins()["solver"]
    print(swaylab.setting("budget", 2), swaylab.unknown("rule", "bord", ["borda"]))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
