"""One scenario of a whole run, in plain Python on the same coins as the package.

Of the package it reads only data: the arcs with their weights, and the moves.
"""

from collections import defaultdict

import numpy as np

import twin
import twin_talks
from wider import VOTERS

SIDES = "warning", "rival", "attacker"
BALLOTS, LINKS = 0xA0761D6478BD642F, 0xE7037ED1A0B428DB
SHARING, MEMORY = 0x589965CC75374CC3, 0x1D8E4E27C47D124F
GRADED = [(0.5 - 0.25, 1), (0.25 - 0.5 / 3, 2), (0.5 / 3, 3)]


def race(arcs, events, takes, last, react=None, mute=(), when=None):
    """The side that takes each voter, and the side that each is swayed to.

    An arc is (tail, head, weight, live), with its step if it is a contact. An event is (step,
    effect, item, side). `takes(voter, arcs)` says whether these arcs from one side's holders win
    the voter. The `mute` pass nothing on. `when` gets the latest step of each (voter, side).
    """
    when = {} if when is None else when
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
                heard[arc[1]] += [arc] * (
                    before.get(arc[0]) == side and arc[0] not in mute and arc[4:] in ((), (step,))
                )
            wanted = [voter for voter, own in heard.items() if own and takes(voter, own)]
            for voter in wanted + [
                item for *what, item in _by_effect(now) if what == ["reach", side]
            ]:
                if (voter, side) not in barred and voter not in holders:
                    holders[voter], when[voter, side] = side, step
            for voter in (item for *what, item in _by_effect(now) if what == ["sway", side]):
                if (voter, side) not in barred:
                    swayed[voter], when[voter, side] = side, step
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
        self.at = [int(step) for step in self.moves.labels.get("step", [0] * len(self.moves))]
        self.uncertain = any(len(own) > 1 for own in casts)

    def coin(self, salt, number):
        return twin.coin(self.key ^ salt, number, self.lane) / twin.WORD

    def ballots(self, plan):
        """Each voter's final ballot."""
        talks = self.model["diffusion"] in ("voter", "majority", "friedkin_johnsen")
        ballots = list(map(self.drawn, range(len(self.casts))))
        if talks:
            return self._talk(plan, ballots)
        for campaign, takers in enumerate(self._spread(plan)):
            for voter in takers:
                ballots[voter] = self._edited(ballots[voter], voter, campaign)[0]
        return ballots

    def _rows(self, parts, plan):
        rows = enumerate(zip(*(column.tolist() for column in parts), strict=True))
        return [((row, move), item) for row, (move, item) in rows if move in plan]

    def _told(self, plan):
        rows = self._rows(self.moves.reaches, plan)
        return [(m, v) for (row, m), v in rows if self.coin(LINKS, row) < self.moves.chance[m]]

    def _rewiring(self, plan):
        """The plan's events on ties. An added one is (tail, head, weight, its coin's number)."""
        moves, at, first = self.moves, self.at, len(self.moves.reaches.moves)
        events = [
            (at[m], "cut", self.arcs[arc][:2]) for (_, m), arc in self._rows(moves.cuts, plan)
        ]
        silent = self._rows(moves.silences, plan)
        events += [(at[m], "silence", v) for (_, m), v in silent if v not in self.protected]
        added = self._rows(moves.adds, plan)
        return events + [
            (at[m], "add", (*x, moves.chance[m], first + row)) for (row, m), x in added
        ]

    def _own(self, plan, message):
        """The events by which the attacker gives voters this message, or sways them to it."""
        moves, spared = self.moves, self.protected + self.rivals
        events = [(0, "reach", v) for v in moves.sources.tolist() if not message]
        told = [(m, v) for m, v in self._told(plan) if moves.sends[m] == message]
        events += [(self.at[move] + moves.step, "reach", voter) for move, voter in told]
        swayed = [
            (m, v) for (_, m), v in self._rows(moves.sways, plan) if moves.sends[m] == message
        ]
        events += [(self.at[move], "sway", voter) for move, voter in swayed if voter not in spared]
        return [(*event, "attacker") for event in events]

    def _spread(self, plan):
        """The voters who take the rival's message, and each of the attacker's, and remember it."""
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
        events, log, voters = [], self.network.opens, range(len(self.casts))
        for step, effect, item in self._rewiring(plan):
            if effect == "add":
                *tie, weight, number = item
                process = name in ("complex_contagion", "threshold")
                coin = (0, len(self.arcs) + number) if process else (LINKS, number)
                item = *tie, weight, self.coin(*coin) < weight
            events.append((step, effect, item, None))
        guard = ("reach", "warning") if model["defense"] == "warning" else ("protect", None)
        events += [(0, guard[0], voter, guard[1]) for voter in self.protected]
        events += [(model["rival_at"], "reach", voter, "rival") for voter in self.rivals]
        arcs = [(*arc, on) for arc, on in zip(self.arcs, live, strict=True)]
        last = 2 * len(self.casts) if model["steps"] is None else model["steps"]
        if log is not None:
            arcs = [(*arc, step) for arc, step in zip(arcs, log.tolist(), strict=True)]
            last = max(log) if model["steps"] is None else last

        def dated(event):
            step, effect, item, side = event
            contact = effect == "add" and log is not None
            return (step, effect, (*item, max(step, 1)), side) if contact else event

        def react(step, holders):
            return [dated(event) for own in self._reactions() for event in own(step, holders)]

        mute = [voter for voter in voters if self.coin(SHARING, voter) >= model["sharing"]]
        races, times = [], []
        for message in range(max(len(self.moves.messages), 1)):
            times.append({})
            own = [*map(dated, events), *self._own(plan, message)]
            races.append(race(arcs, own, takes, last, react, mute, times[-1]))
        rival = {
            v: max(x[v, "rival"] for x in times)
            for v in voters
            if all(own.get(v) == "rival" for own in races)
        }
        takers = [
            {v: when[v, "attacker"] for v in voters if own.get(v) == "attacker"}
            for own, when in zip(races, times, strict=True)
        ]
        return [
            [
                voter
                for voter, step in steps.items()
                if self.coin(MEMORY * (2 * campaign + 1) % twin.WORD, voter)
                < model["memory"] ** (last - step)
            ]
            for campaign, steps in enumerate([rival, *takers])
        ]

    def _reactions(self):
        return [
            *filter(None, [self.model["reaction"]]),
            *[takedown] * (self.model["defense"] == "takedown"),
        ]

    def drawn(self, voter):
        own = self.casts[voter]
        others = [own[1], (1 - own[0][0] - own[1][0], [])] if len(own) > 1 else []
        return twin.whole(_picked(self.coin(BALLOTS, voter), others, own[0][1]), 4)

    def _edited(self, ballot, voter, campaign):
        """The ballot once the voter has had their coin, and whether they yielded.

        Campaign 0 is the rival's, and the attacker's messages follow.
        """
        model = self.model
        aim = "for:A" if model["constructive"] else "against:A"
        text = ["for:B", *(self.moves.messages or [aim])][campaign]
        layer = campaign + self.uncertain - (not (self.rivals or self._reactions()))
        attack = "shift" if model["attack"] == "graded" else model["attack"]
        steps = GRADED if model["attack"] == "graded" else [(1, 1)]
        coin = self.coin(BALLOTS * (2 * layer + 1) % twin.WORD, voter)
        if places := _picked(coin, [(p * self.chance, j) for p, j in steps], 0):
            aim = "ABCD".index(text[-1]), text.startswith("for")
            ballot = twin.whole(twin.edit(ballot, attack, *aim, 4, places), 4)
        return ballot, coin < self.chance

    def _talk(self, plan, ballots):
        """In each step ties change, voters talk, and then seeds act."""
        name, steps = self.model["diffusion"], self.model["steps"]
        steps, changes = 10 if steps is None else steps, self._rewiring(plan)
        campaigns = [[(self.model["rival_at"], "reach", voter, "rival") for voter in self.rivals]]
        campaigns += [self._own(plan, m) for m in range(max(len(self.moves.messages), 1))]
        arcs, added = [(*arc, number) for number, arc in enumerate(self.arcs)], []
        seed = int(np.random.default_rng(self.key).integers(2**63))
        keys = np.random.SeedSequence(seed).generate_state(steps, np.uint64).tolist()
        fixed, told, first = set(self.protected), defaultdict(set), list(ballots)
        opinions = [twin_talks.opinions(ballot, 4) for ballot in ballots]
        for step in range(steps + 1):
            for effect, item in (change[1:] for change in changes if change[0] == step):
                arcs = [arc for arc in arcs if item not in (arc[:2], arc[0])]
                added += [(*item[:3], len(self.arcs) + item[3])] if effect == "add" else []
            free = [voter for voter, own in enumerate(ballots) if own and voter not in fixed]
            if step and name == "friedkin_johnsen":
                shares = twin_talks.scaled([arc[:3] for arc in arcs + added])
                anchors = [0.2 if voter in free else 1 for voter in range(len(first))]
                start = [twin_talks.opinions(ballot, 4) for ballot in first]
                opinions = twin_talks.averaged_once(shares, first, anchors, start, opinions)
                ballots = list(map(twin_talks.ranked, first, opinions))
            elif step:
                ballots = self._round(name, keys[step - 1], arcs + added, ballots, free)
            for campaign, events in enumerate(campaigns):
                for _, effect, voter, _ in (event for event in events if event[0] == step):
                    if voter in self.protected or (
                        told[voter] and (0 in told[voter]) != (not campaign)
                    ):
                        continue
                    ballot, yielded = self._edited(ballots[voter], voter, campaign)
                    fixed |= {voter} if yielded and effect == "reach" else set()
                    if yielded:
                        ballots[voter] = ballots[voter] if campaign in told[voter] else ballot
                    if yielded and (effect == "reach" or campaign not in told[voter]):
                        first[voter], opinions[voter] = (
                            ballots[voter],
                            twin_talks.opinions(ballots[voter], 4),
                        )
                    told[voter].add(campaign)
        return ballots

    def _round(self, name, key, arcs, old, free):
        ballots, shares = list(old), twin_talks.scaled([arc[:3] for arc in arcs])
        for voter in free:
            if name == "voter":
                options = [(weight, old[tail]) for tail, head, weight in shares if head == voter]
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


def takedown(step, holders):
    """Once three hold the attacker's message, it has one more step."""
    seen = list(holders.values()).count("attacker") >= 3
    return [(step + 2, "protect", voter, "attacker") for voter in range(VOTERS) if seen]


def _picked(coin, options, otherwise):
    """The option on which the coin falls, where their chances lie side by side from 0."""
    ends = np.cumsum([chance for chance, _ in options])
    return next((own for end, (_, own) in zip(ends, options, strict=True) if coin < end), otherwise)
