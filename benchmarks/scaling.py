"""How time and memory grow with voters, scenarios and holdout, and a few fixed workloads."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import swaylab
from common import header, isolated, line, parser, races, spread
from peers import Work


def timed(keys: dict[str, Any]) -> tuple[float, swaylab.Result]:
    swaylab.run(solver=keys.get("solver"), scenarios=64, holdout=64)  # loads the compiled code
    started = time.perf_counter()
    result = swaylab.run(**keys)
    return time.perf_counter() - started, result


def generated(network: str, voters: int, **keys: Any) -> None:
    fixed = {"network": {"plugin": network, "voters": voters, "degree": 10}, "budget": 50}
    (seconds, result), peak = isolated(timed, fixed | {"preferences": {"candidates": 5}} | keys)
    sizes = voters, result.sample.scenarios, result.holdout.scenarios
    phases = (f"{value:.1f}" for value in (*result.seconds.values(), seconds))
    solver, mov = result.config.solver.plugin, f"{result.mov.mean:,.0f}"
    line([network, solver, *(f"{size:,}" for size in sizes), *phases, f"{peak:,.0f}", mov])


def growth(largest: int) -> None:
    phases = "load", "sample", "solve", "evaluate", "seconds"
    header("network", "solver", "voters", "scenarios", "holdout", *phases, "peak MB", "MOV")
    for solver in ("search", "ris"):
        for voters in (largest // 100, largest // 10, largest):
            generated("barabasi_albert", voters, solver=solver, scenarios=128)
    generated("barabasi_albert", largest // 10, scenarios=1280)
    generated("barabasi_albert", largest // 10, scenarios=128, holdout=100_000)
    for solver in ("search", "ris"):
        generated("erdos_renyi", largest, solver=solver)


def published(data: Path) -> None:
    header("work", "network", "threads", "seconds", "peak MB")

    def row(work: str, name: str, keys: dict[str, Any], repeats: int = 3) -> None:
        runs = [isolated(timed, keys) for _ in range(repeats)]
        times, peak = [seconds for (seconds, _), _ in runs], max(peak for _, peak in runs)
        line([work, name, keys.get("threads", 2), spread(times), f"{peak:,.0f}"])

    for label, keys, _ in races(data, "pov_destructive"):
        keys |= {"solver": {"plugin": "enumerate_threshold", "caps": 150}, "scenarios": 1024}
        row("enumerate_threshold, 150 caps, 1,024 scenarios", label.split()[0], keys)
    for name in ("polblogs", "NetHEPT", "Slashdot"):
        work = Work(data, name, "uniform")
        work.run(solver="greedy", scenarios=1, holdout=2)  # loads the compiled code
        results = [
            work.run(solver="greedy", scenarios=1000, holdout=2, threads=1) for _ in range(3)
        ]
        times = [result.seconds.sample + result.seconds.solve for result in results]
        line(["greedy, 50 seeds, 1,000 scenarios", name, 1, spread(times), ""])
    for name, file in (("NetHEPT", "hep.txt"), ("Slashdot", "soc-Slashdot0902.txt.gz")):
        keys = {"network": data / "networks" / file, "preferences": {"candidates": 5}, "budget": 50}
        row("search, 5 candidates, 50 seeds, whole run", name, keys, 1)

    with tempfile.TemporaryDirectory() as folder:
        times, cold = [], os.environ | {"NUMBA_CACHE_DIR": folder}
        for _ in range(6):
            started = time.perf_counter()
            command = [sys.executable, "-m", "swaylab"]
            subprocess.run(command, cwd=folder, env=cold, check=True, capture_output=True)
            times.append(time.perf_counter() - started)
    line(["`swaylab`, whole process, compiling", "built-in", 2, f"{times[0]:.3g}", ""])
    line(["`swaylab`, whole process", "built-in", 2, spread(times[1:]), ""])


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("part", choices=["growth", "published"])
    arguments.add_argument("--voters", type=int, default=10**6)
    given = arguments.parse_args()
    if given.part == "growth":
        growth(given.voters)
    else:
        published(given.data)


if __name__ == "__main__":
    main()
