"""Elections with a known best value, on which a planner's shortcuts fail.

Each family takes a generator and a `scale`, which multiplies its decoys, and gives the keys of a
run and the best value. The tests run them small, and benchmarks/planner.py at several scales.
"""

from dataclasses import dataclass

import numpy as np

import swaylab

TRAPS = []


def trap(family):
    TRAPS.append(family)
    return family


class Town:
    """Voters and arcs, added group by group. They are shuffled, so their order tells nothing."""

    def __init__(self, rng):
        self.rng, self.ballots, self.arcs, self.hubs = rng, [], [], []

    def voters(self, count, ballot="BA"):
        self.ballots += [ballot] * int(count)
        return range(len(self.ballots) - int(count), len(self.ballots))

    def star(self, size, ballot="BA", p=1.0):
        hub, *leaves = self.voters(size, ballot)
        self.arcs += [(hub, leaf, p) for leaf in leaves]
        self.hubs.append(hub)
        return hub

    def stars(self, count, *shape, **more):
        return [self.star(*shape, **more) for _ in range(max(int(count), 1))]

    def clique(self, size, ballot="BA"):
        members = self.voters(size, ballot)
        self.arcs += [(u, v, 1) for u in members for v in members if u < v]
        return members

    def gamble(self, size, p):
        """A voter who reaches a star with chance p."""
        door, hub = self.voters(1)[0], self.star(size)
        self.arcs.append((door, hub, p))
        self.hubs.remove(hub)
        self.hubs.append(door)

    def column(self, values, default):
        return [values.get(voter, default) for voter in range(len(self.ballots))]

    def keys(self, directed=True, **attributes):
        order = self.rng.permutation(len(self.ballots))
        self.place = place = np.argsort(order)
        names = sorted(set("".join(self.ballots)))
        tails, heads, p = np.array(self.arcs or [(0, 1, 0)]).T
        network = swaylab.Network.from_edges(
            [f"v{v}" for v in order],
            place[tails.astype(int)],
            place[heads.astype(int)],
            directed=directed,
            attributes={k: np.asarray(v)[order].astype(str) for k, v in attributes.items()},
            columns={"p": p},
        )
        rows = {b: [*map(names.index, b), *[-1] * (len(names) - len(b))] for b in {*self.ballots}}
        ballots = swaylab.Ballots(tuple(names), np.array([rows[self.ballots[v]] for v in order]))
        weights = {"plugin": "column", "name": "p"}
        return {"network": network, "weights": weights, "preferences": ballots, "target": "A"}

    def race(self, deficit, **more):
        """The keys of a race for POV that A trails by `deficit`, with only the hubs on offer."""
        self.voters(len(self.ballots) - deficit, "AB")
        keys = self.keys(open=self.column(dict.fromkeys(self.hubs, 1), 0))
        return keys | {"lever": {"among": "open"}, "objective": "pov_constructive"} | more


@dataclass(frozen=True)
class Offered(swaylab.Lever):
    """Sure ties from a list, and one source."""

    ties: tuple
    source: int

    def moves(self, campaign, context):
        labels = {"tie": list(map(str, self.ties))}
        return swaylab.Moves(
            campaign.network, labels, adds=np.array(self.ties), sources=[self.source]
        )

    @classmethod
    def of(cls, town, ties, source):
        ties = town.place[town.rng.permutation(ties)].tolist()
        return cls(tuple(map(tuple, ties)), int(town.place[source]))


@dataclass(frozen=True)
class Rounds(swaylab.Diffusion):
    """In plain NumPy: a voter joins once `exposures` of those with arcs to them have.

    With `backwards`, the arcs are followed the wrong way round.
    """

    exposures: int = 1
    backwards: bool = False

    def prepare(self, network, weights, context):
        from scipy import sparse

        ends = (network.heads, network.tails)[:: -1 if self.backwards else 1]
        hears = sparse.csr_array((np.ones(network.arcs), ends), (network.voters,) * 2)

        def simulate(seeds, protected, rng):
            reached, count = np.zeros(network.voters, bool), -1
            reached[seeds] = True
            while count < (count := reached.sum()):
                reached |= hears @ reached >= self.exposures
                reached[protected] = False
            return np.tile(reached, (64, 1))

        return swaylab.Simulation(simulate)


@dataclass(frozen=True)
class Backfire(swaylab.Attack):
    """Everyone who is reached changes sides."""

    def apply(self, rankings, campaign, context):
        return rankings[:, ::-1]


@trap
def hub_beyond_the_deadline(rng, scale):
    """The head of the chain reaches most without a deadline, and almost nobody with one."""
    town, steps, size = Town(rng), int(rng.integers(6, 10)), int(scale * rng.integers(2000, 4000))
    chain = [*town.voters(steps + 2), town.star(size + 1, p=0.5)]
    town.arcs += [(u, u + 1, 1) for u in chain[:-1]]
    return town.keys() | {"diffusion": {"steps": steps}, "budget": 1}, 2 * steps + size


@trap
def tree_with_a_deadline(rng, scale):
    town, steps = Town(rng), int(rng.integers(6, 8))
    depth = steps + max(6 + round(np.log2(scale)), 4)
    town.arcs += [((v - 1) // 2, v, 1) for v in town.voters(2**depth - 1)[1:]]
    return town.keys() | {"diffusion": {"steps": steps}, "budget": 5}, 10 * (2 ** (steps + 1) - 1)


@trap
def best_connected_do_not_matter(rng, scale):
    """The larger households vote for a third party, whose loss helps nobody."""
    town, many = Town(rng), int(scale * rng.integers(700, 1200))
    town.stars(many, 6, "CAB"), town.stars(10, 5, "BAC")
    town.voters(6 * many + 100, "BAC"), town.voters(6 * many + 130, "ABC")
    return town.keys() | {"attack": "abstain", "budget": 5}, 25


@trap
def districts(rng, scale):
    """Without ties, winning seats is a knapsack."""
    town, count, size, budget = Town(rng), int(200 * scale), 31, int(150 * min(scale, 1))
    seats, own = rng.integers(1, 12, count), rng.integers(size // 2 - 8, size // 2 + 5, count)
    best = np.zeros(budget + 1)
    for worth, votes in zip(seats, own, strict=True):
        town.voters(votes, "AB"), town.voters(size - votes)
        if (need := size // 2 + 1 - votes) > 0:
            best[need:] = np.maximum(best[need:], best[:-need] + 2 * worth)
    keys = town.keys(district=np.repeat(np.arange(count), size), seats=np.repeat(seats, size))
    rule = {"plugin": "districts", "attribute": "district", "seats": "seats"}
    return keys | {"rule": rule, "budget": budget}, best[-1]


@trap
def few_close_districts(rng, scale):
    town, safe = Town(rng), int(scale * rng.integers(200, 300))
    for own in [6] * safe + [20] * 10:
        town.voters(own, "AB"), town.voters(41 - own)
    keys = town.keys(district=np.arange(len(town.ballots)) // 41)
    return keys | {"rule": {"plugin": "districts", "attribute": "district"}, "budget": 10}, 20


@trap
def only_a_gamble_wins(rng, scale):
    """Sure seeds gain more on average, but never enough."""
    town, p = Town(rng), float(rng.choice([0.08, 0.1, 0.12]))
    town.stars(scale * rng.integers(200, 600), 15)
    for _ in range(3):
        town.gamble(100, p)
    return town.race(120, budget=3), 1 - (1 - p) ** 3


@trap
def seeds_that_pay_together(rng, scale):
    """Under complex contagion a hub alone moves nobody, and a few seeds in one clique move all."""
    town, sizes = Town(rng), rng.permutation(np.arange(6, 36))[:9]
    exposures = int(rng.integers(2, 5))
    town.stars(60 * scale, 41)
    for size in sizes:
        town.clique(size)
    diffusion = {"plugin": "complex_contagion", "exposures": exposures}
    keys = town.keys(directed=False) | {"diffusion": diffusion, "budget": 2 * exposures}
    return keys, 2 * np.sort(sizes)[-2:].sum()


@trap
def ties_that_pay_together(rng, scale):
    """A path of new ties, with old ones in between, leads to the only large audience."""
    town, size, length = Town(rng), int(rng.integers(100, 300)), int(rng.integers(2, 5))
    source, *path = [*town.voters(2 * length - 1), town.star(size)]
    town.arcs += list(zip(path[:-1:2], path[1::2], [1] * (length - 1), strict=True))
    ties = list(zip([source, *path[1::2]], path[::2], strict=True))
    ties += [(source, hub) for hub in town.stars(1000 * scale, 3)]
    keys = town.keys() | {"budget": length}
    return keys | {"lever": Offered.of(town, ties, source)}, 2 * (size + 2 * length - 2)


@trap
def ties_with_many_stand_ins(rng, scale):
    """Any bridge leads to every hub, so once many ties are made, no single one is missed."""
    town, size = Town(rng), int(rng.integers(20, 40))
    source, *bridges = town.voters(41, "AB")
    menu = [(bridge, hub) for hub in town.stars(6, size) for bridge in bridges]
    menu += [(source, voter) for voter in (*bridges, *town.stars(30 * scale, 3))]
    return town.keys() | {"lever": Offered.of(town, menu, source), "budget": 5}, 2 * 4 * size


@trap
def cuts_across_a_gap(rng, scale):
    """Only cutting every bridge keeps the rival out of a community. A wider gap hides a larger."""
    town, width = Town(rng), int(rng.integers(2, 5))
    home = town.clique(12, "")
    for size, bridges in ((40, width), (60, width + 1)):
        far = town.clique(size, "AB")
        town.arcs += [(home[1 + i], far[i], 1) for i in range(bridges)]
    town.arcs += [(home[-1], hub, 1) for hub in town.stars(300 * scale, 4, "AB")]
    town.voters(1)
    rival = {"plugin": "fixed", "seeds": ["v0"]}
    keys = town.keys(directed=False) | {"lever": "cut_ties", "rival": rival}
    return keys | {"budget": width}, 80


@trap
def messages_that_pay_together(rng, scale):
    """A is third on the ballots of the large households, so they need two messages."""
    town = Town(rng)
    town.stars(200 * scale, 4, "BAC"), town.stars(2, 30, "BCA")
    lever = {"plugin": "messages", "messages": ["against:C", "for:A"]}
    town.voters(200)
    town.ballots[-200:] = ["BCA"] * 200
    return town.keys() | {"lever": lever, "budget": 4}, 120


@trap
def hubs_that_backfire(rng, scale):
    """The large audiences hold nearly as many who turn away as who are won."""
    town = Town(rng)
    for hub in town.stars(300 * scale, 12):
        town.arcs += [(hub, leaf, 1) for leaf in town.voters(11, "AB")]
    town.stars(5, 6)
    return town.keys() | {"attack": Backfire(), "budget": 5}, 60


@trap
def many_level_opponents(rng, scale):
    """The margin moves only once every opponent has lost votes."""
    town, names = Town(rng), "BCDEFGHIJKLMNOPQ"[: rng.integers(12, 17)]
    for name in names:
        big = 8 if name == "B" else 4
        town.stars(10 * scale + 1, big, name + "A")
        town.voters((8 - big) * int(10 * scale + 1), name + "A")
    return town.keys() | {"attack": "abstain", "budget": len(names)}, 4


@trap
def an_outsider_is_the_opponent_to_back(rng, scale):
    """Of many opponents, the one who is furthest behind can be lifted past the target."""
    town = Town(rng)
    for name in "BCDEFGHIJKLMN":
        town.voters(30, name + "A"), town.stars(6 * scale + 3, 8, "A" + name)
    town.stars(3, 7, "AO"), town.voters(20, "OA")
    gains = town.keys() | {"objective": "mov_destructive", "budget": 3}
    return gains, 48


@trap
def an_opponent_who_pays_only_in_the_end(rng, scale):
    """Backing C gains less than backing B with half of the budget, and more with all of it."""
    town = Town(rng)
    for size, ballot in ((4, "AB"), (5, "AC"), (6, "AD")):
        town.stars(30 + 30 * scale, size, ballot)
    town.voters(1000, "BA"), town.voters(970, "CA")
    return town.keys() | {"objective": "mov_destructive", "budget": 30}, 270


@trap
def sure_seeds_beat_gambles(rng, scale):
    """Gambles gain more on average, but only sure seeds always win."""
    town = Town(rng)
    for _ in range(int(200 * scale) + 4):
        town.gamble(60, 0.2)
    town.stars(4, 10)
    return town.race(79, budget=4), 1


@trap
def long_shots_that_were_lucky(rng, scale):
    """Of so many long shots at one audience, some seem to beat the sure seeds in any sample."""
    town = Town(rng)
    town.stars(5, 20), town.stars(5, 30, "AB")
    hub = town.star(1500)
    town.arcs += [(door, hub, 0.01) for door in town.voters(2000 * scale, "AB")]
    offered = town.column({hub: 0}, 1)
    return town.keys(open=offered) | {"lever.among": "open", "budget": 5}, 200


@trap
def a_gamble_against_the_clock(rng, scale):
    """It takes two sure seeds and one gamble, under a deadline."""
    town = Town(rng)
    town.stars(400 * scale + 2, 15), town.gamble(40, 0.2)
    return town.race(130, budget=3, diffusion={"steps": 3}), 0.2


@trap
def prices_that_do_not_pack(rng, scale):
    """The best buys cost just over half of the budget."""
    town = Town(rng)
    prices = dict.fromkeys(town.stars(400 * scale, 13), 6) | dict.fromkeys(town.stars(2, 10), 5)
    keys = town.keys(price=town.column(prices, 9))
    return keys | {"lever": {"cost": "price"}, "budget": 10}, 40


@trap
def greedy_covers_badly(rng, scale):
    """Two hubs split the audience. Greedy prefers those who each reach over half of the rest."""
    town, size = Town(rng), int(64 * scale) + 16
    rows = [town.voters(size) for _ in range(2)]
    for row, hub in zip(rows, town.voters(2, ""), strict=True):
        town.arcs += [(hub, voter, 1) for voter in row]
    cut = int(0.55 * size)
    for part in [slice(cut)] * 20 + [slice(cut, cut + int(0.55 * (size - cut)))] * 20:
        hub = town.voters(1, "")[0]
        town.arcs += [(hub, voter, 1) for row in rows for voter in row[part]]
    return town.keys() | {"budget": 2}, 4 * size


@trap
def a_giant_that_does_not_matter(rng, scale):
    """In a race against the clock, the one large cascade moves only a third party's voters."""
    town, size = Town(rng), int(3000 * scale) + 200
    hub = town.star(size, "CAB")
    town.arcs += [(leaf, hub, 1) for leaf in range(hub + 1, size)]
    town.stars(6, 5, "BAC"), town.voters(size + 100, "BAC"), town.voters(size + 110, "ABC")
    return town.keys() | {"attack": "abstain", "budget": 6, "diffusion": {"steps": 4}}, 30


@trap
def a_simulation_that_runs_backwards(rng, scale):
    """The plain cascade and degree both point the wrong way."""
    town = Town(rng)
    town.stars(200 * scale, 6)
    for hub in town.voters(3):
        town.arcs += [(leaf, hub, 1) for leaf in town.voters(40)]
    return town.keys() | {"diffusion": Rounds(backwards=True), "budget": 3}, 246


@trap
def a_simulation_with_a_shared_audience(rng, scale):
    """Two voters who have no tie move an audience together, and neither does alone."""
    town = Town(rng)
    town.stars(40 * scale, 50), town.clique(8)
    audience = town.voters(30)
    town.arcs += [(speaker, v, 1) for speaker in town.voters(2) for v in audience]
    return town.keys() | {"diffusion": Rounds(exposures=2), "budget": 2}, 64


@trap
def hubs_across_districts(rng, scale):
    """Only the hubs whose audiences are spread over the close districts flip any."""
    town, safe = Town(rng), int(100 * scale) + 3
    for _ in range(safe):
        town.star(20), town.voters(1, "AB")
    close = [[*town.voters(11), *town.voters(10, "AB")] for _ in range(15)]
    district = np.append(np.arange(len(town.ballots)) // 21, [0, 0, 0])
    for hub, first in zip(town.voters(3, ""), (0, 5, 10), strict=True):
        town.arcs += [(hub, members[0], 1) for members in close[first : first + 5]]
    rule = {"plugin": "districts", "attribute": "district"}
    return town.keys(district=district) | {"rule": rule, "budget": 3}, 30


@trap
def a_runoff_to_reach(rng, scale):
    """A beats B head to head, but must first pass C, whose households are the smaller."""
    town, many = Town(rng), int(200 * scale) + 10
    town.stars(many, 6, "BAC"), town.stars(3, 5, "CAB")
    town.voters(5 * many, "ABC"), town.voters(5 * many + 12, "CAB")
    keys = town.keys() | {"rule": "instant_runoff", "objective": "pov_constructive"}
    return keys | {"budget": 3}, 1
