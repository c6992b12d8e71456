"""What the steps of one run or audit share: settings, random streams, notes and the clock."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from swaylab.config.settings import Settings
from swaylab.influence.sample import Sample
from swaylab.influence.scenarios import Scenarios
from swaylab.problem import Problem
from swaylab.study.holdout import MOST
from swaylab.support.machine import reuse_memory
from swaylab.world.parts import Parts


@dataclass(frozen=True)
class Session(Parts):
    settings: Settings

    def __post_init__(self) -> None:
        reuse_memory()

    def holdout(self, problem: Problem) -> Scenarios:
        """Fresh scenarios, which nothing that plans is ever handed."""
        stream, count = self.stream("holdout"), self.settings["holdout"] or MOST
        return Sample(problem.world, problem.objective, stream, count, self.shared)

    def changed(self, **parts: Any) -> Session:
        """The session with these other parts, by kind."""
        return replace(
            self, settings=replace(self.settings, parts={**self.settings.parts, **parts})
        )
