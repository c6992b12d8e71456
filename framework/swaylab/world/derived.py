"""Values that follow from others, and are made again just when one of those has changed."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar

from swaylab.world.parts import Parts

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False, kw_only=True)
class Deriving:
    """A copy by `replace` inherits each `derived` value whose inputs it shares."""

    parts: Parts
    _known: dict[str, tuple[list[Any], Any]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_known", dict(self._known))

    def knowing(self, **values: Any) -> Self:
        """A copy that takes these for its derived values, each before any that follows from it."""
        copy = replace(self)
        for name, value in values.items():
            copy._known[name] = getattr(type(self), name).inputs(copy), value
        return copy


class derived(Generic[Value]):
    """An attribute that is `function(parts, …)` of the attributes that its parameters name.

    The function sees nothing else, so no dependency can be forgotten.
    """

    def __init__(self, function: Callable[..., Value]) -> None:
        self._function, self.__doc__ = function, function.__doc__
        self._names = list(inspect.signature(function).parameters)[1:]

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def inputs(self, owner: Deriving) -> list[Any]:
        return [getattr(owner, name) for name in self._names]

    def __get__(self, owner: Deriving | None, cls: type | None = None) -> Value:
        if owner is None:
            return self  # type: ignore[return-value]
        inputs, known = self.inputs(owner), owner._known.get(self._name)
        if not (known and all(map(_same, inputs, known[0]))):
            known = owner._known[self._name] = inputs, self._function(owner.parts, *inputs)
        value: Value = known[1]
        vars(owner)[self._name] = value
        return value


def _same(one: object, other: object) -> bool:
    return one is other or (isinstance(one, float) and one == other)
