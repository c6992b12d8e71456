"""Opinion dynamics as if each voter held one number, and averaged it with their neighbors'.

The number is the worth of their ballot. Where voters copy ballots, its mean moves just so.
Elsewhere this is a first guess. One pass forwards and one backwards value every move at once,
as if it were made at step 0.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from swaylab.influence.dynamics.initial import InitialBallots
from swaylab.influence.events import events_of
from swaylab.model.ties import Ties
from swaylab.support.arrays import Array
from swaylab.world.world import World

_HELD = 2**25  # numbers, over all rounds; a longer talk is cut short


class _Told(NamedTuple):
    """Move `owners[i]` gives `voters[i]` the message `sends[i]`, with that chance."""

    owners: Array
    voters: Array
    sends: Array
    chances: Array
    firm: Array
    """The chance that this makes them a zealot."""


class _Mixing:
    """The `matrix` of one round on these ties, with each voter's weight on themselves."""

    def __init__(self, ties: Ties, voting: Array) -> None:
        from scipy import sparse

        self.ties, self.totals = ties, np.bincount(ties.listeners, ties.weights, ties.voters)
        heard = ties.weights / np.maximum(self.totals, 1)[ties.listeners] * voting[ties.speakers]
        others = sparse.csr_array((heard, ties.speakers, ties.offsets), (ties.voters,) * 2)
        self.own = 1 - others.sum(axis=1)
        self.matrix = sparse.csr_array(others + sparse.diags_array(self.own))
        self.turned = sparse.csr_array(self.matrix.T)
        self.back = others.multiply(self.turned).sum(axis=1)
        """The chance that a walk is back home after two steps, and not before."""


class Averaging:
    """A round is x ← fixed + free * (matrix @ x), and the end is worth stakes @ x."""

    def __init__(self, world: World, initial: InitialBallots, worth: Array) -> None:
        self._world, self._initial, election = world, initial, initial.election
        self._steps = min(initial.law.steps, max(_HELD // world.network.voters, 1))
        self.work = (self._steps + 1) * (world.size + 1e4)
        """What it takes to follow one number a voter through all rounds, roughly."""
        by_ballot = election.by_ballot(worth)
        stakes = _stakes(by_ballot)
        self._stakes = stakes[election.part_of] * election.votes
        alike = np.tile(stakes @ np.reshape(worth, (election.parts, -1)), election.parts)

        self._alike, self._own = alike, (stakes @ by_ballot)[election.ballots]
        nothing = np.zeros(election.edits.messages)
        self._plain, self._shifts = self._mean(0, nothing), self._shifts_beside(nothing)
        self._rival = self._mean(1, nothing) - self._plain
        self._voting, self._mixing = election.ballots > 0, list[_Mixing]()

    def _mean(self, rival: float, told: Any) -> Array:
        """float[voters]: each one's number after step 0, given each campaign's chance."""
        election = self._initial.election
        rises = election.total(self._alike, rival, [*told]) / np.maximum(election.votes, 1e-300)
        return np.asarray(self._own + rises)

    def _shifts_beside(self, told: Array) -> Array:
        """float[messages, voters]: what each message adds to a voter's number beside the others."""

        def given(message: int, chance: float) -> Array:
            return self._mean(0, [*told[:message], chance, *told[message + 1 :]])

        return np.array([given(m, 1.0) - given(m, 0.0) for m in range(len(told))])

    def follow(self, plan: Array) -> None:
        """Run forwards with these moves made. Gains are then beside them."""
        world, initial, sources = self._world, self._initial, self._world.moves.sources
        ties = initial.law.rewired(events_of(world, plan[len(world.held) :]))
        if not self._mixing or ties is not self._mixing[0].ties:
            self._mixing = [_Mixing(ties, self._voting)]
        told, firm = np.zeros_like(self._shifts), np.zeros_like(self._plain)
        self._had = told
        _, voters, sends, chances, zeal = self._told(plan)
        np.maximum.at(told, (sends, voters), chances)
        np.maximum.at(firm, voters, zeal)
        starters, told[0, sources] = np.append(sources, world.rivals), 1
        firm[starters] = initial.yields[starters] * initial.law.zealots
        shift = told[0] * self._shifts[0]
        if len(told) > 1:  # their effects on a voter do not add up
            shift, self._shifts = self._mean(0, told) - self._plain, self._shifts_beside(told)
        shift[world.rivals], shift[world.protected] = self._rival[world.rivals], 0
        self._free = (1 - firm) * (1 - initial.stubbornness) * self._voting
        self._free[world.protected] = 0
        fixed = (1 - self._free) * self._plain + np.where(firm, 1, 1 - self._free) * shift
        self._path = [self._plain + shift]
        for _ in range(self._steps):
            self._path.append(fixed + self._free * (self._mixing[0].matrix @ self._path[-1]))

    def value(self, plan: Array) -> float:
        """What the end is worth with these moves made. It follows them."""
        self.follow(plan)
        return float(self._stakes @ self._path[-1])

    def guesses(self, among: Array) -> Array:
        """float[among]: what each move would add, to first order."""
        mixing, free, moves = self._mixing[0], self._free, self._world.moves
        owners, speakers, listeners, change = self._rewiring(among)
        totals = mixing.totals[listeners]
        old, new = np.maximum(totals, 1), np.maximum(totals + change, 1)
        if self._initial.law.dynamics.averages:  # these weights were scaled down already
            raw = np.bincount(self._world.network.heads, self._initial.law.weights, len(free))
            old, new = np.maximum(raw[listeners], 1), np.maximum(raw[listeners] + change, 1)
        change = change * self._voting[speakers]
        # `weight` is what a rise in each voter's number in this round would be worth.
        weight, (next_one, next_two, held, lost, anchored) = self._stakes, np.zeros((5, len(free)))
        # `lasting` is the same for each listener, who keeps more or less of it once the tie
        # changes.
        rewired, lasting = np.zeros((2, len(owners)))
        keeps = np.clip(1 - ((1 - mixing.own[listeners]) * old + change) / new, 0, 1)
        for step in range(self._steps, -1, -1):
            x = self._path[step]
            # A zealot stops a walk at its first visit, so those that soon return count once.
            first = weight - mixing.own * next_one - mixing.back * next_two
            held, lost = held + first, lost + first * x
            if step < self._steps and len(owners):
                drift = (mixing.matrix @ x - x)[listeners]
                after = (drift * old + change * (x[speakers] - x[listeners])) / new
                rewired += lasting * (after - drift)
            if len(owners):
                lasting = free[listeners] * (
                    (weight - mixing.own * next_one)[listeners] + keeps * lasting
                )
            anchored = anchored + weight * (1 - free if step else 1)
            next_one, next_two = free * weight, free * next_one
            weight = mixing.turned @ next_one if step else weight
        told = self._told(among)
        shift, voters = told.chances * self._shifts[told.sends, told.voters], told.voters
        firmly = (shift + told.firm * self._path[0][voters]) * held[voters] - told.firm * lost[
            voters
        ]
        gains = np.where(told.firm, firmly, shift * anchored[voters])
        total = np.bincount(np.append(told.owners, owners), np.append(gains, rewired), len(moves))
        return np.asarray(total[among])

    def computed(self, among: Array) -> Array:
        """float[among]: what each move would add by the messages that it gives, in full."""
        told, order = self._told(among), np.argsort(among)
        voters, firm = told.voters, told.firm
        at = voters, order[np.searchsorted(among, told.owners, sorter=order)]
        shift = told.chances * self._shifts[told.sends, voters]
        rises, aim = np.zeros((len(self._free), len(among))), shift + firm * self._path[0][voters]
        rises[at] = shift
        for x in self._path[1:]:
            rises = self._mixing[0].matrix @ rises
            rises *= self._free[:, None]
            zealous = aim - firm * x[voters] + (1 - firm) * rises[at]
            rises[at] = np.where(firm, zealous, rises[at] + (1 - self._free[voters]) * shift)
        return np.asarray(self._stakes @ rises)

    def _told(self, among: Array) -> _Told:
        """What these moves tell voters, but for what the plan has told them already."""
        world, moves = self._world, self._world.moves
        given, swayed = moves.reaches.rows(among), moves.sways.rows(among)
        owners = np.append(moves.reaches.moves[given], moves.sways.moves[swayed])
        voters = np.append(moves.reaches.items[given], moves.sways.items[swayed])
        seeds, sends = np.arange(len(owners)) < len(given), moves.sends[owners]
        chances = np.where(seeds, moves.chance[owners], 1) * (1 - self._had[sends, voters])
        lost = np.isin(voters, world.rivals) & ~(seeds & (moves.at[owners] < world.rival_at))
        chances[lost | np.isin(voters, world.protected)] = 0
        firm = chances * seeds * self._initial.yields[voters] * self._initial.law.zealots
        return _Told(owners, voters, sends, chances, firm)

    def _rewiring(self, among: Array) -> tuple[Array, Array, Array, Array]:
        """The move, speaker, listener and change of weight, for each arc that is added or cut."""
        moves, network = self._world.moves, self._world.network
        added, cut, silent = (x.rows(among) for x in (moves.adds, moves.cuts, moves.silences))
        outgoing, speakers = network.arcs_from(moves.silences.items[silent])
        arcs = np.append(moves.cuts.items[cut], outgoing)
        owners = moves.adds.moves[added], moves.cuts.moves[cut]
        return (
            np.concatenate([*owners, moves.silences.moves[silent][speakers]]),
            np.append(moves.adds.items[added, 0], network.tails[arcs]),
            np.append(moves.adds.items[added, 1], network.heads[arcs]),
            np.append(moves.chance[owners[0]], -self._initial.law.weights[arcs]),
        )


def _stakes(worth: Array) -> Array:
    """float[districts]: with one number for each ballot, these come nearest to this worth.

    `worth` is float[districts, ballots], and those numbers are `stakes @ worth`.
    """
    centered = worth - worth.mean(axis=1, keepdims=True)
    return np.asarray(np.linalg.eigh(centered @ centered.T)[1][:, -1])
