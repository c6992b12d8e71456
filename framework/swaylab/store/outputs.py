"""A stored result is data from anybody, so it never says where to write."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from swaylab.plugin.options import defaults
from swaylab.plugin.registry import installed


def without_outputs(config: Mapping[str, Any]) -> dict[str, Any]:
    """The config without `output`, and with null for each option that names a file to write."""
    classes, kept = installed().classes, {}
    for key, value in config.items():
        known = classes.get(key.partition(".")[0], {})
        # Of every plugin of the kind, as one that replaces the stored one inherits its options.
        outputs = {name for cls in known.values() for name in cls.outputs}
        if outputs and isinstance(value, Mapping) and (own := known.get(value.get("plugin", ""))):
            outputs -= defaults(own).keys() - set(own.outputs)
        if key != "output":
            kept[key] = _cleared(key, value, outputs)
    return kept


def _cleared(key: str, value: Any, outputs: Collection[str]) -> Any:
    if key.rpartition(".")[2] in outputs:
        return None
    if outputs and isinstance(value, Mapping):
        return {name: _cleared(name, item, outputs) for name, item in value.items()}
    return value
