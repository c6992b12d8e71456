"""Writes compatibility.md, by asking the code about each setting in a trial election."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
import yaml

import swaylab
from reference import built_in, table
from swaylab.config.settings import resolve
from swaylab.study.assembly.problem import build
from swaylab.study.certificate import certify
from swaylab.study.planning import protect, refusal
from swaylab.study.session import Session

CROSSED = "diffusion", "lever", "rule"
OTHERS = [
    "diffusion.steps=2",
    "diffusion.sharing=0.5",
    "lever.at=[0,2]",
    "attack.memory=0.8 diffusion.steps=2",
    "lever.cost=price",
    "lever.among=open",
    "attack=extreme",
    "attack=abstain",
    "attack=abstain rule=borda",
    "attack=graded",
    "attack.chance=0.5",
    "preferences.chance=COLUMN",
    "rival=degree",
    "rival=degree rival.at=1",
    "rival=degree diffusion=contacts",
    "defense=degree",
    "defense=degree defense.spreads=true",
    "defense=literacy",
    "defense=takedown",
    "rule.draws=lot",
    "uncertainty=ranges uncertainty.polls=0.05",
    "uncertainty=ranges uncertainty.spread=[0.5,2]",
    "knowledge=partial knowledge.ties=0.5",
    "knowledge=partial knowledge.ballots=0.5",
]
# What a plugin cannot do without. The table leaves these out.
NEEDS = {
    "diffusion=contacts": "diffusion.time=time",
    "lever=add_ties": "lever.sources=[v0]",
    "rule=scoring": "rule.vector=[4,2,1,0]",
    "rule=districts": "rule.attribute=ward",
    "rule=stv": "rule.seats=2",
}
# A column stands for solvers that must all answer alike. Gurobi's answer hangs on a licence.
SOLVERS = {
    "`search`, `greedy`, baselines": ("search", "greedy", "degree", "pagerank", "random"),
    "`highs`, `gurobi`": ("highs",),
    "`ris`": ("ris",),
    "`enumerate_threshold`": ("enumerate_threshold",),
}
PAGE = """\
# What goes together

Look here before you plan a study: not every solver takes every model. A setting changes one thing
in the default run. **MOV** or **POV** means that only this objective works. Settings combine
freely, except as the last column says. Expect a solver to refuse any combination that has a
part that it refuses.

{table}
The baselines are `degree`, `pagerank` and `random`. `fixed` scores a given plan under any model.

The rows come from a trial election with four candidates and complete ballots, under constructive
control. `highs`, `gurobi` and `ris` also look at your actual ballots, and refuse if reaching some
voter could hurt the attacker, as `attack=abstain rule=borda` shows. A refusal comes before any
sampling, with its reason and the solvers that would work.

`python docs/compatibility.py` writes this page from the code.
"""


def trial(setting: str, measure: str) -> tuple[Session, swaylab.Problem]:
    """The problem that a solver is handed under `setting`, which is words of the command line."""
    rng, ids = np.random.default_rng(0), [f"v{voter}" for voter in range(100)]
    attributes = {name: rng.integers(2, size=100) for name in ("open", "ward")}
    attributes["price"] = rng.integers(1, 4, size=100)
    ends = rng.integers(100, size=(2, 200))
    columns = {"attributes": attributes, "columns": {"time": np.arange(200)}}
    network = swaylab.Network.from_edges(ids, *ends, directed=False, **columns)
    words = [*setting.split(), *(NEEDS[word] for word in setting.split() if word in NEEDS)]
    keys = {key: yaml.safe_load(text) for key, text in (word.split("=") for word in words)}
    chances = np.full(100, 0.5) if keys.pop("preferences.chance", None) else None
    rankings = rng.permuted(np.tile(np.arange(4), (100, 1)), axis=1)
    keys |= {"network": network, "preferences": swaylab.Ballots("ABCD", rankings, ids, chances)}
    keys |= {"objective": f"{measure.lower()}_constructive", "certify": True}
    problem = build(session := Session(resolve(keys))).problem
    if defended := "defense" in keys and protect(session, problem):
        problem = problem.on(defended.world)
    return session, problem


@cache
def works(setting: str, measure: str = "POV") -> bool:
    try:
        trial(setting, measure)
    except swaylab.SwaylabError:
        return False
    return True


def answers(setting: str) -> Iterator[str]:
    """A cell for each column of solvers, and one for the certificate."""
    measures = [measure for measure in ("MOV", "POV") if works(setting, measure)]
    assert measures, f"{setting} needs an entry in NEEDS"
    trials = {measure: trial(setting, measure) for measure in measures}

    def cell(able: list[str]) -> str:
        return "yes" if len(able) == 2 else able[0] if able else "–"

    def takes(name: str, measure: str) -> bool:
        return not refusal(swaylab.make("solver", name), trials[measure][1].believed())

    for names in SOLVERS.values():
        (alike,) = {cell([each for each in measures if takes(name, each)]) for name in names}
        yield alike
    yield cell([measure for measure in measures if certify.wanted(*trials[measure])])


def clashes(setting: str, crossed: list[str]) -> str:
    """The diffusions, levers and rules that `setting` cannot be run with."""
    kinds = {word.split("=")[0] for word in setting.split()}
    options = {kind.split(".")[0] for kind in kinds} & {"lever", "rule"}  # their own options
    others = (other for other in crossed if other.split("=")[0] not in kinds | options)
    return ", ".join(f"`{x.split('=')[1]}`" for x in others if not works(f"{setting} {x}"))


def page() -> str:
    shown = {name for names in SOLVERS.values() for name in names} | {"gurobi", "fixed"}
    assert shown == set(built_in("solver")), "a solver needs a column"
    crossed = [f"{kind}={name}" for kind in CROSSED for name in built_in(kind)]
    alike: dict[tuple[str, ...], list[str]] = {}
    for setting in (*crossed, *OTHERS):
        alike.setdefault((*answers(setting), clashes(setting, crossed)), []).append(f"`{setting}`")
    rows = ([", ".join(settings), *cells] for cells, settings in alike.items())
    header = " | ".join(["setting", *SOLVERS, "certificate", "not with"])
    return PAGE.format(table=table(header, rows))


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), "utf-8")
