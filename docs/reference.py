"""Writes reference.md from the built-in plugins and the default config."""

import inspect
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from swaylab.config.keys import defaults, explanations
from swaylab.plugin import options
from swaylab.plugin.interfaces import KINDS
from swaylab.plugin.registry import installed

HEAD = """\
# Keys and plugins

Every key of a run, and every built-in plugin with its options. [The model](model.md) has the
definitions.

`swaylab plugins KIND NAME` prints a plugin's whole help and the types of its options, and knows
the plugins that you have installed. `python docs/reference.py` writes this page.
"""
FOOT = """\
## What refuses what

[What goes together](compatibility.md) says which solver takes which model.
"""


def table(header: str, rows: Iterable[Iterable[str]]) -> str:
    lines = (" | ".join(cell.replace("|", "\\|") for cell in row) for row in rows)
    rule = "---|" * (header.count("|") + 1)
    return "".join([f"| {header} |\n|{rule}\n", *(f"| {line} |\n" for line in lines)])


def built_in(kind: str) -> dict[str, type]:
    named = installed().classes[kind].items()
    return {name: cls for name, cls in named if installed().packages[cls][0] == "swaylab"}


def keys() -> Iterator[list[str]]:
    for audit, prefix in ((False, ""), (True, "In audits: ")):
        for key, default, meaning in explanations(audit):
            yield [f"`{key}`", f"`{default}`", prefix + meaning]


def summary(cls: type) -> str:
    return " ".join((inspect.getdoc(cls) or "").split("\n\n")[0].split())


def typed(name: str, value: Any) -> str:
    if value == options.REQUIRED:
        return f"`{name}` (required)"
    return f"`{name}={value if isinstance(value, str) else json.dumps(value)}`"


def own_options(cls: type) -> list[str]:
    """The options of files are many, and are explained on a page of their own."""
    found = options.defaults(cls)
    if "separator" in found:
        return ["`path` and [a file's options](formats.md)"]
    return [typed(*option) for option in found.items()]


def plugins(kind: str) -> str:
    offered = {name: own_options(cls) for name, cls in built_in(kind).items()}
    shared = [x for x in next(iter(offered.values())) if all(x in own for own in offered.values())]
    rows = (
        [f"`{name}`", summary(cls), ", ".join(x for x in offered[name] if x not in shared)]
        for name, cls in built_in(kind).items()
    )
    every = f" All take {', '.join(shared)}." if shared else ""
    head = f"## `{kind}`\n\nThe default is `{defaults()[0][kind]}`.{every}\n\n"
    return head + table("name | what it is | options and their defaults", rows)


def page() -> str:
    sections = [HEAD, "## Keys\n", table("key | default | meaning", keys()), *map(plugins, KINDS)]
    return "\n".join([*sections, FOOT])


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), "utf-8")
