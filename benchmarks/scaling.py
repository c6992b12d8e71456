"""How time and memory grow, a few fixed workloads, and both beside a released version.

On two cores `growth` takes about 3 minutes, `published` 2, `released` 25 and `largest` 7.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import numpy as np

from common import header, line, parser, races, spread
from peers import NETWORKS, Work

# Any version can run this. The first run loads the compiled code that the second needs.
_PROGRAM = """
import gc, json, sys, time, swaylab
keys, first = json.loads(sys.argv[1])
swaylab.run(**keys | first)
gc.collect()  # the imports leave one due, which takes as long as a small run
started = time.perf_counter()
result = swaylab.run(**keys)
open("seconds", "w").write(str(time.perf_counter() - started))
result.save("out")
"""


_PEERS_WORK = {
    "scoring": {"solver": "degree", "scenarios": 1, "holdout": 20_000},
    "greedy": {"solver": "greedy", "scenarios": 256, "holdout": 64},
    "ris": {"solver": "ris", "scenarios": 1, "holdout": 64},
}


class Measure(NamedTuple):
    seconds: float
    peak: float
    result: dict[str, Any]

    @property
    def value(self) -> str:
        mean, low, high = (self.result["value"][key] for key in ("mean", "low", "high"))
        spec = ",.0f" if mean > 1000 else ".1f" if mean > 1 else ".3f"
        return f"{mean:{spec}} ±{(high - low) / 2:{spec}}"


def process(command: list[Any], cache: str | None = None) -> Measure:
    """Run a command that saves a result to `out`. It is timed whole, unless it times itself."""
    environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    with tempfile.TemporaryDirectory() as name, open(Path(name, "log"), "w") as log:
        started = time.perf_counter()
        child = subprocess.Popen(command, cwd=name, env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - started, status
        if status:
            raise SystemExit(f"A run failed:\n{Path(log.name).read_text()}")
        if (own := Path(name, "seconds")).exists():
            seconds = float(own.read_text())
        result = json.loads(Path(name, "out", "result.json").read_text())
    return Measure(seconds, usage.ru_maxrss * 1024 / 1e6, result)


def typed(*words: str, python: str = sys.executable, cache: str | None = None) -> Measure:
    """A whole process of the command line."""
    return process([python, "-m", "swaylab", *words, "output=out"], cache)


def called(keys: dict[str, Any], python: str = sys.executable) -> Measure:
    """One call of `swaylab.run`, in a process that has made a small one."""
    first = {"network": "communities", "preferences": "impartial", "target": None, "budget": 5}
    first["holdout"] = 64  # so short that the look for rare cascades is loaded too
    if isinstance(network := keys.get("network"), dict) and "voters" in network:
        first["network"] = network | {"voters": 1000}
    return process([python, "-c", _PROGRAM, json.dumps([keys, first], default=str)])


def large(network: str, voters: int, **keys: Any) -> dict[str, Any]:
    fixed = {"network": {"plugin": network, "voters": voters, "degree": 10}, "budget": 50}
    return fixed | {"preferences": {"candidates": 5}} | keys


PHASES = "load", "sample", "solve", "evaluate"
COLUMNS = (
    "network",
    "solver",
    "voters",
    "scenarios",
    "holdout",
    *PHASES,
    "seconds",
    "peak MB",
    "MOV",
)


def phases(run: Measure) -> None:
    result = run.result
    names = (result["config"][kind]["plugin"] for kind in ("network", "solver"))
    sizes = result["network"]["voters"], *(result[k]["scenarios"] for k in ("sample", "holdout"))
    times = (f"{value:.1f}" for value in (*map(result["seconds"].get, PHASES), run.seconds))
    line([*names, *(f"{size:,}" for size in sizes), *times, f"{run.peak:,.0f}", run.value])


def growth(voters: int) -> None:
    header(*COLUMNS)
    for solver in ("search", "ris", "greedy"):
        for size in (voters // 100, voters // 10, voters):
            phases(called(large("barabasi_albert", size, solver=solver, scenarios=128)))
    phases(called(large("barabasi_albert", voters // 10, scenarios=1280)))
    phases(called(large("barabasi_albert", voters // 10, scenarios=128, holdout=100_000)))
    for solver in ("search", "ris"):
        phases(called(large("erdos_renyi", voters, solver=solver)))


def largest(voters: int) -> None:
    """Whole commands: ten times `voters` generated, and four times `voters` from files."""
    typed()  # compiles
    header(*COLUMNS)
    network = "network=barabasi_albert", f"network.voters={10 * voters}", "network.degree=10"
    phases(typed(*network, "preferences.candidates=5", "budget=50"))
    with files(4 * voters) as words:
        phases(typed(*words, "budget=50"))


@contextmanager
def files(voters: int) -> Iterator[list[str]]:
    """The words that name an edge list with hubs, five edges to a voter, and a file of ballots."""
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        edges, ballots = Path(folder, "edges.csv"), Path(folder, "ballots.csv")
        with edges.open("w") as ties, ballots.open("w") as votes:
            ties.write("source,target\n")
            votes.write("voter,rank1,rank2,rank3,rank4,rank5\n")
            for some in np.array_split(np.arange(voters), voters // 100_000 + 1):
                tails = np.repeat(some, 5)
                heads = (tails * rng.random(len(tails)) ** 2).astype(int)
                ties.writelines(map("v{},v{}\n".format, tails.tolist(), heads.tolist()))
                orders = rng.permuted(np.tile(list("ABCDE"), (len(some), 1)), axis=1).tolist()
                votes.writelines(map("v{},{}\n".format, some.tolist(), map(",".join, orders)))
        yield [
            *("network=file", f"network.path={edges}", "network.directed=false"),
            *("preferences=file", f"preferences.path={ballots}"),
        ]


def released(checkout: Path, data: Path, voters: int, only: str, repeats: int) -> None:
    """Each workload whose label contains `only`, in the released version and then in this one."""
    old = checkout.absolute() / ".venv" / "bin" / "python"
    if not old.exists():
        raise SystemExit(f"{old} is missing. Install the released checkout in a .venv of its own.")
    pythons = str(old), sys.executable
    both = (
        f"{what}, {when}" for what in ("seconds", "peak MB", "value") for when in ("then", "now")
    )
    header("work", "× faster", *both)

    def row(label: str, *runs: Any, scored: Any = None) -> float | None:
        if only not in label:
            return None
        sides = list(zip(*([run(python) for python in pythons] for run in runs), strict=True))
        then, now = (median(one.seconds for one in side) for side in sides)
        peaks = (f"{max(one.peak for one in side):,.0f}" for side in sides)
        values = (x.value for x in (map(scored, pythons) if scored else (x[0] for x in sides)))
        line([label, f"{then / now:.2f}", f"{then:.3g}", f"{now:.3g}", *peaks, *values])
        return then / now

    def first_run(python: str) -> Measure:
        with tempfile.TemporaryDirectory() as cache:
            return typed(python=python, cache=cache)

    for python in pythons:
        typed(python=python)  # compiles
    row("`swaylab`, compiling", first_run)
    row("`swaylab`", *[lambda python: typed(python=python)] * 5)
    runoff = {"rule": "instant_runoff", "objective": "pov_constructive"}
    row(
        "instant_runoff, 12 candidates",
        partial(called, runoff | {"preferences": {"candidates": 12}}),
    )
    for label, keys, _ in races(data, "polblogs mov_constructive"):
        row(
            f"complex_contagion, {label}",
            partial(called, keys | {"diffusion": "complex_contagion"}),
        )
    for solver in ("search", "greedy"):
        keys = large("barabasi_albert", voters, solver=solver, scenarios=128)
        row(f"barabasi_albert, {voters:,} voters, {solver}", partial(called, keys))
    groups = {"races": {f"race {label}": keys for label, keys, _ in races(data)}}
    for work, more in _PEERS_WORK.items():
        groups[f"peers' {work}"] = {
            f"peers' {work}, {name}": more
            | {
                "network": {
                    "plugin": "file",
                    "path": data / "networks" / file,
                    "directed": directed,
                }
            }
            | {"preferences": {"candidates": 2}, "target": "A", "budget": 50, "threads": 1}
            for name, (file, directed) in NETWORKS.items()
        }
    for group, rows in groups.items():
        ratios = []
        for label, keys in rows.items():
            # How long a solver samples is a matter of chance, so each repeat has its own seed.
            runs = (partial(called, keys | {"random_seed": seed}) for seed in range(repeats))
            short = keys.get("holdout") == 64  # too few scenarios to tell two plans apart
            scored = partial(called, keys | {"holdout": 8192}) if short else None
            ratios.append(row(label, *runs, scored=scored))
        if ran := [ratio for ratio in ratios if ratio]:
            line([f"{group}, geometric mean", f"{geometric_mean(ran):.2f}", *[""] * 6])


def published(data: Path) -> None:
    header("work", "network", "threads", "seconds", "peak MB")

    def row(work: str, name: str, keys: dict[str, Any], repeats: int = 3) -> None:
        runs = [called(keys) for _ in range(repeats)]
        times, peak = [run.seconds for run in runs], max(run.peak for run in runs)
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


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("part", choices=["growth", "published", "released", "largest"])
    arguments.add_argument("--voters", type=int, default=10**6)
    arguments.add_argument("--checkout", type=Path, help="a released version, with its own .venv")
    arguments.add_argument("--only", default="", help="part of a row's label, for `released`")
    arguments.add_argument("--repeats", type=int, default=5, help="of a short row of `released`")
    given = arguments.parse_args()
    if given.part == "growth":
        growth(given.voters)
    elif given.part == "largest":
        largest(given.voters)
    elif given.part == "published":
        published(given.data.absolute())
    elif given.checkout:
        released(given.checkout, given.data.absolute(), given.voters, given.only, given.repeats)
    else:
        arguments.error("`released` needs --checkout")


if __name__ == "__main__":
    main()
