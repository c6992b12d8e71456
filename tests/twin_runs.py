"""One scenario of a whole run, in plain Python on the same coins as the package.

Of the package it reads only data: the arcs with their weights, and the moves.
"""

from collections import defaultdict

import numpy as np

import twin
import twin_talks

SIDES = "warning", "rival", "attacker"
BALLOTS, LINKS = 0xA0761D6478BD642F, 0xE7037ED1A0B428DB
GRADED = [(0.5 - 0.25, 1), (0.25 - 0.5 / 3, 2), (0.5 / 3, 3)]


def race(arcs, events, takes, last, react=None):
    """The side that takes each voter, and the side that each is swayed to.

    An arc is (tail, head, weight, live), and an event (step, effect, item, side).
    `takes(voter, arcs)` says whether these arcs from one side's holders win the voter.
    """
    arcs, events, holders, swayed, barred = list(arcs), list(events), {}, {}, set()
    added, silent = [], set()
    for step in range(last + 1):
        now = [event[1:] for event in events if event[0] == step]
        for effect, item, side in now:
            if effect == "protect":
                barred |= {(item, one) for one in SIDES if side in (None, one)}
            arcs = [arc for arc in arcs if effect != "cut" or arc[:2] != item]
            silent |= {item} if effect == "silence" else set()
            added += [item] if effect == "add" else []
        before = dict(holders)
        for side in SIDES:
            heard = defaultdict(list)
            for arc in [arc for arc in arcs if arc[0] not in silent] + added:
                heard[arc[1]] += [arc] * (before.get(arc[0]) == side)
            wanted = [voter for voter, own in heard.items() if own and takes(voter, own)]
            for voter in wanted + [
                item for *what, item in _by_effect(now) if what == ["reach", side]
            ]:
                if (voter, side) not in barred:
                    holders.setdefault(voter, side)
            for voter in (item for *what, item in _by_effect(now) if what == ["sway", side]):
                swayed |= {} if (voter, side) in barred else {voter: side}
        events += react(step, holders | swayed) if react and step < last else []
    return holders | swayed


def _by_effect(now):
    return [(effect, side, item) for effect, item, side in now]


class Scenario:
    """`model` has the features by name, and `casts` each voter's ballots with their chances."""

    def __init__(self, model, casts, problem, key, lane):
        self.model, self.casts, self.key, self.lane = model, casts, int(key), lane
        self.moves, self.network = problem.moves, problem.network
        self.protected, self.rivals = problem.protected.tolist(), problem.world.rivals.tolist()
        ends = self.network.tails.tolist(), self.network.heads.tolist(), problem.weights.tolist()
        self.arcs, self.chance = list(zip(*ends, strict=True)), float(problem.world.chance)

    def coin(self, salt, number):
        return twin.coin(self.key ^ salt, number, self.lane) / twin.WORD

    def ballots(self, plan):
        """Each voter's final ballot."""
        talks = self.model["diffusion"] in ("voter", "majority", "friedkin_johnsen")
        takers = self._seeded(plan) if talks else self._spread(plan)
        ballots, yielded = self._edited(takers)
        if not talks:
            return ballots
        swayed = {voter for _, voter in self._rows(self.moves.sways, plan)} - set(self.rivals)
        seeds = {voter for _, voter in self._told(plan)} | {*self.moves.sources, *self.rivals}
        fixed = (yielded - (swayed - seeds)) | set(self.protected)
        return self._talk(plan, ballots, fixed | {v for v, own in enumerate(ballots) if not own})

    def _rows(self, parts, plan):
        rows = enumerate(zip(*(column.tolist() for column in parts), strict=True))
        return [((row, move), item) for row, (move, item) in rows if move in plan]

    def _told(self, plan):
        rows = self._rows(self.moves.reaches, plan)
        return [(m, v) for (row, m), v in rows if self.coin(LINKS, row) < self.moves.chance[m]]

    def _added(self, plan):
        """(tail, head, weight, the number of its coin)."""
        first, rows = len(self.moves.reaches.moves), self._rows(self.moves.adds, plan)
        return [(*tie, self.moves.chance[move], first + row) for (row, move), tie in rows]

    def _removed(self, plan):
        cut = [self.arcs[arc][:2] for _, arc in self._rows(self.moves.cuts, plan)]
        return cut, {v for _, v in self._rows(self.moves.silences, plan)} - set(self.protected)

    def _own(self, plan, message):
        """The voters whom the attacker gives this message, and whom it sways to it."""
        moves, spared = self.moves, self.protected + self.rivals
        told = [voter for move, voter in self._told(plan) if moves.sends[move] == message]
        swayed = [v for (_, m), v in self._rows(moves.sways, plan) if moves.sends[m] == message]
        return told, [voter for voter in swayed if voter not in spared]

    def _seeded(self, plan):
        takers = [set(self.rivals)]
        for message in range(max(len(self.moves.messages), 1)):
            told, swayed = self._own(plan, message)
            sources = [] if message else self.moves.sources.tolist()
            takers.append({*told, *swayed, *sources} - set(self.rivals))
        return [own - set(self.protected) for own in takers]

    def _spread(self, plan):
        """The voters who take the rival's message, and each of the attacker's."""
        model, name = self.model, self.model["diffusion"]
        live = [self.coin(0, arc) < weight for arc, (*_, weight) in enumerate(self.arcs)]
        if name == "lt":
            live, low = [], defaultdict(float)
            for _, head, weight in twin_talks.scaled(self.arcs):
                live.append(low[head] <= self.coin(0, head) < low[head] + weight)
                low[head] += weight
        thresholds = np.random.default_rng(self.key).random((len(self.casts), 64))[:, self.lane]
        takes = {
            "complex_contagion": lambda _, arcs: sum(arc[3] for arc in arcs) >= 2,
            "threshold": lambda voter, arcs: sum(arc[2] for arc in arcs) > thresholds[voter],
        }.get(name, lambda _, arcs: any(arc[3] for arc in arcs))
        cut, silent = self._removed(plan)
        events = [(0, "cut", tie, None) for tie in cut] + [(0, "silence", v, None) for v in silent]
        for *tie, weight, number in self._added(plan):
            coin = (LINKS, number) if name in ("icm", "lt") else (0, len(self.arcs) + number)
            events.append((0, "add", (*tie, weight, self.coin(*coin) < weight), None))
        guard = ("reach", "warning") if model["defense"] == "warning" else ("protect", None)
        events += [(0, guard[0], voter, guard[1]) for voter in self.protected]
        events += [(0, "reach", voter, "rival") for voter in self.rivals]
        arcs, races = [(*arc, on) for arc, on in zip(self.arcs, live, strict=True)], []
        for message in range(max(len(self.moves.messages), 1)):
            told, swayed = self._own(plan, message)
            own = [(0, "reach", v, "attacker") for v in self.moves.sources if not message]
            own += [(self.moves.step, "reach", voter, "attacker") for voter in told]
            own += [(0, "sway", voter, "attacker") for voter in swayed]
            last = 2 * len(self.casts) if model["steps"] is None else model["steps"]
            races.append(race(arcs, events + own, takes, last, model["reaction"]))
        voters = range(len(self.casts))
        rival = {voter for voter in voters if all(own.get(voter) == "rival" for own in races)}
        return [rival, *({v for v in voters if own.get(v) == "attacker"} for own in races)]

    def _edited(self, takers):
        """The ballots once each campaign's takers have had their coin, and who yielded."""
        model, uncertain = self.model, any(len(own) > 1 for own in self.casts)
        aim = "for:A" if model["constructive"] else "against:A"
        campaigns = list(zip(["for:B", *(self.moves.messages or [aim])], takers, strict=True))
        campaigns = campaigns[not (self.rivals or model["reaction"]) :]
        attack = "shift" if model["attack"] == "graded" else model["attack"]
        steps = GRADED if model["attack"] == "graded" else [(1, 1)]
        ballots, yielded = [], set()
        for voter, own in enumerate(self.casts):
            ballot = own[0][1]
            if len(own) > 1:
                others = [own[1], (1 - own[0][0] - own[1][0], [])]
                ballot = _picked(self.coin(BALLOTS, voter), others, ballot)
            for layer, (text, reached) in enumerate(campaigns, uncertain):
                coin = self.coin(BALLOTS * (2 * layer + 1) % twin.WORD, voter)
                if voter in reached and coin < self.chance:
                    yielded.add(voter)
                    if places := _picked(coin, [(p * self.chance, j) for p, j in steps], 0):
                        aim = "ABCD".index(text[-1]), text.startswith("for")
                        ballot = twin.edit(twin.whole(ballot, 4), attack, *aim, 4, places)
            ballots.append(twin.whole(ballot, 4))
        return ballots, yielded

    def _talk(self, plan, ballots, fixed):
        name, steps, (cut, silent) = (
            self.model["diffusion"],
            self.model["steps"],
            self._removed(plan),
        )
        steps, first = 10 if steps is None else steps, len(self.arcs)
        arcs = [(*arc, number) for number, arc in enumerate(self.arcs)]
        arcs = [arc for arc in arcs if arc[:2] not in cut and arc[0] not in silent]
        arcs += [(*arc, first + number) for *arc, number in self._added(plan)]
        shares = twin_talks.scaled([arc[:3] for arc in arcs])
        if name == "friedkin_johnsen":
            anchors = [1 if voter in fixed else 0.2 for voter in range(len(ballots))]
            opinions = [twin_talks.opinions(ballot, 4) for ballot in ballots]
            return twin_talks.averaged(shares, ballots, anchors, steps, opinions)
        seed = int(np.random.default_rng(self.key).integers(2**63))
        for key in np.random.SeedSequence(seed).generate_state(steps, np.uint64).tolist():
            old, ballots = ballots, list(ballots)
            for voter in set(range(len(old))) - fixed:
                if name == "voter":
                    options = [
                        (weight, old[tail]) for tail, head, weight in shares if head == voter
                    ]
                    coin = twin_talks.voter_coin(key, voter, self.lane)
                    ballots[voter] = _picked(coin, options, []) or old[voter]
                    continue
                heard = [
                    old[tail][0]
                    for tail, head, weight, number in arcs
                    if head == voter and old[tail]
                    if twin.coin(key, number, self.lane) / twin.WORD < weight
                ]
                ballots[voter] = twin_talks.followed(old[voter], heard, 4)
        return ballots


def _picked(coin, options, otherwise):
    """The option on which the coin falls, where their chances lie side by side from 0."""
    ends = np.cumsum([chance for chance, _ in options])
    return next((own for end, (_, own) in zip(ends, options, strict=True) if coin < end), otherwise)
