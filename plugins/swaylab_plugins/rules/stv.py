from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Self

from swaylab import Array, Ballots, SwaylabError
from swaylab_plugins.rules.barred import Barring


@dataclass(frozen=True)
class SingleTransferableVote(Barring):
    """The single transferable vote elects `seats` candidates, by the Droop quota.

    All who reach it are elected. The largest surplus moves on first, as a fraction of all of that
    candidate's ballots; with none, the last candidate is dropped. It has no margin, so POV only.
    `seats` defaults to the number in a BLT file. The `barred` are dropped first. Where counts are
    not whole, the quota is valid ballots / (seats + 1), and must be exceeded.
    """

    seats: int | None = None
    has_scores = False

    def suited_to(self, ballots: Ballots) -> Self:
        seats, candidates = ballots.seats if self.seats is None else self.seats, ballots.candidates
        if seats is None:
            raise SwaylabError("rule=stv needs rule.seats, as these ballots do not give a number.")
        if not 1 <= seats <= len(candidates):
            raise SwaylabError(
                f"rule.seats must be from 1 to the number of candidates, {len(candidates)}, not "
                f"{seats}."
            )
        suited = Barring.suited_to(replace(self, seats=seats), ballots)
        vars(suited)["_fractional"] = ballots.fractional
        return suited

    def seat_count(self) -> int | None:
        return self.seats

    def tally(self, rankings: Array) -> Any:
        from scipy import sparse

        # Transfers depend on whole ballots, so the tally counts each distinct one.
        return sparse.diags_array((rankings[:, 0] >= 0).astype(float))

    def elected(self, tallies: Array, rankings: Array) -> tuple[Array, Array]:
        return self._count(tallies, rankings, spared=-1)[:2]

    def settled(self, tallies: Array, rankings: Array, priority: Array) -> Array:
        return self._count(tallies, rankings, -1, priority)[0]

    def succeeds(self, tallies: Array, rankings: Array, target: int, constructive: bool) -> Array:
        always, ever, _ = self._count(tallies, rankings, -1, aim=(target, constructive))
        return always[:, target] if constructive else ~ever[:, target]

    def guide(self, tallies: Array, rankings: Array, target: int) -> Array:
        return self._count(tallies, rankings, spared=target)[2]

    def _count(
        self,
        tallies: Array,
        rankings: Array,
        spared: int,
        priority: Array | None = None,
        aim: tuple[int, bool] = (-1, True),
    ) -> tuple[Array, Array, Array]:
        from swaylab_plugins.rules.transfers import count

        if self.seats is None:
            raise SwaylabError("rule=stv needs rule.seats.")
        whole = not vars(self).get("_fractional")
        return count(tallies, rankings, self.seats, spared, self.out, whole, priority, aim)
