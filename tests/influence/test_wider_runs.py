"""The wider models as a user meets them: their laws, their results and their errors."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import yaml

import swaylab
from swaylab.cli import main

# A path a - b - c - d - e whose ties are sure. Only e votes for A.
FILES = {
    "edges.csv": "source,target\na,b\nb,c\nc,d\nd,e\n",
    "nodes.csv": "id,price,free,owed,gap,word,open,ward,seats,split\n"
    "a,0.5,1,1,1,1,0,x,1,1\nb,1.25,1,1,1,1,1,x,1,1\nc,2,0,-2,,many,1,y,2,2\n"
    "d,2,1,1,1,1,0,y,2,1\ne,2,1,1,1,1,1,y,2,2\n",
    "ballots.csv": "voter,ballot\na,B>A\nb,B>A\nc,B>A\nd,B>A\ne,A>B\n",
    "over.csv": "voter,ballot,p\na,B>A,1\nc,B>A,0.7\nc,A>B,0.4\n",
    "under.csv": "voter,ballot,p\na,B>A,1\nc,B>A,-0.1\n",
    "blank.csv": "voter,ballot,p\na,B>A,1\nc,B>A,\n",
    "unsure.csv": "voter,ballot,p\na,B>A,0.5\na,A>B,0.25\ne,A>B,1\n",
    "single.csv": "voter,ballot\na,B\nb,B\nc,C\nd,B\ne,A\n",
    "a_c.csv": "from,to\na,c\n",
    "c_b.csv": "from,to\nc,b\n",
    "a_z.csv": "from,to\na,z\n",
    "c_c.csv": "from,to\nc,c\n",
    "twice.csv": "from,to\nb,c\nc,b\n",
    "z.csv": "voter\nz\n",
    "for_z.csv": "voter,message\na,for:Z\n",
}
BASE = (
    "network=file network.path=edges.csv network.nodes=nodes.csv network.directed=false "
    "weights.p=1 preferences=file preferences.path=ballots.csv target=A budget=1 scenarios=4 "
    "holdout=8"
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)


def typed(words):
    return dict(word.split("=") for word in f"{BASE} {words}".split())


def run(words="", **keys):
    spaced = {
        key: re.sub(r"([{,]\w+:)", r"\1 ", text) if "{" in text else text
        for key, text in typed(words).items()
    }
    return swaylab.run(**{key: yaml.safe_load(text) for key, text in spaced.items()} | keys)


@pytest.mark.parametrize("up", [True, False])
@pytest.mark.parametrize("start", range(5))
def test_graded_moves_at_least_j_places_with_probability_alpha_over_j(start, up):
    ballot = np.insert(np.arange(1, 5), start, 0)[None]
    campaign = swaylab.Campaign(0, up, tuple("ABCDE"), None)
    lottery = swaylab.make("attack", "graded", alpha=0.8).apply(ballot, campaign, swaylab.Context())
    moved = [(p, abs(swaylab.places(after)[0, 0] - start)) for p, after in lottery.outcomes]
    room = start if up else 4 - start
    at_least = [sum(p for p, places in moved if places >= j) for j in range(1, 5)]
    assert at_least == pytest.approx([0.8 / j * (j <= room) for j in range(1, 5)])
    assert all(after[after > 0].tolist() == [1, 2, 3, 4] for _, after in lottery.outcomes)


def test_a_priced_plan_states_its_moves_and_cost():
    result = run("lever.cost=price budget=1.9 diffusion.steps=0")
    assert sorted(move["voter"] for move in result.moves) == sorted(result.seeds) == ["a", "b"]
    assert (result.cost, result.lever.priced, result.mov.mean) == (1.75, True, 4)
    assert (result.baseline.margin.mean, result.baseline.pov.mean) == (-3, 0)
    assert (result.rival, result.districts) == (None, None)


@pytest.mark.parametrize("solver", ["search", "greedy", "highs", "ris"])
@pytest.mark.parametrize("cost", ["gap", "free", "owed"])
def test_a_voter_who_cannot_be_seeded_needs_no_fit_cost(cost, solver):
    result = run(f"lever.cost={cost} lever.among=free solver={solver} certify=true")
    assert (result.cost, result.mov.mean) == (1, 8)
    assert result.certificate.upper >= 8


def test_the_baseline_holds_the_rivals_work_and_the_scores_do_not():
    result = run("rival=fixed rival.seeds=[a]")
    assert (list(result.rival.seeds), result.rival.message) == (["a"], "against:A")
    assert dict(result.election.scores) == {"A": 1, "B": 4}
    assert (result.baseline.margin.mean, result.seeds, result.mov.mean) == (-5, ("b",), 8)


def test_uncertain_ballots_give_expected_scores_and_a_baseline_that_varies():
    result = run("preferences.path=unsure.csv preferences.chance=p holdout=4000")
    assert (dict(result.election.scores), result.election.uncertain) == (
        {"A": 1.25, "B": 0.5},
        True,
    )
    assert result.baseline.margin.mean == pytest.approx(0.75, abs=0.053)  # four standard errors
    assert result.baseline.pov.mean == pytest.approx(0.5, abs=0.032)


def test_a_message_is_stored_with_its_voter():
    result = run("lever=messages lever.messages=[for:B,against:B] lever.among=open")
    assert [move["message"] for move in result.moves] == ["against:B"]
    assert result.seeds == (result.moves[0]["voter"],)


@pytest.mark.parametrize("source", "ae")
def test_an_undirected_tie_is_cut_both_ways_at_one_moves_cost(source):
    result = run(f"lever=cut_ties lever.sources=[{source}] solver=fixed solver.plan=c_b.csv")
    assert (result.mov.mean, result.cost, result.seeds) == (-4, 1, ())
    assert [dict(move) for move in result.moves] == [{"from": "b", "to": "c"}]


@pytest.mark.parametrize(("directed", "gain"), [("false", 2), ("true", 0)])
def test_an_added_tie_leads_back_too_if_the_network_is_undirected(directed, gain):
    words = "lever=add_ties lever.ties=a_c.csv lever.p=1 solver=fixed solver.plan=a_c.csv"
    result = run(f"{words} lever.sources=[c] diffusion.steps=1 network.directed={directed}")
    assert (result.mov.mean, result.cost) == (gain, 1)


@pytest.mark.parametrize("diffusion", ["icm", "lt"])
def test_an_added_tie_has_a_coin_of_its_own_beside_an_existing_one(diffusion):
    words = "lever=add_ties lever.sources=[c] lever.p=0.5 solver=fixed solver.plan=c_b.csv"
    result = run(f"{words} weights.p=0.4 diffusion={diffusion} diffusion.steps=1 holdout=4000")
    assert result.mov.mean == pytest.approx(2 * 0.6 * 0.5, abs=0.058)  # four standard errors


def test_the_rule_within_districts_takes_options_on_the_command_line():
    words = f"{DISTRICTS} rule.within={{plugin:scoring,vector:[0,1]}} output=out"
    assert main([f"{key}={text}" for key, text in typed(words).items()]) == 0
    assert dict(swaylab.Result.load("out").election.scores) == {"A": 2, "B": 0}


def test_a_strangers_simulation_refuses_a_deadline():
    class Nowhere(swaylab.Diffusion):
        def prepare(self, network, weights, context):
            return swaylab.Simulation(lambda *_: np.zeros((64, 5), bool))

    with pytest.raises(swaylab.SwaylabError, match=r"Nowhere can only be simulated.*a deadline"):
        run("diffusion.steps=1", diffusion=Nowhere())


DISTRICTS = "rule=districts rule.attribute=ward"
BAD = {
    "lever.cost=prize": "attribute in lever.cost 'prize'.*price",
    "lever.cost=gap": "Voter 'c' has no 'gap', which lever.cost needs",
    "lever.cost=word": "'word' of voter 'c' is 'many', and lever.cost needs a number",
    "lever.cost=free": "cost of voter 'c' is 0, and must be above 0",
    "lever.cost=owed": "cost of voter 'c' is -2",
    "lever.cost=0": "lever.cost must be above 0, not 0",
    "lever.cost=-1 lever=messages": "lever.cost must be above 0, not -1",
    "lever.cost=free lever=messages": "cost of voter 'c', message 'for:A' is 0",
    "lever.among=opne": "attribute in lever.among 'opne'.*open",
    "lever.among=gap": "Voter 'c' has no 'gap'",
    "lever.among=word": "'word' of voter 'c' is 'many'",
    "budget=1.5": "budget must be a whole number",
    "attack.chance=1.5": "attack.chance must lie between 0 and 1, not 1.5",
    "attack.chance=owed": "voter 'c' has -2",
    "attack.chance=gap": "Voter 'c' has no 'gap', which attack.chance needs",
    "attack.chance=mood": "attribute in attack.chance 'mood'",
    "attack=graded attack.alpha=2": "attack.alpha must lie between 0 and 1",
    "preferences.path=over.csv preferences.chance=p": "voter 'c' sum to 1.1",
    "preferences.path=under.csv preferences.chance=p": "voter 'c'.*-0.1",
    "preferences.path=blank.csv preferences.chance=p": "'c'",
    "diffusion.steps=-1": "diffusion.steps must be 0 or more",
    "rule=districts rule.attribute=gap": "Voter 'c' has no 'gap', which rule.attribute needs",
    "rule=districts rule.attribute=wart": "attribute in rule.attribute 'wart'.*ward",
    f"{DISTRICTS} rule.seats=split": "two seat counts: 2 for voter 'c' and 1 for voter 'd'",
    f"{DISTRICTS} rule.seats=free": "voter 'c' has 0",
    f"{DISTRICTS} rule.seats=gap": "Voter 'c' has no 'gap', which rule.seats needs",
    f"{DISTRICTS} rule.within={{plugin:stv,seats:2}}": "rule.within must name one winner",
    f"{DISTRICTS} rule.within=districts": "rule.within must name one winner",
    f"{DISTRICTS} rule.within=scoring": "needs a value for rule.vector. Its options go in braces",
    f"{DISTRICTS} rule.within=bordo": "'bordo'.*borda",
    "rule=dhondt rule.seats=0": "rule.seats must be from 1",
    "lever=messages lever.messages=[for:Z]": "candidate in lever.messages 'Z'",
    "lever=messages lever.messages=[A]": "for:NAME or against:NAME",
    "lever=messages lever.messages=[for:A,for:A]": "each of them once",
    "lever=add_ties": "needs lever.sources",
    "lever=add_ties lever.sources=[z]": "voter in lever.sources 'z'",
    "lever=add_ties lever.ties=a_z.csv": "voter in lever.ties 'z'",
    "lever=add_ties lever.ties=c_c.csv": "from 'c' to themselves",
    "lever=cut_ties network.path=c_c.csv": "lever=cut_ties has no ties to offer",
    "lever=cut_ties lever.sources=[c,c]": "lists 'c' twice",
    "rival=fixed rival.seeds=[z]": "voter in rival.seeds 'z'",
    "rival=degree rival.message=for:Z": "candidate in rival.message 'Z'",
    "defense=fixed defense.voters=[z]": "voter in defense.voters 'z'",
    "solver=fixed solver.plan=z.csv": "voter in solver.plan 'z'",
    "solver=fixed solver.plan=a_c.csv": "moves are named by voter",
    "solver=fixed solver.seeds=[a] lever.among=open": "'a', which this lever does not allow",
    "solver=fixed solver.plan=for_z.csv lever=messages": "message in solver.plan 'for:Z'",
    "solver=fixed solver.plan=a_c.csv lever=cut_ties": "the tie 'a', 'c', which .* not offer",
    "solver=fixed solver.plan=a_z.csv lever=cut_ties": "voter in solver.plan 'z'",
    "solver=fixed solver.plan=twice.csv lever=cut_ties": "'c', 'b' twice",
}


@pytest.mark.parametrize("words", BAD)
def test_a_bad_value_is_named_from_python_and_on_the_command_line(words, capsys):
    with pytest.raises(swaylab.SwaylabError, match=BAD[words]):
        run(words)
    assert main([f"{key}={text}" for key, text in typed(words).items()]) == 2
    assert re.search(BAD[words], " ".join(capsys.readouterr().err.split()))


@pytest.mark.parametrize(
    ("words", "noted"),
    [
        ("preferences.path=single.csv", True),
        ("preferences.path=single.csv attack=extreme", False),
        ("preferences.path=single.csv attack.places=2", True),
        ("preferences.path=single.csv objective=mov_destructive", True),
        ("", False),
    ],
)
def test_a_note_says_when_shift_fills_in_the_order(words, noted):
    result = run(words)
    assert any("in a random order" in note for note in result.notes) == noted
    assert result.mov.mean > 0


@dataclass(frozen=True)
class OneByOne(swaylab.Solver):
    """Knows only seeds, and asks the sample what each is worth."""

    def solve(self, problem, context):
        values = [problem.sample.value([voter]) for voter in problem.eligible]
        return swaylab.Plan(problem.eligible[np.argsort(values)[::-1][: problem.budget]])


@dataclass(frozen=True)
class Middle(swaylab.Defense):
    """Knows only seeds, and takes those who may be seeds for all voters."""

    def protect(self, problem, context):
        return problem.eligible[2:3]


@pytest.mark.parametrize(
    "words",
    [
        "attack.chance=0.5",
        "attack=graded",
        "diffusion.steps=1",
        "rival=fixed rival.seeds=[a]",
        "preferences.path=unsure.csv preferences.chance=p",
        "defense.spreads=true",
        "lever=messages lever.messages=[against:B]",
        DISTRICTS,
        "rule=dhondt",
    ],
)
def test_a_solver_and_a_defense_that_know_only_seeds_take_every_model_of_seeds(words):
    ours = run(words, solver=OneByOne(), defense=Middle(1))
    best = run(f"{words} defense=fixed defense.voters=[c] solver.validation=0")
    assert list(ours.defense.protected) == ["c"]
    assert ours.sample.value == best.sample.value > 0


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("lever.cost=price", "it knows nothing of costs"),
        ("lever=messages", "it knows only seeds"),
        ("lever=add_ties lever.sources=[a]", "it knows only seeds"),
        ("lever=cut_ties", "it knows only seeds"),
    ],
)
def test_they_are_refused_by_name_where_they_would_misread(words, reason):
    for kind, part in (("solver", OneByOne()), ("defense", Middle(1))):
        refused = f"{kind}=.*{type(part).__name__} cannot take this problem: {reason}"
        with pytest.raises(swaylab.SwaylabError, match=refused):
            run(words, **{kind: part})


def test_among_binds_such_a_solver_and_refuses_such_a_defense():
    assert run("lever.among=open diffusion.steps=1", solver=OneByOne()).seeds in [("b",), ("c",)]
    with pytest.raises(swaylab.SwaylabError, match=r"defense=.*Middle cannot take"):
        run("lever.among=open", defense=Middle(1))
