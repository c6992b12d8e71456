"""The cookbook's models in time, each against an enumeration in plain Python."""

from collections import Counter
from itertools import product
from math import prod

import pytest

import swaylab
import twin
from elections import agrees, election
from recipes import PAGE
from twin_runs import race

ARCS = [(0, 1, 0.6), (0, 2, 0.5), (1, 3, 0.7), (2, 3, 0.4), (3, 4, 0.8), (5, 1, 0.5), (5, 6, 0.9)]
VOTERS, SEED = 7, [(0, "reach", 0, "attacker")]


def run(first="B", **keys):
    """Everybody votes for `first`, and v0 is the seed."""
    given = election(ARCS, [[1, 0] if first == "B" else [0, 1]] * VOTERS, 2)
    return swaylab.run(**given | keys, solver={"plugin": "fixed", "seeds": ["v0"]}, holdout=20_000)


def held(sides, side="attacker"):
    return Counter(sides.values())[side]


def crosses(voter, arcs):
    return True


@pytest.mark.parametrize("recovery", [0.3, 1])
def test_recovery_follows_its_markov_chain(recovery):
    states = {(frozenset([0]), frozenset()): 1.0}
    for _ in range(3):
        before, states = states, Counter()
        for (holders, recovered), chance in before.items():
            ill = sorted(holders - recovered)
            tries = [arc for arc in ARCS if arc[0] in ill and arc[1] not in holders]
            for live, p in twin.every_live_graph(tries):
                for heals in product((False, True), repeat=len(ill)):
                    healed = {voter for voter, heal in zip(ill, heals, strict=True) if heal}
                    q = prod(recovery if heal else 1 - recovery for heal in heals)
                    states[holders | {head for _, head in live}, recovered | healed] += (
                        chance * p * q
                    )
    exact = sum(2 * len(holders) * chance for (holders, _), chance in states.items())
    assert agrees(run(diffusion=PAGE["SIR"](recovery, steps=3)).mov, exact)


def test_debunking_wins_voters_back_after_detection():
    exact = detected = 0
    graphs = list(twin.every_live_graph(ARCS))
    for (live, p), (corrects, q) in product(graphs, graphs):
        told, seen = set(), []

        def react(step, holders, told=told, seen=seen, corrects=corrects):
            new = {head for tail, head in corrects if tail in told}
            if held(holders) >= 3 and not seen:
                seen.append(step)
                new |= {0, 5}
            told |= new
            return [
                (step + 1, *x)
                for v in new
                for x in [("sway", v, "warning"), ("protect", v, "attacker")]
            ]

        sides = race(live, SEED, crosses, 4, react)
        exact, detected = (
            exact + p * q * 2 * held(sides),
            detected + p * q * bool(seen or held(sides) >= 3),
        )
    result = run(reaction=PAGE["Debunking"](3, 2), diffusion={"steps": 4})
    assert agrees(result.mov, exact) and agrees(result.detection.chance, detected)
    assert exact < run(diffusion={"steps": 4}).mov.low - 2


def test_a_second_wave_goes_where_the_first_did_not():
    exact = 0
    for live, p in twin.every_live_graph(ARCS):
        counts = []

        def react(step, holders, counts=counts):
            counts.append(len(holders))
            due = [t for t in range(1, len(counts)) if t == 2 or counts[t] == counts[t - 1]]
            if due[:1] != [step]:
                return []
            free = [voter for voter in range(VOTERS) if voter not in holders]
            best = max(free, key=lambda v: sum(w for a, b, w in ARCS if a == v and b in free))
            return [(step + 1, "reach", best, "attacker")]

        exact += p * 2 * held(race(live, SEED, crosses, 12, react))
    result = run(reaction=PAGE["SecondWave"]())
    assert agrees(result.mov, exact) and result.baseline.margin.mean == -VOTERS


def test_a_message_backfires_along_the_signed_ties_of_a_file(tmp_path):
    signs = ["+1", "−1", "2", "-1", "-0.5", "1", "1"]
    rows = [f"v{a},v{b},{p},{sign}" for (a, b, p), sign in zip(ARCS, signs, strict=True)]
    (tmp_path / "signed.csv").write_text("\n".join(["from,to,weight,sign", *rows]), "utf-8")
    foes, exact = {(0, 2), (2, 3), (3, 4)}, Counter()
    for live, p in twin.every_live_graph(ARCS):
        sides = {0: "attacker"}
        for _ in range(VOTERS):
            heard = [
                (b, (sides[a] == "attacker") != ((a, b) in foes)) for a, b in live if a in sides
            ]
            for voter, ours in sorted(heard):  # a dead heat goes to the rival
                sides.setdefault(voter, "attacker" if ours else "rival")
        exact.update({side: 2 * p * held(sides, side) for side in ("attacker", "rival")})
    keys = {"network": {"plugin": "file", "path": tmp_path / "signed.csv", "directed": True}}
    assert agrees(run(**keys, reaction=PAGE["Distrust"]()).mov, exact["attacker"])
    assert agrees(run("A", **keys, reaction=PAGE["Distrust"]()).mov, -exact["rival"])
