"""A user's program against the documented API of 0.1.0, with a plugin of each of its nine kinds.

It must pass on every later version, so it is never edited. Run it with an empty folder's path.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import swaylab
import swaylab.testing


@dataclass(frozen=True)
class Ring(swaylab.NetworkSource):
    """Each voter has ties to the next two."""

    voters: int = 30

    def load(self, context):
        tails = np.tile(np.arange(self.voters), 2)
        heads = (tails + np.repeat([1, 2], self.voters)) % self.voters
        ids = [f"n{voter}" for voter in range(self.voters)]
        return swaylab.Network.from_edges(ids, tails, heads, directed=False, context=context)


@dataclass(frozen=True)
class Uphill(swaylab.Weights):
    """Arcs to a higher number are the likelier."""

    def assign(self, network, context):
        return np.where(network.heads > network.tails, 0.3, 0.1)


@dataclass(frozen=True)
class Rotating(swaylab.Preferences):
    """Ballots are rotations of one order."""

    def ballots(self, network, context):
        first = np.resize([0, 1, 1, 2, 2, 1, 2], network.voters)
        return swaylab.Ballots(("X", "Y", "Z"), (first[:, None] + np.arange(3)) % 3)


@dataclass(frozen=True)
class Gossips(swaylab.Diffusion):
    """A voter tells all of their neighbors or none."""

    steps: float = 0.25  # a name of its own, whatever later versions mean by it

    def prepare(self, network, weights, context):
        return swaylab.LiveArcs(network, np.full(network.arcs, self.steps), coins=network.tails)


@dataclass(frozen=True)
class OneHop(swaylab.Diffusion):
    """Only the seeds pass the message on."""

    def prepare(self, network, weights, context):
        def simulate(seeds, protected, rng):
            live = rng.random((64, network.arcs)) < weights
            lanes, arcs = np.nonzero(live & np.isin(network.tails, seeds))
            reached = np.zeros((64, network.voters), bool)
            reached[lanes, network.heads[arcs]] = reached[:, seeds] = True
            reached[:, protected] = False
            return reached

        return swaylab.Simulation(simulate)


@dataclass  # not frozen
class Reverse(swaylab.Attack):
    """A full ballot that has the target at the wrong end is turned round."""

    chance: float  # required, and read by nobody but this class

    def apply(self, rankings, campaign, context):
        wrong = len(campaign.candidates) - 1 if campaign.constructive else 0
        turns = (swaylab.places(rankings)[:, campaign.target] == wrong) & (rankings[:, -1] >= 0)
        return np.where(turns[:, None] & (self.chance > 0), rankings[:, ::-1], rankings)


@dataclass(frozen=True)
class Dowdall(swaylab.ScoringRule):
    """Place i earns 1 / i points."""

    def points(self, candidates):
        return 1 / np.arange(1, candidates + 1)


@dataclass(frozen=True)
class Roots(swaylab.Rule):
    """The square root of the first places."""

    def tally(self, rankings):
        return rankings[:, :1] == np.arange(rankings.shape[1])

    def scores(self, tallies, rankings):
        return np.sqrt(tallies.clip(0))


@dataclass(frozen=True)
class Capped(swaylab.Objective):
    """The gain, up to a cap."""

    constructive = True

    def values(self, outcomes):
        return np.minimum(outcomes.gain, 9)


@dataclass(frozen=True)
class Covering(swaylab.Solver):
    """The better of greedy coverage and a random plan."""

    def refusal(self, problem):
        return None if problem.live_arcs else "it needs live graphs"

    def scenarios(self, problem, context):
        return 128

    def solve(self, problem, context):
        election, live, seeds = problem.election, problem.sample.live, []
        coverage = live.coverage(np.ones(election.kinds, int))
        while len(seeds) < problem.budget and (voter := coverage.best()) is not None:
            coverage.add(voter)
            seeds.append(voter)
        outcomes = problem.sample.outcomes(seeds)
        assert coverage.totals.tolist() == outcomes.persuaded.tolist()
        assert live.groups(problem.eligible).sizes.shape[1] == election.kinds
        assert (election.classes >= 0).tolist() == election.persuadable.tolist()
        assert problem.sample.first(64).chances(seeds).shape == (problem.network.voters,)
        assert np.allclose(outcomes.margin - outcomes.gain, election.before.margin)
        if election.leads:
            counts = election.counts(problem.eligible)
            leads = election.leads.base + counts @ election.leads.effects
            margin = leads.min() if election.constructive else leads.max()
            assert np.isclose(margin, election.outcomes(counts).margin[0])
        drawn = context.rng.choice(problem.eligible, problem.budget, replace=False)
        plans = [seeds, drawn.tolist()]
        values = [problem.value(ends) for ends in problem.validation.compare(plans)]
        return swaylab.Plan(seeds=plans[np.argmax(values)], guarantee={"text": "None."})


@dataclass(frozen=True)
class Worst(swaylab.Defense):
    """Protects the voters who would make the best single seeds."""

    scenarios: int = 64

    def protect(self, problem, context):
        small = problem.changed(budget=1, scenarios=self.scenarios)
        values = np.array([small.sample.value([voter]) for voter in small.eligible])
        return small.eligible[np.argsort(-values, kind="stable")[: self.budget]]


def main(folder):
    parts = {
        "network": Ring(),
        "weights": Uphill(),
        "preferences": Rotating(),
        "diffusion": Gossips(),
        "attack": Reverse(0.5),
        "rule": Dowdall(),
        "objective": Capped(),
        "solver": Covering(),
        "defense": Worst(2, 128),
    }
    for plugin in (*parts.values(), OneHop(), Roots()):
        swaylab.testing.check(plugin)
    keys = parts | {"target": "X", "holdout": 500}
    result = swaylab.run(**keys, budget=3, output=folder / "run")
    assert swaylab.Result.load(folder / "run") == result
    assert swaylab.write_report(folder / "run").is_file()
    assert result.sample["scenarios"] == result.sample.scenarios == 128
    other = keys | {"diffusion": OneHop(), "rule": Roots(), "solver": "greedy", "defense": "none"}
    simulated = swaylab.run(**other, budget=3)
    audit = swaylab.audit(**keys, sensitivity=[2], output=folder / "audit")
    assert swaylab.Audit.load(folder / "audit") == audit
    assert audit.tipping_budget == len(audit.seeds) > 0
    assert audit.pov.mean >= audit.level
    fixed = swaylab.make("solver", "fixed", seeds=["v1", "v2"])
    built_in = swaylab.run(solver=fixed, **{"weights.p": 0.05})
    assert swaylab.run(**built_in.config).mov == built_in.mov
    for found in (result, simulated, built_in):
        print(*found.seeds, f"{found.mov.mean:.6f} {found.pov.mean:.6f} {found.value.mean:.6f}")
    print(*result.defense.protected)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
