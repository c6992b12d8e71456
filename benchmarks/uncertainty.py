"""Uncertain worlds: their time beside the plain run, and how often their intervals cover."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import swaylab
from common import header, line, parser
from timing import timed

RANGES = {"plugin": "ranges", "polls": 0.05, "spread": [0.5, 1.5], "persuasion": [0.2, 1]}
TABLES = {
    "a table": "chance,spread,turnout:A\n0.6,1,1\n0.3,0.5,1.1\n0.1,1.5,0.9\n",
    **{
        f"a row of {rare:g}, 5 × the spread": f"chance,spread\n{1 - rare},0.5\n{rare},2.5\n"
        for rare in (0.01, 0.001, 0.0001)
    },
    "a row of 0.001 in which A's turnout triples": "chance,turnout:A\n0.999,1\n0.001,3\n",
}


def speed(data: Path, runs: int) -> None:
    keys = {"network": {"plugin": "file", "path": data / "networks" / "hep.txt"}, "budget": 20}
    swaylab.run(uncertainty=RANGES, holdout=64)  # loads the compiled code
    header("objective", "uncertainty", "seconds", "× plain", "search", "greedy", "degree")
    for objective in ("mov_constructive", "pov_constructive"):
        plain = 0.0
        for name, law in (("none", "none"), ("ranges", RANGES)):
            own = keys | {"objective": objective, "uncertainty": law}
            result, seconds = timed(own, runs)
            plain = plain or seconds
            others = (swaylab.run(**own, solver=solver) for solver in ("greedy", "degree"))
            values = (f"{one.value:.4g}" for one in (result, *others))
            line([objective, name, f"{seconds:.1f}", f"{seconds / plain:.1f}", *values])


def coverage(runs: int) -> None:
    """The election and the plan stay, and `random_seed` draws other scenarios."""
    rng, ids = np.random.default_rng(0), [f"v{voter}" for voter in range(500)]
    network = swaylab.Network.from_edges(ids, *rng.integers(500, size=(2, 1500)), directed=False)
    ballots = swaylab.Ballots(
        ("A", "B"), np.where(np.arange(500)[:, None] % 25 < 12, [0, 1], [1, 0])
    )
    keys: dict[str, Any] = {"network": network, "preferences": ballots, "target": "A", "threads": 1}
    keys["solver"] = {"plugin": "fixed", "seeds": ids[-6:]}
    header("law", "holdout", "MOV covered", "POV covered")
    with tempfile.TemporaryDirectory() as folder:
        laws: dict[str, Any] = {"ranges": RANGES}
        for number, (name, text) in enumerate(TABLES.items()):
            (path := Path(folder) / f"{number}.csv").write_text(text)
            laws[name] = {"plugin": "table", "path": path}
        for name, law in laws.items():
            truth = swaylab.run(**keys, uncertainty=law, holdout=2_000_000, random_seed=runs)
            for holdout in (1000, None):
                results = [
                    swaylab.run(**keys, uncertainty=law, holdout=holdout, random_seed=seed)
                    for seed in range(runs)
                ]
                shares = (
                    np.mean(
                        [
                            (x := getattr(r, key)).low <= getattr(truth, key).mean <= x.high
                            for r in results
                        ]
                    )
                    for key in ("mov", "pov")
                )
                line([name, holdout or "default", *(f"{share:.1%}" for share in shares)])


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("part", choices=["speed", "coverage"])
    arguments.add_argument("--runs", type=int, help="timings, or values of random_seed")
    given = arguments.parse_args()
    if given.part == "speed":
        speed(given.data, given.runs or 3)
    else:
        coverage(given.runs or 400)


if __name__ == "__main__":
    main()
