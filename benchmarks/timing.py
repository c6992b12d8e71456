"""Campaigns in time beside the plain run, and a log of a million contacts."""

from __future__ import annotations

import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import swaylab
from common import header, isolated, line, parser, timed

FORGETTING = {"lever.at": [0, 4, 7], "attack.memory": 0.8}
CASES: dict[str, dict[str, Any]] = {
    "plain": {},
    "late seeds and forgetting": FORGETTING,
    "sharing": {"diffusion.sharing": 0.5},
    "takedown after 10 of 5%": {"defense": {"plugin": "takedown", "among": 0.05}},
    "takedown after 1 of 10%, at once": {
        "defense": {"plugin": "takedown", "among": 0.1, "after": 1, "delay": 0}
    },
    "takedown after 200 of all": {"defense": {"plugin": "takedown", "after": 200, "delay": 2}},
}


def models(data: Path, only: str, runs: int) -> None:
    keys = {
        "network": {"plugin": "file", "path": data / "networks" / "hep.txt"},
        **{"weights.p": 0.1, "budget": 20, "diffusion.steps": 8},
    }
    for case in CASES.values():  # loads the compiled code
        swaylab.run(**case, **{"diffusion.steps": 8}, holdout=64)
    header("model", "seconds", "× plain", "search: MOV", "greedy", "degree")
    plain = 0.0
    for name, case in CASES.items():
        if only in name or not case:
            result, seconds = timed(partial(swaylab.run, **keys | case), runs)
            plain = plain or seconds
            others = (swaylab.run(**keys | case, solver=solver) for solver in ("greedy", "degree"))
            values = (f"{own.value:.1f}" for own in (result, *others))
            line([name, f"{seconds:.1f}", f"{seconds / plain:.1f}", *values])


def on_log(path: Path, period: int) -> tuple[int, float, float]:
    started = time.perf_counter()
    result = swaylab.run(
        network={"plugin": "file", "path": path, "directed": True},
        diffusion={"plugin": "contacts", "period": period},
        **{"weights.p": 0.02, "budget": 20},
    )
    return result.timeline.steps[-1], result.value.mean, time.perf_counter() - started


def logs() -> None:
    header("contacts among 10,000 voters", "steps", "MOV", "seconds", "peak MB")
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        for rows, period in ((250_000, 1), (10**6, 100_000), (10**6, 1)):
            log = rng.integers([10_000, 10_000, 10**7], size=(rows, 3))
            np.savetxt(path, log, "%d", ",", header="source,target,time", comments="")
            (steps, value, seconds), peak = isolated(on_log, path, period)
            line([f"{rows:,}", f"{steps:,}", f"{value:.1f}", f"{seconds:.1f}", f"{peak:.0f}"])


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("part", choices=["models", "logs"])
    arguments.add_argument("--only", default="", help="part of a model's name")
    arguments.add_argument("--runs", type=int, default=3, help="timings of each model")
    given = arguments.parse_args()
    if given.part == "logs":
        logs()
    else:
        models(given.data, given.only, given.runs)


if __name__ == "__main__":
    main()
