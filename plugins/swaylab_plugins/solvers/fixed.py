"""A plan that the user gives."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from swaylab import Array, Context, Plan, Problem, Solver, SwaylabError, unknown
from swaylab_plugins.files.records import read_records
from swaylab_plugins.files.table import number

_VOTERS = "voter", "from", "to"


@dataclass(frozen=True)
class Fixed(Solver):
    """Scores a given plan, whatever the budget: `seeds`, a list of voter ids, or the file `plan`.

    That is a table with a row for each move, under the header voter; voter,message; or from,to.
    With several steps in `lever.at`, it also has the column step.
    """

    seeds: tuple[str, ...] | None = None
    plan: Path | None = None
    any_lever, keeps_budget = True, False

    def __post_init__(self) -> None:
        if (self.seeds is None) == (self.plan is None):
            raise SwaylabError(
                "solver=fixed needs a value for solver.seeds or for solver.plan, and not for both."
            )

    def solve(self, problem: Problem, context: Context) -> Plan:
        key, columns = "solver.plan", list(problem.moves.labels)
        if self.plan is None:
            key, rows = "solver.seeds", [{"voter": name} for name in self.seeds or ()]
        else:
            rows = read_records(self.plan, key, context)
        for row in (row for row in rows if "step" in row and problem.moves.latest):
            # A spreadsheet may write step 3 as 3.0.
            row["step"] = re.sub(r"(?<=\d)[.,]0*$", "", row["step"])
        if rows and len(steps := np.unique(problem.moves.at)) == 1 and steps[0]:
            rows = [{"step": str(steps[0])} | row for row in rows]
        if "step" not in columns and any(number(row.pop("step", "0")) != 0 for row in rows):
            raise SwaylabError(f"{key} has moves after step 0. List their steps in lever.at.")
        if rows and sorted(rows[0]) != sorted(column.lower() for column in columns):
            raise SwaylabError(
                f"{key} gives {','.join(rows[0])}, but this lever's moves are named by "
                f"{','.join(columns)}. Give solver.plan a file with that header."
            )
        moves = _found(problem, [tuple(row[c.lower()] for c in columns) for row in rows], key)
        if lost := int(np.isin(moves, problem.eligible, invert=True).sum()):
            what = (
                "seeds are protected" if problem.moves.are_seeds else "moves meet protected voters"
            )
            context.note(f"{lost:,} of the given {what}, and were left out.")
        return Plan(moves[np.isin(moves, problem.eligible)])


def _found(problem: Problem, named: list[tuple[str, ...]], key: str) -> Array:
    """The numbers of the moves with these labels."""
    labels, network = problem.moves.labels, problem.network
    either_way = list(labels)[:2] == ["from", "to"] and not network.directed
    turned = {names: (*names[1::-1], *names[2:]) if either_way else names for names in named}
    wanted = {*turned, *turned.values()}
    every = enumerate(zip(*(map(str, column) for column in labels.values()), strict=True))
    offered = {names: move for move, names in every if names in wanted}
    moves: dict[int, None] = {}
    for names in named:
        move = offered.get(names, offered.get(turned[names]))
        said = ", ".join(f"'{name}'" for name in names)
        if move is None:
            for column, name in zip(labels, names, strict=True):
                if column in _VOTERS:
                    network.find([name], key)
                elif name not in (known := dict.fromkeys(map(str, labels[column]))):
                    raise unknown(f"{column} in {key}", name, known)
            what = "tie" if "from" in labels else "move"
            raise SwaylabError(f"{key} lists the {what} {said}, which this lever does not offer.")
        if move in moves:
            raise SwaylabError(f"{key} lists {said} twice.")
        if not problem.moves.allowed[move]:
            raise SwaylabError(f"{key} lists {said}, which this lever does not allow.")
        moves[move] = None
    return np.array(list(moves), int)
