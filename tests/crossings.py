"""Traps crossed with objectives, levers and diffusions, in ways that keep their best value.

A family is a town of households. Each is a star, and a plan buys some. A lever says how: by a seed,
by one of two messages, by a tie from a supporter, or by cutting the tie from an opponent. Under
each diffusion, a whole household then follows its hub.
"""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np

import swaylab
from traps import Offered, Rounds, Town

FAMILIES = {}
LEVERS = "seeds", "late seeds", "messages", "added ties", "cut ties"


@dataclass(frozen=True)
class Follow(swaylab.Dynamics):
    """A stranger's dynamics, of which the core knows nothing: each voter copies one speaker."""

    def run(self, start, draws):
        ballots, speaker = start.rankings(), np.arange(start.ties.voters)
        heard = start.ties.weights > 0
        speaker[start.ties.listeners[heard]] = start.ties.speakers[heard]
        for _ in range(start.steps):
            ballots = np.where(start.zealots[:, :, None], ballots, ballots[speaker])
        return ballots


CASCADES = {
    "icm": "icm",
    "lt": {"plugin": "lt", "steps": 5},
    "process": {"plugin": "complex_contagion", "exposures": 1},
    "simulation": Rounds(),
}
DYNAMICS = {"voter": {"plugin": "voter", "steps": 4}, "stranger": Follow(steps=4)}


@dataclass
class Trap:
    """`homes` are (size, ballot, district), and `others` are as many voters who cannot be bought.

    `best` is the best MOV, or None where only a win counts.
    """

    budget: int
    homes: list = field(default_factory=list)
    others: list = field(default_factory=list)
    best: float | None = None
    rules: tuple = ("plurality",)
    seats: dict = field(default_factory=dict)
    constructive: bool = True
    chain: int = 0
    """The largest household can only be bought over that many further ties."""


def family(function):
    FAMILIES[function.__name__] = function
    return function


@family
def idle_hubs(rng, scale):
    """The best connected already back A, or lead voters whose change is worth half as much."""
    many = int(scale * rng.integers(100, 200)) + 5
    homes = [(9, "ABC", 0), (7, "CBA", 0)] * many + [(5, "BCA", 0)] * 5
    return Trap(5, homes, [(9 * many + 200, "BCA", 0)], best=50)


@family
def knapsack(rng, scale):
    trap, size = Trap(int(60 * scale) + 10), 15
    best = np.zeros(trap.budget + 1)
    for district in range(int(50 * scale) + 8):
        seats, need = int(rng.integers(1, 12)), int(rng.integers(1, 8))
        trap.homes += [(1, "BA", district)] * (size // 2 + need)
        trap.others.append((size // 2 + 1 - need, "AB", district))
        trap.seats[district], best[need:] = seats, np.maximum(best[need:], best[:-need] + 2 * seats)
    trap.best = best[-1]
    return trap


@family
def close_districts(rng, scale):
    """Large households lie in safe districts. It takes two small ones to flip a close one."""
    safe, trap = int(scale * rng.integers(50, 100)) + 4, Trap(6, best=6)
    for district in range(safe + 3):
        trap.homes += [(2, "BA", district)] * 3 if district >= safe else [(5, "BA", district)]
        trap.others += [(20, "BA", district), (19 if district >= safe else 1, "AB", district)]
        trap.seats[district] = 1
    return trap


@family
def drop_out(rng, scale):
    """A beats B in the last round, and loses to C, whose households are the smaller."""
    need, many = int(rng.integers(6, 12)), int(50 * scale) + 12
    homes = [(7, "BCA", 0)] * many + [(3, "CAB", 0)] * need
    others = [(950 - 7 * many, "BCA", 0), (949, "CAB", 0), (1100, "ABC", 0)]
    return Trap(need, homes, others, rules=("instant_runoff", "runoff", "stv"))


@family
def late_drop_out(rng, scale):
    """As `drop_out`, where the votes to be taken come to C only from D and E."""
    need, many = int(rng.integers(6, 12)), int(50 * scale) + 12
    homes = [(7, "BCADE", 0)] * many + [(4, "DBCAE", 0)] * 12
    homes += [(3, ("DCABE", "ECABD")[n % 2], 0) for n in range(need)]
    others = [(901 - 7 * many, "BCADE", 0), (947, "CABDE", 0), (1100, "ABCDE", 0)]
    others += [(1, ballot, 0) for ballot in ("DBCAE", "DCABE", "ECABD")]
    return Trap(need, homes, others, rules=("instant_runoff", "stv"))


@family
def save_a_rival(rng, scale):
    """A beats B and would lose to C, who drops out first unless A's small households turn."""
    need, many = int(rng.integers(6, 12)), int(50 * scale) + 12
    homes = [(7, "ABC", 0)] * many + [(3, "ACB", 0)] * need
    others = [(1300 - 7 * many, "ABC", 0), (950, "BCA", 0), (951 - 3 * need, "CAB", 0)]
    return Trap(need, homes, others, rules=("instant_runoff", "runoff", "stv"), constructive=False)


@family
def chain(rng, scale):
    """Ties that pay only together."""
    size, length = int(rng.integers(100, 300)), int(rng.integers(1, 3))
    homes = [(size, "BA", 0)] + [(3, "BA", 0)] * int(200 * scale + 10)
    return Trap(length + 1, homes, best=2 * (size + length), chain=length)


@dataclass(frozen=True)
class Cuts(Offered):
    def moves(self, campaign, context):
        labels = {"tie": list(map(str, self.ties))}
        return swaylab.Moves(campaign.network, labels, cuts=np.array(self.ties))


def crossings():
    """(family, rule, aim, lever, diffusion) wherever the best value is known."""
    for name, function in FAMILIES.items():
        trap = function(np.random.default_rng(0), 0)
        for case in product(trap.rules, ("mov", "pov"), LEVERS, CASCADES | DYNAMICS):
            _, aim, lever, diffusion = case
            talk = diffusion in DYNAMICS
            if not (
                (trap.best is None and aim == "mov")
                or (trap.chain and lever != "added ties")
                or (diffusion == "simulation" and lever not in ("seeds", "messages"))
                or (diffusion == "stranger" and lever == "late seeds")
                or (lever == "cut ties" and not (talk or len(trap.homes[0][1]) == 2))
                or (lever == "added ties" and talk and not trap.constructive)
            ):
                yield name, *case


def crossed(name, rule, aim, lever, diffusion, seed=0, scale=1):
    """The keys of a run, and its best value."""
    rng = np.random.default_rng(seed)
    trap, town, places = FAMILIES[name](rng, scale), Town(rng), []
    names, cuts = "".join(sorted(trap.homes[0][1])), lever == "cut ties"

    def add(size, ballot, district, make=town.voters):
        places.extend([district] * size)
        return make(size, ballot)

    def bought(ballot):
        rest = ballot.replace("A", "")
        return "A" + rest if trap.constructive else rest + "A"

    # The far ends of the ties come from the voters who cannot be bought, or from a safe district.
    far, spare = {}, len(trap.seats)
    if spare:
        trap.seats[spare] = 1
        trap.others.append((5, "AB", spare))
    for ballot in sorted({home[1] for home in trap.homes} if cuts else {bought(names)}):
        far[ballot] = add(1, ballot, spare, town.star)
        if alike := [at for at, x in enumerate(trap.others) if x[1] == ballot and not spare]:
            size, *rest = trap.others[alike[0]]
            trap.others[alike[0]] = size - 1, *rest
    hubs = [add(n, bought(x) if cuts else x, district, town.star) for n, x, district in trap.homes]
    ties = [
        (far[x[1] if cuts else bought(names)], hub) for x, hub in zip(trap.homes, hubs, strict=True)
    ]
    if trap.chain:
        ties[:1] = pairwise([far[names], *add(trap.chain, "BA", 0), hubs[0]])
    for others in trap.others + _levelling(trap, far) * (aim == "pov"):
        add(*others)
    town.arcs += [(*tie, 1) for tie in ties] * cuts
    seats = [trap.seats.get(district, 0) for district in places]
    keys = town.keys(open=town.column(dict.fromkeys(hubs, 1), 0), district=places, seats=seats)
    messages = (
        ["for:A", f"against:{names[-1]}"] if trap.constructive else ["against:A", "against:B"]
    )
    keys["lever"] = {
        "seeds": {"among": "open"},
        "late seeds": {"among": "open", "at": [0, 2]},
        "messages": {"plugin": "messages", "among": "open", "messages": messages},
        "added ties": Offered.of(town, ties, ties[-1][0]),
        "cut ties": Cuts.of(town, ties, 0),
    }[lever]
    if cuts and diffusion in CASCADES:
        keys["rival"] = {"plugin": "fixed", "seeds": ["v0"]}
    if trap.seats:
        rule = {"plugin": "districts", "attribute": "district", "seats": "seats"}
    return keys | {
        "rule": {"plugin": "stv", "seats": 1} if rule == "stv" else rule,
        "diffusion": (CASCADES | DYNAMICS)[diffusion],
        "attack": "extreme",
        "objective": f"{aim}_{'constructive' if trap.constructive else 'destructive'}",
        "budget": trap.budget,
        "random_seed": seed,
    }, trap.best if aim == "mov" else 1


def _levelling(trap, far):
    """Further voters, by whom A trails so far that it takes 97% of the best MOV to win."""
    if trap.best is None:
        return []
    leads = Counter()
    for size, ballot, district in trap.homes + trap.others:
        leads[district] += size * {"A": 1, "B": -1}.get(ballot[0], 0)
    lead = leads[0] + sum({"A": 1, "B": -1}.get(x[0], 0) for x in far) - trap.chain
    if trap.seats:
        lead = sum(seats * np.sign(leads[district]) for district, seats in trap.seats.items())
    lacking = int(1 - int(0.97 * trap.best) - lead)
    ballot = "".join(sorted(trap.homes[0][1]))
    ballot = ballot if lacking > 0 else ballot[1:] + "A"
    if not trap.seats:
        return [(abs(lacking), ballot, 0)]
    trap.seats[district := len(trap.seats) + 1] = abs(lacking)
    return [(1, ballot, district)]
