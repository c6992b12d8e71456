"""The pluggy hooks. A module in the entry point group `swaylab` implements them."""

from __future__ import annotations

from collections.abc import Callable

import pluggy

from swaylab.plugin.interfaces import Plugin

hookspec = pluggy.HookspecMarker("swaylab")
hookimpl = pluggy.HookimplMarker("swaylab")


@hookspec
def swaylab_register(register: Callable[[str, type[Plugin]], None]) -> None:
    """Call `register(name, cls)` for each plugin. Its base class says which kind it is."""


@hookspec(firstresult=True)
def swaylab_adapt(kind: str, value: object) -> Plugin | None:
    """Turn a value given to `swaylab.run`, such as a graph, into a plugin; else return None."""
