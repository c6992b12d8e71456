"""What happens in answer to a campaign while it runs."""

from __future__ import annotations

from dataclasses import dataclass

from swaylab import Context, Plugin, Problem, Reaction


@dataclass(frozen=True)
class NoReaction(Reaction):
    """Nobody acts once the campaigns have begun."""

    def prepare(self, problem: Problem, context: Context) -> None:
        return None


PLUGINS: dict[str, type[Plugin]] = {"none": NoReaction}
