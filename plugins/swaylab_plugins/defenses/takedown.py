from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from swaylab import Context, Event, Problem, Progress, SwaylabError
from swaylab_plugins.defenses.policies import Policy
from swaylab_plugins.named import check_share, some


@dataclass(frozen=True)
class Takedown(Policy):
    """Detects the attack once `after` monitors hold its message, and stops it `delay` steps later.

    The monitors are those `among`: a share of the voters, or an attribute that is true or 1 for
    them. Those who hold the message keep it, and a rival goes on. The attacker plans knowing this.
    """

    among: str | float = 1.0
    after: int = 10
    delay: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        check_share(self.among, "defense.among")
        for name, least in (("after", 1), ("delay", 0)):
            if not least <= (given := getattr(self, name)) <= 10**8:
                raise SwaylabError(f"defense.{name} must be from {least} to 10^8, not {given}.")

    def assumption(self) -> str:
        return (
            f"The attack is detected once its message has reached {self.after:,} of the monitors, "
            f"who are {some(self.among)}. After {self.delay:,} more step(s), nobody takes it."
        )

    def refusal(self, problem: Problem) -> str | None:
        self.applied(problem, Context())  # a typo or a refusal should not wait for the first attack
        return None

    def applied(self, problem: Problem, context: Context) -> Problem:
        monitors = np.flatnonzero(problem.marked(self.among, "defense.among"))
        everyone = np.arange(problem.network.voters)
        if len(monitors) < self.after:
            context.note(
                f"There are {len(monitors):,} monitor(s), fewer than defense.after={self.after}, "
                "so no attack is ever detected."
            )

        def take_down(progress: Progress) -> Iterator[Event]:
            lanes = progress.detect(progress.count("attacker", monitors) >= self.after)
            if lanes.any():
                yield Event("protect", everyone, "attacker", progress.step + self.delay + 1, lanes)

        return problem.changed(reactions=[*problem.world.reactions, take_down])
