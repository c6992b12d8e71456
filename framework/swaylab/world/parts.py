"""A run's plugins, and the context in which each is asked."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from swaylab.support.context import Context, Listener, Reading

# A stored config names a generated election by its `random_seed`, in every version.
_GENERATED = {"network": 0, "weights": 1, "preferences": 2}


class Choices(Protocol):
    """The plugin of each kind, and the value of each other key."""

    def __getitem__(self, key: str) -> Any: ...

    def name(self, kind: str) -> str: ...

    def option(self, kind: str, name: str) -> Any: ...

    @property
    def threads(self) -> int: ...


@dataclass(frozen=True)
class Parts:
    """Each plugin starts its random stream afresh, so the same question gets the same answer."""

    settings: Choices
    listener: Listener | None = None
    notes: list[str] = field(default_factory=list)
    seconds: dict[str, float] = field(default_factory=dict)
    readings: list[Reading] = field(default_factory=list)
    repeat: int = 0
    """Parts that differ in this give the solver other random numbers, and share all else."""

    def stream(self, name: str) -> np.random.SeedSequence:
        number = _GENERATED.get(name, zlib.crc32(name.encode()))
        key = number, *[self.repeat] * bool(self.repeat and name == "solver")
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
