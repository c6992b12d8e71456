"""Writes reference.md from the built-in plugins and the default config."""

import inspect
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import swaylab
from swaylab.config.keys import defaults, explanations
from swaylab.config.settings import resolve
from swaylab.plugin import options
from swaylab.plugin.interfaces import KINDS
from swaylab.plugin.registry import installed
from swaylab.study.assembly.problem import build
from swaylab.study.planning import protect, refusal
from swaylab.study.session import Session

MODELS = [
    "diffusion=icm",
    "diffusion=lt",
    "diffusion=complex_contagion",
    "diffusion.steps=2",
    "attack=extreme",
    "attack=abstain",
    "attack=abstain rule=borda",
    "attack=graded",
    "attack.chance=0.5",
    "preferences.chance=COLUMN",
    "lever.cost=price",
    "lever.among=open",
    "lever=messages",
    "lever=add_ties lever.sources=[v0]",
    "lever=cut_ties",
    "rival=degree",
    "rival=degree rule=borda",
    "defense=degree",
    "defense=degree defense.spreads=true",
    "defense=literacy",
    "knowledge=partial knowledge.ties=0.5",
    "knowledge=partial knowledge.ballots=0.5",
    "rule=borda",
    "rule=copeland",
    "rule=maximin",
    "rule=runoff",
    "rule=instant_runoff",
    "rule=districts rule.attribute=ward",
    "rule=dhondt",
]
HEAD = """\
# Reference

`python docs/reference.py` writes this page. `swaylab plugins KIND NAME` prints a plugin's whole
help and the types of its options, and knows the plugins that you have installed. [The
model](model.md) has the definitions.
"""
REFUSALS = """\
## What refuses what

Each row changes the default run, in a trial election with four candidates and complete ballots,
under constructive control. Expect a solver to refuse a combination if it refuses any part. The
exact solvers and `ris` look at the actual ballots, and refuse if reaching some voter could hurt the
attacker. A refusal comes before any sampling, with the reason and the solvers that can.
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


def plugins(kind: str) -> str:
    offered = {
        name: [typed(*option) for option in options.defaults(cls).items()]
        for name, cls in built_in(kind).items()
    }
    shared = [x for x in next(iter(offered.values())) if all(x in own for own in offered.values())]
    rows = (
        [f"`{name}`", summary(cls), ", ".join(x for x in offered[name] if x not in shared)]
        for name, cls in built_in(kind).items()
    )
    every = f" All take {', '.join(shared)}." if shared else ""
    head = f"## `{kind}`\n\nThe default is `{defaults()[0][kind]}`.{every}\n\n"
    return head + table("name | what it is | options and their defaults", rows)


def refusing(model: str, objective: str) -> str:
    rng, ids = np.random.default_rng(0), [f"v{voter}" for voter in range(100)]
    attributes = {name: rng.integers(2, size=100) for name in ("open", "ward")}
    attributes["price"] = rng.integers(1, 4, size=100)
    ends = rng.integers(100, size=(2, 200))
    network = swaylab.Network.from_edges(ids, *ends, directed=False, attributes=attributes)
    given = {key: yaml.safe_load(text) for key, text in (word.split("=") for word in model.split())}
    chances = np.full(100, 0.5) if given.pop("preferences.chance", None) else None
    rankings = rng.permuted(np.tile(np.arange(4), (100, 1)), axis=1)
    given |= {"network": network, "preferences": swaylab.Ballots("ABCD", rankings, ids, chances)}
    try:
        problem = build(session := Session(resolve(given | {"objective": objective}))).problem
    except swaylab.SwaylabError as error:
        if "has no margin" not in str(error):
            raise
        return "all: the rule has no margin"
    if defended := protect(session, problem) if "literacy" in model else None:
        problem = problem.on(defended.world)
    problem = problem.believed()
    solvers = (name for name in built_in("solver") if name != "fixed")  # it scores any plan
    found = [f"`{name}`" for name in solvers if refusal(swaylab.make("solver", name), problem)]
    return ", ".join(found) or "none"


def page() -> str:
    aims = "mov_constructive", "pov_constructive"
    refused = ([f"`{model}`", *(refusing(model, aim) for aim in aims)] for model in MODELS)
    sections = [HEAD, "## Keys\n", table("key | default | meaning", keys()), *map(plugins, KINDS)]
    return "\n".join([*sections, REFUSALS, table("model | refuse MOV | refuse POV", refused)])


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), "utf-8")
