"""A seeded walk over the wider models: each combination runs, or is refused by name."""

import json
import re
from dataclasses import dataclass, replace

import numpy as np
import pytest

import swaylab
from elections import SEATS, numbers, optimum, problem_of
from swaylab.report import audit_text, run_text

NAMES = swaylab.plugins()
RULES = [name for name in NAMES["rule"] if name not in (*SEATS, "scoring")]
SOLVERS = [name for name in NAMES["solver"] if name != "gurobi"]  # it shares the MILP of highs
REFUSALS = (
    r"(solver|defense)=\w+ cannot take this problem: .+",
    r"diffusion=complex_contagion can only be simulated, so it cannot take .+",
    r"Under diffusion=\w+ no message travels, so it cannot take .+",
    r"rule=(\w*runoff|stv) has no margin, .+",
    r"Under diffusion=\w+ each voter holds one ranking, so it cannot take .+",
    r"rule.k must be from 1 to 1 with 2 candidates, not 2.",
    r"lever=cut_ties has no ties to offer in this network.",
)


@dataclass(frozen=True)
class Medley(swaylab.Lever):
    """A stranger's lever, whose moves do whatever `seed` draws."""

    seed: int

    def moves(self, campaign, context):
        network, rng = campaign.network, np.random.default_rng(self.seed)
        count = rng.choice([4, 23])

        def groups(*shape):
            return [
                rng.integers(network.voters, size=(n, *shape)) for n in rng.integers(3, size=count)
            ]

        offers = {"reaches": groups(), "adds": groups(2), "silences": groups(), "sways": groups()}
        parts = {name: offers[name] for name in rng.choice([*offers, "reaches", "reaches"], 2)}
        extras = {
            "costs": rng.choice([0.5, 1.5], count),
            "chance": 1
            if parts.keys() <= {"silences", "sways"}
            else rng.choice([0, 0.5, 1], count),
            "step": 1,
            "allowed": rng.random(count) < 0.7,
            "sources": [0],
        }
        parts |= {name: value for name, value in extras.items() if rng.random() < 0.5}
        if rng.random() < 0.25:
            parts |= {"messages": ["against:B", "for:A"], "sends": rng.integers(2, size=count)}
        return swaylab.Moves(network, {"name": np.arange(count)}, **parts)


def drawn(seed):
    rng = np.random.default_rng(seed)

    def pick(*options):
        return options[rng.integers(len(options))]

    voters = pick(5, 9, 24)  # search tries every plan of the smaller ones
    ids = [f"v{voter}" for voter in range(voters)]

    def some(count):
        return rng.choice(ids, count, replace=False).tolist()

    ward = rng.integers(3, size=voters)
    attributes = {"ward": ward, "seats": ward + 1, "open": rng.random(voters) < 0.7}
    attributes |= {
        "price": rng.choice([0.5, 1, 1.7], voters),
        "heed": rng.integers(3, size=voters) / 2,
    }
    ends = rng.integers(voters, size=(2, pick(0, voters, voters, 2 * voters)))
    network = swaylab.Network.from_edges(
        ids, *ends, directed=pick(True, False), attributes=attributes
    )
    candidates, rows = pick(2, 3, 4), pick(1, 1, 2)
    rankings = rng.permuted(np.tile(np.arange(candidates), (rows * voters, 1)), axis=1)
    rankings[1:][np.arange(candidates) >= rng.integers(7, size=(len(rankings) - 1, 1))] = -1
    chances = rng.choice([0.2, 0.5], rows * voters) if rows > 1 else None
    terms = {"cost": pick(1, 1, 0.5, "price"), "among": pick(None, None, "open")}
    districts = {"attribute": "ward", "within": pick(*RULES), "seats": pick(1, "seats")}
    keys = {
        "network": network,
        "preferences": swaylab.Ballots("ABCD"[:candidates], rankings, ids * rows, chances),
        "weights.p": pick(0.2, 0.5, 1),
        "diffusion": {
            "plugin": pick("icm", "icm", "lt", *NAMES["diffusion"]),
            "steps": pick(None, None, 0, 2),
        },
        "attack": {"plugin": pick(*NAMES["attack"]), "chance": pick(1, 1, 0.6, "heed")},
        "lever": pick(
            {"plugin": "seeds"} | terms,
            {"plugin": "seeds"} | terms,
            {"plugin": "messages", "messages": pick(None, ["against:B", "for:B"])} | terms,
            {"plugin": "add_ties", "sources": some(pick(1, 2)), "p": pick(0.5, 1)},
            {"plugin": "cut_ties", "sources": some(pick(0, 1))},
            Medley(seed),
            Medley(seed),
        ),
        "rival": pick(
            "none",
            "none",
            {"plugin": "degree", "budget": 1},
            {"plugin": "fixed", "seeds": some(2), "message": pick("for:B", "for:A")},
        ),
        "rule": pick(
            pick("plurality", "borda", "veto"),
            pick("plurality", {"plugin": "scoring", "vector": [3, 1.5, 1, 0][:candidates]}),
            pick(*RULES),
            pick({"plugin": "districts"} | districts, {"plugin": "dhondt", "seats": 3}),
        ),
        "objective": pick(*NAMES["objective"]),
        "solver": {"plugin": pick("search", "search", *SOLVERS)},
        "defense": {"plugin": pick("none", *NAMES["defense"]), "budget": pick(1, 2)},
        "defense.spreads": pick(False, True),
        "budget": pick(0, 1, 2, 2, 3),
        "certify": pick(False, False, False, True),
    }
    known = {"ties": pick(0, 0.5, 1, "open"), "ballots": pick(0, 0.5, 1), "by": pick(None, "ward")}
    keys["knowledge"] = pick("full", "full", {"plugin": "partial", "p": pick(None, 0.3)} | known)
    if pick(False, True):  # many votes to a node
        counts = rng.choice([0.5, 3, 40], voters if chances is not None else 2 * voters)
        own, names = keys["preferences"], "ABCD"[:candidates]
        if chances is not None:
            keys["preferences"] = replace(own, counts=np.tile(counts, 2))
        elif pick(False, True):
            keys["preferences"] = replace(own, counts=counts[:voters])
        else:
            both = np.concatenate([rankings, np.roll(rankings, 1, axis=0)])
            keys["preferences"] = swaylab.Ballots(names, both, ids * 2, counts=counts)
        keys["attack.share"], keys["target"] = pick(1, 1, 0.3, "heed"), "A"
        shared = {"threshold": pick(0, 0.25), "coalition": pick([], ["A", "C"][: candidates - 1])}
        keys["rule"] = pick(
            keys["rule"],
            keys["rule"],
            {"plugin": "sainte_lague", "seats": 5} | shared,
            {"plugin": "districts"} | districts | {"within": "dhondt"} | shared,
            {"plugin": "stv", "seats": candidates - 1},
        )
    if keys["diffusion"]["steps"] is None:
        del keys["diffusion"]["steps"]
    if keys["solver"]["plugin"] == "fixed":
        keys["solver"]["seeds"] = []
    if keys["defense"]["plugin"] == "fixed":
        keys["defense.voters"] = some(2)
    if keys["defense"]["plugin"] == "best_response":
        keys["defense.rounds"] = 1
    return keys | {"scenarios": 16, "holdout": 64, "threads": 1, "proof_seconds": 1}


def attempted(study, keys):
    """What the study finds, which must be fit to store and show; None if it is refused by name."""
    try:
        found = study(**keys)
    except swaylab.SwaylabError as error:
        assert any(re.fullmatch(refusal, str(error)) for refusal in REFUSALS), error
        return None
    json.dumps(found.to_dict(), allow_nan=False)
    assert (run_text if study is swaylab.run else audit_text).summary(found)
    return found


def ran(seed):
    keys = drawn(seed)
    if (result := attempted(swaylab.run, keys)) is None:
        return False
    assert result.cost <= keys["budget"] + 1e-9
    if not result.moves:
        assert result.mov is None or result.mov.mean == 0
        assert result.pov.mean == result.baseline.pov.mean
    if result.sample.status == "optimal":
        problem = problem_of(**keys)
        if result.defense and result.defense.policy:
            policy = dict(result.config.defense)
            policy = swaylab.make("defense", policy.pop("plugin"), **policy)
            problem = policy.protect(problem, swaylab.Context())
        elif result.defense:
            problem = problem.changed(protected=numbers(result.defense.protected))
        assert result.sample.value == pytest.approx(optimum(problem.believed()), abs=1e-6)
    return True


def audited(seed):
    keys = drawn(seed) | {"sensitivity": [2]}
    keys["max_budget"] = keys.pop("budget") + 1
    if keys["solver"]["plugin"] == "fixed" or (audit := attempted(swaylab.audit, keys)) is None:
        return False
    assert (audit.tipping_budget or 0) <= keys["max_budget"] + 1e-9
    assert not (audit.impossible and audit.tipping_budget is not None)
    # An audit survives a variant that crashes, and tells of it only in a note.
    left_out = [note for note in audit.notes if note.startswith("Left out")]
    assert all(note.endswith("these moves act only through the spread.") for note in left_out)
    return True


@pytest.mark.parametrize("first", [0, 20])
def test_each_combination_runs_or_is_refused_by_name(first):
    assert sum(map(ran, range(first, first + 20))) >= 5


def test_so_does_its_audit():
    assert sum(map(audited, range(60, 72))) >= 3
