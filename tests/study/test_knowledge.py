"""An attacker who does not know everything plans on its beliefs, and on nothing else."""

import csv
from dataclasses import dataclass, replace

import numpy as np
import pytest

import swaylab
from elections import election, problem_of, repeatable
from swaylab.testing import check
from swaylab.world.shuffle import shuffled

VOTERS, KNOWN = 24, 10
PARTIAL = {"plugin": "partial", "ties": "known", "ballots": "known", "by": "ward"}
SOLVERS = [name for name in swaylab.plugins()["solver"] if name != "fixed"]


def twins(seed):
    """Two elections that differ in the ties among the unknown, and in who of them holds what."""
    rng = np.random.default_rng(seed)
    pairs = [(a, b) for a in range(VOTERS) for b in range(VOTERS) if a != b]
    seen = [(*pair, rng.choice([0.2, 0.6])) for pair in pairs if min(pair) < KNOWN]
    seen = [arc for arc in seen if rng.random() < 0.08]
    ballots = [rng.permutation(4).tolist()[: rng.choice([0, 2, 4, 4, 4])] for _ in range(VOTERS)]
    attributes = {
        "known": tuple(str(int(voter < KNOWN)) for voter in range(VOTERS)),
        "ward": tuple(str(voter % 2) for voter in range(VOTERS)),
        "open": tuple(map(str, rng.choice([0.5, 1], VOTERS))),
    }
    for density in (0.02, 0.3):
        hidden = [(*pair, 0.9) for pair in pairs if min(pair) >= KNOWN and rng.random() < density]
        for ward in (0, 1):
            own = ballots[KNOWN + ward :: 2]
            ballots[KNOWN + ward :: 2] = [own[i] for i in rng.permutation(len(own))]
        keys = election(seen + hidden, ballots, 4)
        yield keys | {"network": replace(keys["network"], attributes=attributes), "holdout": 500}


def scored_alone(keys, result, tmp_path):
    """The same plan, given to an attacker who knows everything."""
    with open(tmp_path / "plan.csv", "w", newline="") as file:
        rows = [list(move.values()) for move in result.moves]
        csv.writer(file).writerows([list(result.moves[0]), *rows])
    fixed = {"plugin": "fixed", "plan": tmp_path / "plan.csv"}
    return swaylab.run(**keys | {"solver": fixed, "knowledge": "full"})


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("solver", SOLVERS)
def test_nothing_leaks_to_any_solver(solver, seed, tmp_path):
    more = {"solver": solver, "knowledge": PARTIAL, "budget": 3, "random_seed": seed}
    if solver == "enumerate_threshold":  # it refuses ballots that are left to chance
        more |= {"knowledge": {"plugin": "partial", "ties": "known"}}
        more |= {"objective": "pov_constructive", "preferences": "impartial", "target": "A"}
    if solver in ("highs", "gurobi"):
        more |= {"scenarios": 16}
    worlds = [keys | more for keys in twins(seed)]
    one, other = (swaylab.run(**keys) for keys in worlds)
    assert (one.moves, one.believed, one.sample) == (other.moves, other.believed, other.sample)
    assert one.mov != other.mov
    for keys, result in zip(worlds, (one, other), strict=True):
        alone = scored_alone(keys, result, tmp_path)
        assert (alone.mov, alone.pov, alone.believed) == (result.mov, result.pov, None)


MODELS = [
    {"diffusion": "lt", "attack.chance": "open"},
    {"diffusion": "complex_contagion"},
    {"rule": "borda", "attack": "graded", "diffusion.steps": 2},
    {"rule": "instant_runoff", "objective": "pov_destructive"},
    {"rule": {"plugin": "districts", "attribute": "ward"}},
    {"lever": {"plugin": "messages", "messages": ["for:A", "against:B"]}},
    {"lever": {"plugin": "add_ties", "sources": ["v0"], "p": 0.5}},
    {"lever": "cut_ties", "rival": {"plugin": "fixed", "seeds": ["v1", "v2", "v3"]}},
    {"defense": {"plugin": "fixed", "voters": ["v4"], "spreads": True}},
    {"defense": "friction"},
    {"diffusion": "voter", "attack.chance": "open", "defense": "friction"},
    {"diffusion": "voter", "lever": {"plugin": "add_ties", "sources": ["v0"], "p": 0.5}},
    {"diffusion": "majority", "rule": "instant_runoff", "objective": "pov_destructive"},
    {"diffusion": "friedkin_johnsen", "rule": "borda", "defense": "literacy"},
    {"defense": {"plugin": "literacy", "among": 0.5}},
]


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_nothing_leaks_in_the_wider_models(model, tmp_path):
    more = {"knowledge": PARTIAL, "budget": 2, "solver": {"effort": 0.02}} | model
    worlds = [keys | more for keys in twins(5)]
    one, other = (swaylab.run(**keys) for keys in worlds)
    assert (one.moves, one.believed) == (other.moves, other.believed)
    alone = scored_alone(worlds[1], other, tmp_path)
    assert (alone.mov, alone.pov) == (other.mov, other.pov)


def test_ratings_leak_no_more_than_their_poll():
    one, other = twins(3)
    rng, rankings = np.random.default_rng(0), one["preferences"].rankings
    values = -np.sort(-rng.random((VOTERS, 5)), axis=1) * (np.arange(5) < 4)
    ratings = np.take_along_axis(values, swaylab.places(rankings), axis=1)
    order = np.append(range(KNOWN), KNOWN + rng.permutation(VOTERS - KNOWN))
    more = {"diffusion": "friedkin_johnsen", "budget": 2, "solver": "greedy", "scenarios": 64}
    more |= {"knowledge": PARTIAL | {"by": None}}
    first, second, unrated = (
        swaylab.run(**keys | more | {"preferences": swaylab.Ballots("ABCD", *given)})
        for keys, given in (
            (one, (rankings, None, None, ratings)),
            (other, (rankings[order], None, None, ratings[order])),
            (one, (rankings,)),
        )
    )
    assert (first.moves, first.believed) == (second.moves, second.believed)
    assert first.believed != unrated.believed


@dataclass(frozen=True)
class Spy(swaylab.Solver):
    """Greedy, which keeps what it is shown."""

    any_lever = True

    def look(self, problem):
        own = problem.believed()
        SHOWN.append((own.network.arcs, own.validation.world.network.arcs, own.starts))
        return problem

    def refusal(self, problem):
        self.look(problem)

    def scenarios(self, problem, context):
        return self.look(problem).sample.count

    def solve(self, problem, context):
        plan = swaylab.make("solver", "greedy").solve(self.look(problem), context)
        PLANS.append((problem.budget, tuple(plan.seeds)))
        return plan


SHOWN, PLANS = [], []


def test_an_audit_shows_the_solver_no_truth_and_carries_no_plan_between_budgets():
    SHOWN.clear(), PLANS.clear()
    more = {"solver": Spy(), "knowledge": PARTIAL, "sensitivity": [], "prover": None}
    more |= {
        "persuasion": [],
        "yardsticks": False,
    }  # each of them is another race, with other plans
    audits = [swaylab.audit(**keys | more | {"target": "B"}) for keys in twins(1)]
    arcs = problem_of(**next(twins(1)), knowledge=PARTIAL).believed().network.arcs
    assert set(SHOWN) == {(arcs, arcs, ())}
    assert len(set(PLANS)) == len(dict(PLANS)) < len(PLANS)
    assert "planned on what the attacker believes" in " ".join(audits[0].findings)
    informed = swaylab.audit(**next(twins(1)) | more | {"knowledge": "full", "target": "B"})
    assert audits[0].certified.seeds <= informed.tipping_budget


def test_best_response_rehearses_against_the_attacker_as_it_is():
    """The larger star is hidden, so protecting its hub, the best connected voter, is a waste."""
    arcs = [(0, leaf, 1) for leaf in range(2, 8)] + [(1, leaf, 1) for leaf in range(8, 38)]
    keys = election(arcs, [[1, 0]] * 38, 2) | {"budget": 1, "holdout": 64}
    known = tuple(str(int(voter == 0)) for voter in range(38))
    keys["network"] = replace(keys["network"], attributes={"known": known})
    keys["defense"] = {"plugin": "best_response", "budget": 1}
    assert swaylab.run(**keys).defense.protected == ("v1",)
    hidden = swaylab.run(**keys, knowledge={"plugin": "partial", "ties": "known"})
    assert (hidden.defense.protected, hidden.defense.without.mov.mean) == (("v0",), 14)


@pytest.mark.parametrize("diffusion", ["icm", "voter"])
@pytest.mark.parametrize("knowledge", ["full", "partial", {"plugin": "partial", "p": 0.1}])
def test_knowing_everything_is_the_plain_run(knowledge, diffusion):
    keys = next(twins(0)) | {"weights": "uniform", "diffusion": diffusion, "budget": 2}
    keys |= {"solver.effort": 0.1}
    plain, known = repeatable(swaylab.run(**keys)), swaylab.run(**keys, knowledge=knowledge)
    assert repeatable(known) | {"config": None} == plain | {"config": None}
    assert known.believed is None


@dataclass(frozen=True)
class Personal(swaylab.Attack):
    """As `graded`, without saying that it treats all voters alike."""

    def apply(self, rankings, campaign, context):
        return swaylab.make("attack", "graded").apply(rankings, campaign, context)


@pytest.mark.parametrize("rule", ["plurality", "veto", "dhondt", "copeland"])
def test_merging_a_polls_ballots_changes_no_expected_count(rule):
    keys = next(twins(2)) | {"knowledge": {"plugin": "partial", "ballots": 0}, "rule": rule}
    keys |= {"rival": "degree", "lever": {"plugin": "messages", "messages": ["against:B"]}}
    merged, whole = (problem_of(**keys, attack=x).believed() for x in ("graded", Personal()))
    rows = [len(problem.world.ballots.rankings) for problem in (merged, whole)]
    assert rows[0] < rows[1] or rule != "plurality"
    rival, own = np.random.default_rng(0).random((2, VOTERS)) / 2
    tallies = [x.election.tallies(x.election.expected(rival, [own])[None]) for x in (merged, whole)]
    assert tallies[0] == pytest.approx(tallies[1])


def test_a_poll_of_uncertain_ballots_keeps_the_expected_scores():
    ids, rankings = ("v0", "v0", "v1", "v2"), np.array([[0, 1], [1, 0], [1, 0], [0, 1]])
    ballots = swaylab.Ballots(("A", "B"), rankings, ids, np.array([0.5, 0.25, 1, 0.3]))
    keys = election([(0, 1, 1)], [[0, 1]] * 3, 2) | {"preferences": ballots}
    believed = problem_of(**keys, knowledge={"plugin": "partial", "ballots": 0}).believed()
    assert believed.election.before.scores[0] == pytest.approx([0.8, 1.25])
    assert np.ptp(believed.election.worth(believed.election.sides)[0]) == pytest.approx(0)


def test_a_larger_share_includes_a_smaller_one():
    problem = problem_of(**next(twins(0)))
    small, large = (problem.marked(share, "share") for share in (0.25, 0.5))
    assert (small.sum(), large.sum(), (small & large).sum()) == (6, 12, 6)
    other = problem_of(**next(twins(0)), random_seed=1).marked(0.25, "share")
    assert (small != other).any()


@dataclass(frozen=True)
class First(swaylab.Solver):
    any_lever = True

    def solve(self, problem, context):
        return swaylab.Plan(problem.fitted(problem.eligible))


@pytest.mark.parametrize("solver", ["search", "degree", First()], ids=str)
@pytest.mark.parametrize(
    "lever",
    [
        "seeds",
        {"plugin": "messages", "messages": ["for:A", "against:B"]},
        {"plugin": "add_ties", "sources": ["v62"], "p": 1},
    ],
    ids=["seeds", "messages", "add_ties"],
)
def test_the_order_of_the_voters_does_not_lead_a_blind_attacker_to_the_hubs(lever, solver):
    arcs = [(hub, 2 + 30 * hub + leaf, 1) for hub in range(2) for leaf in range(30)]
    keys = election(arcs, [[1, 0]] * 62 + [[0, 1]], 2) | {"budget": 2, "holdout": 2}
    keys |= {"knowledge": {"plugin": "partial", "ties": 0}, "solver": solver, "scenarios": 64}
    results = [swaylab.run(**keys, lever=lever, random_seed=seed) for seed in range(9)]
    assert np.median([result.mov.mean for result in results]) == 4
    assert len({str(result.moves) for result in results}) > 6
    assert all(result.believed.mov.mean <= result.mov.mean for result in results)


@dataclass(frozen=True)
class Sure(swaylab.Diffusion):
    """Voter 0 reaches voter 1, whatever the ties."""

    def prepare(self, network, weights, context):
        def simulate(seeds, protected, rng):
            reached = np.zeros((64, network.voters), bool)
            reached[:, seeds], reached[:, 1] = True, 0 in seeds or 1 in seeds
            return reached

        return swaylab.Simulation(simulate)


@pytest.mark.parametrize("model", [*MODELS, {"diffusion": Sure()}], ids=str)
def test_the_believed_world_is_only_numbered_otherwise(model):
    """The coins differ, so only what is sure ends exactly alike."""
    keys = next(twins(4)) | model | {"weights": {"p": 1}, "attack": "extreme", "scenarios": 64}
    problem = problem_of(**keys | {"attack.chance": 1}).changed(protected=[7])
    other = problem.on(shuffled(problem.world, np.random.default_rng(0)))
    assert other.network.ids != problem.network.ids
    for plan in np.random.default_rng(1).permutation(other.eligible)[:12].reshape(4, 3):
        own = problem.moves.matching(plan, other.moves)
        assert problem.moves.describe(own) == other.moves.describe(plan)
        ours, theirs = (
            x.sample.resized(2048).outcomes(p).guide for x, p in ((problem, own), (other, plan))
        )
        error = 4 * np.hypot(ours.std(), theirs.std()) / np.sqrt(2048)
        assert ours.mean() == pytest.approx(theirs.mean(), abs=error + 1e-9)


def test_an_attacker_who_knows_no_tie_has_none_to_cut():
    keys = next(twins(0)) | {"lever": "cut_ties", "rival": "degree"}
    result = swaylab.run(**keys, knowledge={"plugin": "partial", "ties": 0})
    assert (result.moves, result.mov.mean, result.believed.mov.mean) == ((), 0, 0)


@dataclass(frozen=True)
class ByDegree(swaylab.Lever):
    """A seed costs one more than its ties."""

    def moves(self, campaign, context):
        network, voters = campaign.network, np.arange(campaign.network.voters)
        labels = {"voter": network.ids}
        return swaylab.Moves(network, labels, reaches=voters, costs=1 + network.out_degrees)


def test_a_plan_that_costs_more_than_the_attacker_thought_is_cut_to_the_budget():
    keys = [*twins(0)][1] | {"lever": ByDegree(), "budget": 6, "solver": "greedy"}
    result = swaylab.run(**keys, knowledge={"plugin": "partial", "ties": 0})
    assert result.cost <= 6
    assert "cost more than it thought" in " ".join(result.notes)


def test_bounds_say_which_world_they_are_about(tmp_path):
    keys = [*twins(0)][1] | {"knowledge": {"plugin": "partial", "ties": 0}, "budget": 1}
    result = swaylab.run(**keys, solver="highs", certify=True, output=tmp_path)
    assert result.sample.bound == result.believed.mov.mean < result.certificate.upper
    assert result.certificate.upper >= swaylab.run(**keys | {"knowledge": "full"}).mov.low
    assert swaylab.Result.load(tmp_path) == result
    page = swaylab.write_report(tmp_path).read_text()
    assert "On what it believed, the attacker expected to gain" in page
    assert "none of this section is about the true one" in page
    assert "attacker believes in" in swaylab.run(**keys, solver="ris").guarantee.text


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"ties": 1.5}, "knowledge.ties must lie between 0 and 1, not 1.5"),
        ({"p": -1}, "knowledge.p must lie between 0 and 1"),
        ({"ballots": "knwon"}, "knowledge.ballots 'knwon'.*known"),
        ({"ballots": 0, "by": "age"}, "knowledge.by 'age'"),
        ({"ties": "open"}, "of voter 'v.*' is '0.5', and knowledge.ties needs true"),
    ],
)
def test_bad_options_are_named(options, said):
    with pytest.raises(swaylab.SwaylabError, match=said):
        swaylab.run(**next(twins(0)), knowledge={"plugin": "partial", **options})


def test_a_solver_is_refused_for_what_the_attacker_believes():
    keys = next(twins(0)) | {"solver": "enumerate_threshold", "objective": "pov_constructive"}
    with pytest.raises(swaylab.SwaylabError, match="enumerate_threshold cannot take"):
        swaylab.run(**keys, knowledge=PARTIAL)


@dataclass(frozen=True)
class Vague(swaylab.Knowledge):
    """Returns nothing."""

    def believe(self, problem, context):
        return None


@dataclass(frozen=True)
class Boastful(swaylab.Attack):
    """Says that it is anonymous, but sways only the first half of the voters."""

    anonymous = True

    def apply(self, rankings, campaign, context):
        swayed = swaylab.make("attack", "extreme").apply(rankings, campaign, context)
        return np.where(np.arange(len(rankings))[:, None] < 12, swayed, rankings)


def test_the_contracts_are_checked():
    check(swaylab.make("knowledge", "partial", ties=0.5, ballots=0.5, by="community", p=0.3))
    with pytest.raises(AssertionError, match=r"must return a swaylab\.Problem"):
        check(Vague())
    with pytest.raises(AssertionError, match="not `anonymous`"):
        check(Boastful())
