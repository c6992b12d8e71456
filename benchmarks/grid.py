"""The default solver against ris, greedy and degree: below, at and above the critical point.

Each row is a seeded draw from the grid of families, sizes, spreads, budgets and objectives. The
solvers meet the same holdout, so a difference is judged by its paired standard error.
"""

from __future__ import annotations

import time
from itertools import product
from typing import Any

import numpy as np

import swaylab
from common import header, line, parser

FAMILIES = "erdos_renyi", "barabasi_albert", "watts_strogatz", "communities"
SPREADS = 0.5, 1.0, 1.1, 1.6, "in_degree", "trivalency"  # a number is p over its critical value
SIZES, BUDGETS = (2000, 10_000, 50_000), (3, 20, 50)
OBJECTIVES = [f"{m}_{d}" for m in ("mov", "pov") for d in ("constructive", "destructive")]


class Drawn(swaylab.Weights):
    """Trivalency, with the same draw under every `random_seed`: the judge must see this race."""

    def assign(self, network: swaylab.Network, context: swaylab.Context) -> swaylab.Array:
        return swaylab.make("weights", "trivalency").assign(network, swaylab.Context())


def race(family: str, spread: Any, voters: int, budget: int, objective: str) -> dict[str, Any]:
    network = swaylab.make("network", family, voters=voters).load(swaylab.Context())
    degrees = network.out_degrees.astype(float)
    # Arcs are drawn one by one, so a cascade branches as the degree at the end of an arc does.
    critical = 0.2 if family == "watts_strogatz" else degrees.sum() / (degrees @ (degrees - 1))
    weights = spread if isinstance(spread, str) else {"p": min(spread * critical, 1)}
    weights = Drawn() if spread == "trivalency" else weights
    rankings = np.random.default_rng(0).permuted(np.tile(np.arange(4), (voters, 1)), axis=1)
    keys = {"network": network, "weights": weights, "budget": budget, "objective": objective}
    keys |= {"preferences": swaylab.Ballots(tuple("ABCD"), rankings), "target": "A"}
    return keys | {"preferences": narrowed(keys)} if "pov" in objective else keys


def narrowed(keys: dict[str, Any]) -> swaylab.Ballots:
    """The ballots, changed until the plan of ris wins about half of the time."""
    rankings, constructive = np.array(keys["preferences"].rankings), "constr" in keys["objective"]
    by_margin = {"objective": keys["objective"].replace("pov", "mov"), "holdout": 2}
    plan = {"plugin": "fixed", "seeds": swaylab.run(**keys | by_margin, solver="ris").seeds}
    for _ in range(4):
        ballots = swaylab.Ballots(tuple("ABCD"), rankings)
        margins = swaylab.run(**keys | {"preferences": ballots, "solver": plan, "holdout": 256})
        values, counts = margins.holdout.margins["values"], margins.holdout.margins["counts"]
        shift = round(np.median(np.repeat(values, counts)) * 0.75) * (-1 if constructive else 1)
        # Voters whom no attack moves carry the change: to A's lead if it is positive.
        rows = (
            np.flatnonzero(rankings[:, 3] == 0)
            if shift > 0
            else np.flatnonzero(rankings[:, 0] == 0)
        )
        rankings[rows[: abs(shift)]] = rankings[rows[: abs(shift)], ::-1]
    return swaylab.Ballots(tuple("ABCD"), rankings)


def cells(count: int, random_seed: int) -> list[tuple[Any, ...]]:
    """The arguments of `race` for each row."""
    rng, pairs = np.random.default_rng(random_seed), list(product(FAMILIES, SPREADS))
    lists = SIZES, BUDGETS, OBJECTIVES
    return [
        (*pairs[row % len(pairs)], *(options[rng.integers(len(options))] for options in lists))
        for row in range(count)
    ]


class Paired(swaylab.Solver):
    """Scores the plans on the same fresh scenarios, which it asks for as its own sample."""

    def __init__(self, plans: list[tuple[str, ...]]) -> None:
        self.plans, self.values = plans, np.zeros(0)

    def solve(self, problem: swaylab.Problem, context: swaylab.Context) -> swaylab.Plan:
        plans = [problem.network.find(plan, "a plan") for plan in self.plans]
        self.values = np.array([problem.values(ends) for ends in problem.sample.compare(plans)])
        return swaylab.Plan([])


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--rows", type=int, default=24)
    arguments.add_argument("--only", type=int, nargs="*", help="the numbers of rows, from 0")
    arguments.add_argument("--random-seed", type=int, default=0)
    given = arguments.parse_args()
    header(
        "network",
        "spread",
        "voters",
        "seeds",
        "objective",
        "search",
        "seconds",
        "best other",
        "behind",
    )
    lost = 0
    for row, cell in enumerate(cells(given.rows, given.random_seed)):
        if given.only and row not in given.only:
            continue
        keys, is_pov = race(*cell) | {"holdout": 2, "random_seed": row}, "pov" in cell[-1]
        started = time.perf_counter()
        plans = {"search": swaylab.run(**keys).seeds}
        seconds = time.perf_counter() - started
        by_margin = keys | {"objective": cell[-1].replace("pov", "mov")}  # ris takes no other
        plans |= {s: swaylab.run(**by_margin, solver=s).seeds for s in ("ris", "greedy", "degree")}
        judge = Paired(list(plans.values()))
        swaylab.run(**keys | {"random_seed": 10**6 + row}, solver=judge, scenarios=10_000)
        own, best = judge.values[0], 1 + int(judge.values[1:].mean(axis=1).argmax())
        scale = 1 if is_pov else judge.values[best].mean()
        behind = (judge.values[best] - own) / scale
        error = 2 * behind.std() / np.sqrt(len(behind))
        lost += behind.mean() - error > (0.02 if is_pov else 0.01)
        other = f"{list(plans)[best]} {judge.values[best].mean():.4g}"
        line(
            [
                *cell,
                f"{own.mean():.4g}",
                f"{seconds:.1f}",
                other,
                f"{behind.mean():+.1%} ±{error:.1%}",
            ]
        )
    print(f"\nsearch is more than 1% (POV: 0.02) behind, beyond sampling error, in {lost} rows.")


if __name__ == "__main__":
    main()
