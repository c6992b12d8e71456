"""swaylab's config groups, for Hydra."""

from __future__ import annotations

from swaylab.plugin import options
from swaylab.plugin.registry import installed
from swaylab.study.settings import defaults


def register_configs() -> None:
    """Offer swaylab's configs to a program of your own under `@hydra.main`.

    Each kind of plugin becomes a config group, such as `solver: greedy`. The config `swaylab` holds
    every key of `run` with its default, and `swaylab_audit` every key of `audit`.
    """
    from hydra.core.config_store import ConfigStore

    register_groups(with_options=True)
    for name, audit in (("swaylab", False), ("swaylab_audit", True)):
        names, values = defaults(audit)
        node = {"defaults": [*({kind: names[kind]} for kind in names), "_self_"], **values}
        ConfigStore.instance().store(name, node, provider="swaylab")


def register_groups(*, with_options: bool) -> None:
    """A group for each kind. Without its options, a config shows which ones somebody set."""
    from hydra.core.config_store import ConfigStore

    for kind, classes in installed().classes.items():
        for name, cls in classes.items():
            node = {"plugin": name} | (options.defaults(cls) if with_options else {})
            ConfigStore.instance().store(name, node, group=kind, provider="swaylab")
