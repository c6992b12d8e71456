"""Checks what a plugin hands back, and blames it by name."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from swaylab.model.network import Network
from swaylab.support.arrays import Array, frozen
from swaylab.support.errors import PluginFault, SwaylabError
from swaylab.world.parts import Choices

Answer = TypeVar("Answer")


class Checks:
    """The checks for the run's plugin of one kind."""

    def __init__(self, settings: Choices, kind: str) -> None:
        self.name = f"{kind}={settings.name(kind)}"

    def expect(self, holds: object, wanted: str) -> None:
        if not holds:
            raise PluginFault(f"The plugin {self.name} must return {wanted}.")

    def typed(self, answer: Answer, cls: type) -> Answer:
        self.expect(
            isinstance(answer, cls), f"a swaylab.{cls.__name__}, not {type(answer).__name__}"
        )
        return answer

    def among(self, given: Any, allowed: Array | int, what: str) -> Array:
        """Distinct numbers from those `allowed`, or below that count."""
        numbers = np.asarray(given)
        fit = numbers.ndim == 1 and (numbers.size == 0 or numbers.dtype.kind in "iu")
        allowed = np.arange(allowed) if isinstance(allowed, int) else allowed
        fit = fit and len(np.unique(numbers[np.isin(numbers, allowed)])) == len(numbers)
        self.expect(fit, f"a list of distinct numbers of {what}")
        return frozen(numbers, np.int64)

    def weights(self, given: Any, network: Network) -> Array:
        weights = frozen(given, float)
        fit = weights.shape == (network.arcs,) and ((weights >= 0) & (weights <= 1)).all()
        self.expect(fit, f"{network.arcs:,} numbers from 0 to 1, one for each arc")
        return weights

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put the plugin's name before any mistake that is found inside."""
        try:
            yield
        except SwaylabError as error:
            raise type(error)(f"{self.name}: {error}") from None
