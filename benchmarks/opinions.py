"""Opinion dynamics: the planner on the races, the rounds beside graph-tool and SciPy, and scale."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from scipy import sparse

import swaylab
from common import header, isolated, line, parser, timed

ROUNDS, DEGREE = 20, 10
GRAPH_TOOL = """
import sys, time, numpy as np, graph_tool.all as gt
gt.openmp_set_num_threads(1)
voters, ties, graph = int(sys.argv[2]), np.load(sys.argv[1]), gt.Graph(directed=False)
graph.add_vertex(voters)
graph.add_edge_list(ties)
seconds = []
for _ in range(max(200_000 // voters, 3)):
    state = getattr(gt, sys.argv[3])(graph, q=2)
    started = time.perf_counter()
    state.iterate_sync(niter=int(sys.argv[4]))
    seconds.append(time.perf_counter() - started)
print(np.median(seconds))
"""


def command(arguments: list[str]) -> tuple[float, swaylab.Result]:
    """The seconds that the whole command takes, its report included, and its result."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        whole = [sys.executable, "-m", "swaylab", *arguments, f"output={folder}/run"]
        subprocess.run(whole, check=True, capture_output=True, cwd=folder)
        return time.perf_counter() - started, swaylab.Result.load(f"{folder}/run")


def races(given: Any) -> None:
    def files(row: dict[str, Any]) -> list[str]:
        network, ballots = given.data / row["network"], given.data / "races" / row["ballots"]
        return [
            *("network=file", f"network.path={network}", f"network.directed={row['directed']}"),
            *("preferences=file", f"preferences.path={ballots}"),
            f"random_seed={given.random_seed}",
        ]

    rows = json.loads((given.data / "races" / "races.json").read_text())
    row = next(
        r for r in rows if "polblogs" in r["ballots"] and r["objective"] == "mov_constructive"
    )
    plain = [*files(row), f"weights.p={row['p']}", *(f"{k}={row[k]}" for k in ("target", "budget"))]
    unit = median(command(plain)[0] for _ in range(3))
    print(f"The constructive MOV race on polblogs takes {unit:.1f} s.")
    header("task", "degree", "full greedy", "search", "share", "seconds", "over that race")
    for row in json.loads((given.data / "races" / "opinions.json").read_text()):
        if given.only in (label := f"{row['ballots'].split('-')[0]} {row['diffusion']}"):
            seconds, result = command([*files(row), *row["args"]])
            value, known = result.value.mean, row["full_greedy"]
            times = f"{seconds:.1f}", f"{seconds / unit:.1f}"
            line([label, row["degree"], known, f"{value:.1f}", f"{value / known:.1%}", *times])


def rounds_alone(name: str, keys: dict[str, Any]) -> tuple[swaylab.Start, Callable[[], Any]]:
    """The first start that a run hands this dynamics, and a call of the dynamics alone on it."""
    dynamics, calls = swaylab.make("diffusion", name, steps=ROUNDS), []

    class Spy(type(dynamics)):
        def run(self, start: swaylab.Start, draws: Any) -> Any:
            calls.append((start, draws))
            return super().run(start, draws)

    empty = {"plugin": "fixed", "seeds": []}
    keys = keys | {"diffusion": Spy(), "diffusion.steps": ROUNDS, "solver": empty}
    swaylab.run(**keys, holdout=64, threads=1)
    start, draws = next(call for call in calls if (call[0].done, call[0].steps) == (0, ROUNDS))
    return start, lambda: dynamics.run(replace(start, memory={}), draws)


def median_time(call: Callable[[], Any], times: int) -> float:
    """The median, as for graph-tool, after one call that warms up."""
    call()
    return median(timed(call)[1] for _ in range(times))


def with_scipy(start: swaylab.Start) -> Callable[[], Any]:
    """Friedkin and Johnsen's rounds and nothing else: no non-voters, and no ballots at the end."""
    first, ties = start.opinions()[:, 0], start.ties
    matrix = sparse.csr_array((0.8 * ties.weights, ties.speakers, ties.offsets.astype(np.int32)))
    fixed = 0.2 * first

    def run() -> Any:
        x = first
        for _ in range(ROUNDS):
            x = matrix @ x
            x += fixed
        return x

    return run


def peers(given: Any) -> None:
    header("voters", "model", "peer", "million updates a second", "the peer's", "ratio")
    models = (
        ("voter", 2, "in_degree", "VoterState"),
        ("majority", 2, {"p": 0.5}, "MajorityVoterState"),
        ("majority", 2, {"p": 1.0}, "MajorityVoterState"),
        ("friedkin_johnsen", 2, "in_degree", "SciPy"),
        ("friedkin_johnsen", 5, "in_degree", "SciPy"),
    )
    for voters in (1000, 100_000):
        ties = np.random.default_rng(0).integers(voters, size=(voters * DEGREE // 2, 2))
        network = swaylab.Network.from_edges(list(map(str, range(voters))), *ties.T, directed=False)
        for name, candidates, weights, peer in models:
            keys = {"preferences": {"plugin": "impartial", "candidates": candidates}}
            start, run = rounds_alone(name, keys | {"network": network, "weights": weights})
            pairs, times = [], max(50_000 // voters, 2)
            for _ in range(3):  # in turn, as the machine's speed drifts
                ours = median_time(run, times) / start.ballots.shape[1]
                if peer == "SciPy":
                    theirs = median_time(with_scipy(start), times)
                else:
                    with tempfile.TemporaryDirectory() as folder:
                        np.save(file := Path(folder) / "ties.npy", ties)
                        call = [
                            given.python,
                            "-c",
                            GRAPH_TOOL,
                            *map(str, (file, voters, peer, ROUNDS)),
                        ]
                        theirs = float(subprocess.check_output(call, stderr=subprocess.DEVNULL))
                pairs.append((theirs / ours, ours, theirs))
            ratio, *seconds = sorted(pairs)[1]
            label = f"{name}, {candidates} candidates, {weights}"
            speeds = (f"{voters * ROUNDS / one / 1e6:,.1f}" for one in seconds)
            line([f"{voters:,}", label, peer, *speeds, f"{ratio:.1f}"])


def whole_run(name: str, voters: int) -> tuple[float, swaylab.Result]:
    from swaylab.cli import main

    weights = "weights.p=0.5" if name == "majority" else "weights=in_degree"
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        network = ["network=barabasi_albert", f"network.voters={voters}"]
        main(
            [
                *network,
                f"diffusion={name}",
                weights,
                "attack=extreme",
                "budget=50",
                f"output={folder}/run",
            ]
        )
        return time.perf_counter() - started, swaylab.Result.load(f"{folder}/run")


def scale(given: Any) -> None:
    rows = []
    for name in ("voter", "majority", "friedkin_johnsen"):
        if given.only in name:
            (seconds, result), peak = isolated(whole_run, name, given.voters)
            rows.append(
                [
                    name,
                    f"{result.mov:,.0f}",
                    result.holdout.scenarios,
                    f"{seconds:.0f}",
                    f"{peak / 1000:.1f}",
                ]
            )
    header("diffusion", "MOV", "scenarios", "seconds", "GB")
    for row in rows:
        line(row)


@swaylab.kernel
def plain_voter_model(
    offsets: Any, speakers: Any, first: Any, zealots: Any, rounds: int, scenarios: int
) -> float:
    """The mean votes of candidate 0, by a loop over scenarios, rounds and voters."""
    total, old, new = 0, first.copy(), first.copy()
    for _ in range(scenarios):
        old[:] = first
        for _ in range(rounds):
            for voter in range(len(old)):
                heard = offsets[voter + 1] - offsets[voter]
                if heard and not zealots[voter]:
                    arc = offsets[voter] + int(np.random.random() * heard)  # noqa: NPY002
                    new[voter] = old[speakers[arc]]
                else:
                    new[voter] = old[voter]
            old, new = new, old
        total += (old == 0).sum()
    return total / scenarios


def rounds(given: Any) -> None:
    """A run's whole evaluation, figure by round included, beside the plain loop on one thread."""
    context, scenarios = swaylab.Context(), 256
    network = swaylab.make("network", "barabasi_albert", voters=100_000).load(context)
    ballots = swaylab.make("preferences", "impartial").ballots(network, context)
    keys = {"network": network, "preferences": ballots, "weights": "in_degree", "target": "A"}
    keys |= {"holdout": scenarios, "threads": 1}
    header("rounds", "evaluation, seconds", "plain loop, seconds", "× faster")
    swaylab.run(network={"voters": 100}, diffusion="voter")  # compiles
    voters = np.zeros(network.voters, np.int8)
    plain_voter_model(network.offsets, network.heads, voters, voters > 0, 1, 1)
    first = ballots.rankings[:, 0].astype(np.int8)

    def both(steps: int) -> tuple[float, float]:
        """One right after the other, as the machine's speed drifts."""
        run = swaylab.run(**keys, diffusion={"plugin": "voter", "steps": steps})
        seeds = network.find(run.seeds, "seeds")
        seeded, zealots = first.copy(), np.zeros(network.voters, bool)
        seeded[seeds], zealots[seeds] = 0, True
        started = time.perf_counter()
        for own, firm in ((first, np.zeros_like(zealots)), (seeded, zealots)):
            plain_voter_model(network.offsets, network.heads, own, firm, steps, scenarios)
        return run.seconds.evaluate, time.perf_counter() - started

    for steps, repeats in ((20, 5), (40, 1), (80, 1)):
        ours, plain = np.array([both(steps) for _ in range(repeats)]).T
        line([steps, f"{median(ours):.2f}", f"{median(plain):.1f}", f"{median(plain / ours):.1f}"])


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("part", choices=["races", "peers", "rounds", "scale"])
    arguments.add_argument("--only", default="", help="part of a row's label")
    arguments.add_argument("--random-seed", type=int, default=0)
    arguments.add_argument("--voters", type=int, default=1_000_000)
    arguments.add_argument("--python", default="/usr/bin/python3", help="one that has graph-tool")
    options = arguments.parse_args()
    {"races": races, "peers": peers, "rounds": rounds, "scale": scale}[options.part](options)
