"""swaylab beside CyNetDiff and PyNetIM on plain influence maximization. Needs the extra `peers`.

Two candidates, every voter persuadable, 50 seeds. Each tool runs in a process of its own, and
building its graph is not timed. CyNetDiff, which chooses no seeds here, scores everyone's.
"""

from __future__ import annotations

import array
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean, mean, median
from typing import Any

import numpy as np

import swaylab
from common import header, isolated, line, parser, spread

NETWORKS = {
    "netscience": ("netscience.gml", False),
    "polblogs": ("polblogs.gml", False),
    "irvine": ("out.opsahl-ucsocial", False),
    "NetHEPT": ("hep.txt", False),
    "Slashdot": ("soc-Slashdot0902.txt.gz", True),
}
BUDGET = 50


class Work:
    """One network with one weighting, in the form that each tool wants."""

    def __init__(self, data: Path, name: str, weighting: str) -> None:
        (file, directed), context = NETWORKS[name], swaylab.Context()
        options = {"path": data / "networks" / file, "directed": directed, "drop_isolated": True}
        self.network = swaylab.make("network", "file", **options).load(context)
        self.name, self.weighting = name, weighting
        self.weights = swaylab.make("weights", weighting).assign(self.network, context)
        self.hubs = np.argsort(-np.diff(self.network.offsets), kind="stable")[:BUDGET].tolist()

    def run(self, **keys: Any) -> swaylab.Result:
        ballots = swaylab.Ballots(("A", "B"), np.tile([1, 0], (self.network.voters, 1)))
        fixed = {"network": self.network, "preferences": ballots, "weights": self.weighting}
        return swaylab.run(**fixed, target="A", budget=BUDGET, **keys)

    def cynetdiff(self, seeds: list[int], diffusion: str = "icm") -> Callable[[int], list[int]]:
        from cynetdiff import models

        graph = array.array("I", self.network.offsets[:-1]), array.array("I", self.network.heads)
        weights = array.array("f", self.weights)
        if diffusion == "icm":
            model = models.IndependentCascadeModel(*graph, activation_probs=weights, rng=0)
        else:
            model = models.LinearThresholdModel(*graph, influence=weights, rng=0)
        model.set_seeds(seeds)

        def cascade() -> int:
            model.reset_model()
            model.advance_until_completion()
            return int(model.get_num_activated_nodes())

        return lambda count: [cascade() for _ in range(count)]

    def pynetim(self) -> Any:
        import pynetim

        arcs = list(zip(self.network.tails.tolist(), self.network.heads.tolist(), strict=True))
        return pynetim.IMGraph(arcs, weights=self.weights.tolist(), renumber=False)


def seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def rates(build: Callable[[], Work], tool: str, threads: int) -> list[float]:
    """Cascades a second from the hubs, five times over."""
    work = build()

    def ours(count: int) -> float:
        solver = {"plugin": "fixed", "seeds": [work.network.ids[hub] for hub in work.hubs]}
        return float(
            work.run(solver=solver, holdout=count, scenarios=1, threads=threads).seconds.evaluate
        )

    if tool == "PyNetIM":
        import pynetim

        simulate = pynetim.IndependentCascadeModel(
            work.pynetim(), set(work.hubs)
        ).run_monte_carlo_diffusion
    elif tool == "CyNetDiff":
        simulate = work.cynetdiff(work.hubs)

    def timed(count: int) -> float:
        return ours(count) if tool == "swaylab" else seconds(lambda: simulate(count))

    count = 64
    timed(count)
    while timed(count) < 0.3:
        count *= 2
    return [count / timed(count) for _ in range(5)]


def choices(build: Callable[[], Work], tool: str, threads: int) -> list[tuple[float, list[int]]]:
    """(seconds, seeds) for three random seeds."""
    work, found = build(), []
    number = {name: voter for voter, name in enumerate(work.network.ids)}
    if tool == "IMM":
        import pynetim

        graph = work.pynetim()
    else:
        work.run(solver="greedy", scenarios=1, holdout=2)  # loads the compiled code
    for seed in range(3):
        if tool == "IMM":
            started = time.perf_counter()
            seeds = pynetim.IMMAlgorithm(graph, "IC", epsilon=0.1, random_seed=seed).run(BUDGET)
            found.append((time.perf_counter() - started, list(seeds)))
        else:
            result = work.run(
                solver="greedy", scenarios=256, holdout=2, threads=threads, random_seed=seed
            )
            found.append(
                (result.seconds.sample + result.seconds.solve, [number[s] for s in result.seeds])
            )
    return found


def scoring(works: dict[str, Callable[[], Work]]) -> None:
    tools = [("CyNetDiff", 1), ("PyNetIM", 1), ("swaylab", 1), ("swaylab", 2)]
    names = [f"{tool}, {threads} thread(s)" for tool, threads in tools]
    header("cascades a second (peak MB)", *names, "× faster peer", "× two threads")
    ratios = []
    for name, build in works.items():
        found = [isolated(rates, build, *tool) for tool in tools]
        cy, py, one, two = (median(values) for values, _ in found)
        ratios.append((one / max(cy, py), two / one))
        cells = [f"{spread(values, ',.0f')} ({peak:.0f})" for values, peak in found]
        line([name, *cells, f"{ratios[-1][0]:.1f}", f"{ratios[-1][1]:.2f}"])
    faster, threaded = map(geometric_mean, zip(*ratios, strict=True))
    line(["geometric mean", *[""] * 4, f"{faster:.1f}", f"{threaded:.2f}"])


def choosing(works: dict[str, Callable[[], Work]], limit: float) -> None:
    names = "IMM, 1 thread", "greedy, 1 thread", "greedy, 2 threads"
    header("seconds (peak MB)", *names, "× IMM, 1 thread", "IMM's spread", "greedy's share of it")
    ratios = []
    for name, build in works.items():
        imm = isolated(choices, build, "IMM", 1, limit=3 * limit)
        ours = [isolated(choices, build, "greedy", threads) for threads in (1, 2)]
        cells = [
            f"{spread([t for t, _ in runs])} ({peak:.0f})"
            for runs, peak in [*filter(None, [imm]), *ours]
        ]
        if imm is None:
            line([name, f"over {limit:g}", *cells, "", "", ""])
            continue
        work = build()
        count = min(20_000, 3 * 10**8 // work.network.arcs)
        theirs, own = (
            mean(mean(work.cynetdiff(s)(count)) for _, s in runs) for runs, _ in (imm, ours[0])
        )
        times = [median(t for t, _ in runs) for runs, _ in (imm, ours[0])]
        ratios.append((times[0] / times[1], own / theirs))
        line([name, *cells, f"{ratios[-1][0]:.1f}", f"{theirs:,.1f}", f"{ratios[-1][1]:.1%}"])
    faster, share = map(geometric_mean, zip(*ratios, strict=True))
    line(["geometric mean", *[""] * 3, f"{faster:.1f}", "", f"{share:.1%}"])


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--networks", nargs="+", default=list(NETWORKS), choices=list(NETWORKS))
    arguments.add_argument("--weights", nargs="+", default=["uniform", "in_degree"])
    arguments.add_argument("--limit", type=float, default=30, help="seconds for one run of IMM")
    given = arguments.parse_args()
    for weighting in given.weights:
        print(f"\n## weights={weighting}")
        works = {name: partial(Work, given.data, name, weighting) for name in given.networks}
        scoring(works)
        choosing(works, given.limit)


if __name__ == "__main__":
    main()
