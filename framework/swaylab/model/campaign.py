"""What a message is for."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from swaylab.model.network import Network
from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError, unknown


@dataclass(frozen=True)
class Campaign:
    """An aim: to lift (`constructive`) or sink candidate number `target`."""

    target: int
    constructive: bool
    candidates: tuple[str, ...]
    network: Network
    rankings: Array = field(default_factory=lambda: np.zeros((0, 0), np.int16), compare=False)
    """int[voters, candidates]: the ballots before any message. Of uncertain ones, the likeliest;
    of several, that with the most votes."""
    approvals: bool = field(default=False, kw_only=True)
    """Whether each ballot is a set of candidates, which is listed in their order."""
    single_votes: bool = field(default=False, kw_only=True)
    """Whether there are three or more candidates and no ballot names two, as in a poll or in
    returns. How each voter would order the others is then unknown."""
    allies: tuple[int, ...] = field(default=(), kw_only=True)
    """The coalition that the attacker's target belongs to, if any."""

    @property
    def message(self) -> str:
        """The aim as a user writes it: `for:A` or `against:A`."""
        return f"{'for' if self.constructive else 'against'}:{self.candidates[self.target]}"

    def saying(self, message: str, key: str = "a message") -> Campaign:
        """The campaign for another message in this election. `key` names it in errors."""
        side, _, name = (part.strip() for part in str(message).partition(":"))
        if side not in ("for", "against") or not name:
            raise SwaylabError(
                f"Write {key} as for:NAME or against:NAME, such as {self.message}, not '{message}'."
            )
        if name not in self.candidates:
            raise unknown(f"candidate in {key}", name, self.candidates)
        return replace(self, target=self.candidates.index(name), constructive=side == "for")
