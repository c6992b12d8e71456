"""The built-in plugins. Reach them by name, with `swaylab.make`: these modules are not public."""

from __future__ import annotations

from collections.abc import Callable

import swaylab
from swaylab_plugins import (
    attacks,
    defenses,
    diffusion,
    evidence,
    knowledge,
    levers,
    networks,
    objectives,
    preferences,
    reactions,
    rivals,
    rules,
    solvers,
    uncertainty,
    weights,
)

_KINDS = (
    *(networks, weights, preferences, diffusion, attacks, levers, rivals, reactions),
    *(uncertainty, rules, objectives, knowledge, solvers, defenses, evidence),
)


@swaylab.hookimpl
def swaylab_register(register: Callable[[str, type[swaylab.Plugin]], None]) -> None:
    for kind in _KINDS:
        for name, cls in kind.PLUGINS.items():
            register(name, cls)


@swaylab.hookimpl
def swaylab_adapt(kind: str, value: object) -> swaylab.Plugin | None:
    adapt = {"network": networks.adapt, "preferences": preferences.adapt}.get(kind)
    return adapt(value) if adapt else None
