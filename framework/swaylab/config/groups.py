"""swaylab's config groups, for Hydra."""

from __future__ import annotations

from importlib.metadata import version
from typing import Any

from swaylab.config.keys import defaults
from swaylab.plugin import options
from swaylab.plugin.registry import installed

# Hydra 1.3 warns without this, and 1.4 with it.
VERSION_BASE: dict[str, Any] = (
    {"version_base": "1.3"} if version("hydra-core").startswith("1.3.") else {}
)


def store(name: str, node: Any, **place: Any) -> None:
    """Store a config for Hydra, in place of any by that name."""
    from hydra.core.config_store import ConfigStore

    place |= {} if VERSION_BASE else {"replace": True}
    ConfigStore.instance().store(name, node, **place)


def register_configs() -> None:
    """Offer swaylab's configs to a program of your own under `@hydra.main`.

    Each kind of plugin becomes a config group, such as `solver: greedy`. The config `swaylab` holds
    every key of `run` with its default, and `swaylab_audit` every key of `audit`.
    """
    register_groups(with_options=True)


def register_groups(*, with_options: bool) -> None:
    """The keys, and a group for each kind. Without options, a config shows which ones were set."""
    for kind, classes in installed().classes.items():
        for name, cls in classes.items():
            node = {"plugin": name} | (options.defaults(cls) if with_options else {})
            store(name, node, group=kind, provider="swaylab")
    for name, audit in (("swaylab", False), ("swaylab_audit", True)):
        names, values = defaults(audit)
        groups = [{kind: plugin} for kind, plugin in names.items()]
        store(name, {"defaults": [*groups, "_self_"], **values}, provider="swaylab")
