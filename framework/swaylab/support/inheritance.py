"""Keeps a subclass from inheriting what its parent said of a method that it has replaced."""

from __future__ import annotations

from collections.abc import Iterable


def lapse(cls: type, methods: Iterable[str], **defaults: object) -> None:
    """Put each attribute back to its default if it was last set before one of the methods was."""
    for name, default in defaults.items():
        names = {name, *methods}
        if name not in next(vars(base) for base in cls.__mro__ if vars(base).keys() & names):
            setattr(cls, name, default)
