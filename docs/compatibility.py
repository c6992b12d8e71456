"""Writes compatibility.md, by trying each combination in the registry on a small election."""

from collections import defaultdict
from itertools import product
from pathlib import Path

import swaylab

OPTIONS = {"scoring": {"vector": [4, 2, 1, 0]}, "fixed": {"seeds": []}}
SMALL = {"network": {"voters": 100}, "preferences": {"candidates": 4}, "budget": 0}
HEAD = """\
# What works with what

`python docs/compatibility.py` writes this page from the installed plugins. Each row stands for
every combination of its cells. What is refused is refused before any sampling, with the reason and
the solvers that can. Every network, weighting, preference model and defense works in each row.

| diffusion | attack | rule | objective | solvers that refuse |
|---|---|---|---|---|
"""
FOOT = """
The trial election has complete ballots, and `scoring` has falling points. The exact solvers and
`ris` look at the actual ballots, and refuse only if reaching some voter could hurt the attacker.
"""


def refusing(combination: dict[str, str]) -> str:
    parts = {kind: {"plugin": name} | OPTIONS.get(name, {}) for kind, name in combination.items()}
    found = []

    class Asking(swaylab.Solver):
        def solve(self, problem: swaylab.Problem, context: swaylab.Context) -> swaylab.Plan:
            for name in swaylab.plugins()["solver"]:
                if swaylab.make("solver", name, **OPTIONS.get(name, {})).refusal(problem):
                    found.append(f"`{name}`")
            return swaylab.Plan([])

    try:
        swaylab.run(**SMALL, **parts, solver=Asking(), scenarios=1, holdout=2)
    except swaylab.SwaylabError as error:
        if "has no margin" not in str(error):
            raise
        return "all: the rule has no margin"
    return ", ".join(found) or "none"


def page() -> str:
    kinds = "diffusion", "attack", "rule", "objective"
    names = [swaylab.plugins()[kind] for kind in kinds]
    rows = [
        (*((name,) for name in chosen), refusing(dict(zip(kinds, chosen, strict=True))))
        for chosen in product(*names)
    ]
    for column in (3, 2, 1, 0):  # merge rows that differ in this column alone
        merged = defaultdict(tuple)
        for row in rows:
            merged[row[:column], row[column + 1 :]] += row[column]
        rows = [(*left, cell, *right) for (left, right), cell in merged.items()]

    def cell(chosen: tuple[str, ...], every: list[str]) -> str:
        return "any" if len(chosen) == len(every) else ", ".join(f"`{name}`" for name in chosen)

    lines = [f"| {' | '.join([*map(cell, row, names), row[-1]])} |\n" for row in rows]
    return HEAD + "".join(lines) + FOOT


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), "utf-8")
