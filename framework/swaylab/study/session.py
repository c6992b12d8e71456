"""What the steps of one run or audit share: settings, random streams, notes and the clock."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from swaylab.config.settings import Settings
from swaylab.model.scenarios import Scenarios
from swaylab.problem import Problem
from swaylab.study.holdout import MOST
from swaylab.support.context import Context, Listener, Reading
from swaylab.support.machine import reuse_memory

# A stream's number is its place here. Reordering would change every stored result.
_STREAMS = (
    *("network", "weights", "preferences", "diffusion", "attack", "solver", "defense"),
    *("sample", "validation", "holdout", "figures", "lever", "rival", "standings"),
    *("certificate", "rare", "knowledge", "shares", "shuffle", "lone seed"),
)


@dataclass(frozen=True)
class Session:
    settings: Settings
    listener: Listener | None = None
    notes: list[str] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    repeat: int = 0
    """Sessions that differ in this give the solver other random numbers, and share all else."""

    def __post_init__(self) -> None:
        reuse_memory()

    def stream(self, name: str) -> np.random.SeedSequence:
        key = _STREAMS.index(name), *[self.repeat] * bool(self.repeat and name == "solver")
        return np.random.SeedSequence(self.settings["random_seed"], spawn_key=key)

    def context(self, name: str) -> Context:
        """A context whose generator starts at the beginning of that stream."""
        return replace(self.shared, rng=np.random.default_rng(self.stream(name)))

    @cached_property
    def shared(self) -> Context:
        """For notes, progress, time and memory. Whatever draws takes a `context` instead."""
        return Context(
            threads=self.settings.threads,
            notes=self.notes,
            listener=self.listener,
            seconds=self.seconds,
            readings=self.readings,
        )

    def holdout(self, problem: Problem) -> Scenarios:
        """Fresh scenarios, which nothing that plans is ever handed."""
        stream, count = self.stream("holdout"), self.settings["holdout"] or MOST
        return Scenarios(problem.world, problem.objective, stream, count, self.shared)
