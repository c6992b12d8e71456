"""How near a fit comes to the weight that made its log, and how long a real log takes."""

from __future__ import annotations

import heapq
import random
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import swaylab
from common import header, line, parser

VOTERS = 1000
CASES = [("icm", 0.05, 1), ("icm", 0.12, 4), ("lt", 0.05, 1), ("lt", 0.05, 4)]


def cascade(
    ties: list[list[int]], model: str, weight: float, rng: random.Random
) -> dict[int, float]:
    """Each voter's time, in plain Python. A message takes a random time to cross an arc."""
    times, heard, needs = dict[int, float](), dict[int, float](), dict[int, float]()
    seed = rng.randrange(VOTERS)
    queue = [(0.0, seed)]
    while queue:
        now, voter = heapq.heappop(queue)
        if voter in times:
            continue
        if model == "lt" and voter != seed:
            heard[voter] = heard.get(voter, 0) + min(weight, 1 / len(ties[voter]))
            if heard[voter] < needs.setdefault(voter, rng.random()):
                continue
        times[voter] = now
        for other in ties[voter]:
            if model == "lt" or rng.random() < weight:
                heapq.heappush(queue, (now + rng.expovariate(1), other))
    return times


def simulated(logs: int) -> None:
    ends = np.random.default_rng(0).integers(VOTERS, size=(2, 4 * VOTERS))
    network = swaylab.Network.from_edges([*map(str, range(VOTERS))], *ends, directed=False)
    ties = [own.tolist() for own in np.split(network.heads, network.offsets[1:-1])]
    header(
        "diffusion", "weight", "smallest", "mean error", "within 10%", "covered", "called a misfit"
    )
    with tempfile.TemporaryDirectory() as folder:
        for model, weight, smallest in CASES:
            fits, path = [], Path(folder) / "log.csv"
            for seed in range(logs):
                rng, found = random.Random(seed), list[dict[int, float]]()
                while len(found) < 800:
                    found += [x for x in [cascade(ties, model, weight, rng)] if len(x) >= smallest]
                rows = (
                    f"{n},{voter},{when}" for n, x in enumerate(found) for voter, when in x.items()
                )
                path.write_text("\n".join(["cascade,voter,time", *rows]))
                keys: dict[str, Any] = {"network": network, "diffusion": model, "weights.p": 0.04}
                fits.append(
                    swaylab.fit(
                        **keys, evidence={"plugin": "cascades", "path": path}, random_seed=seed
                    )
                )
            errors = np.array([fit.factor.mean * 0.04 / weight - 1 for fit in fits])
            covered = sum(fit.factor.low <= weight / 0.04 <= fit.factor.high for fit in fits)
            near, misfits = (abs(errors) <= 0.1).sum(), sum(not fit.reproduced for fit in fits)
            line(
                [
                    model,
                    weight,
                    smallest,
                    f"{errors.mean():+.1%}",
                    *(f"{n} of {logs}" for n in (near, covered, misfits)),
                ]
            )


def real(data: Path) -> None:
    folder = data / "cascades"
    network = {"plugin": "file", "path": folder / "christianity-graph.txt", "directed": False}
    log = {"plugin": "cascades", "path": folder / "christianity.csv.gz"}
    swaylab.fit(evidence={"plugin": "reach", "voters": 2})  # loads the compiled code
    started = time.perf_counter()
    fit = swaylab.fit(network=network, evidence=log)
    fitted = time.perf_counter()
    swaylab.audit(network=network)
    header("weight", "reproduced", "seconds", "an audit's seconds")
    line(
        [
            f"{fit.weight:.3g}",
            fit.reproduced,
            f"{fitted - started:.1f}",
            f"{time.perf_counter() - fitted:.1f}",
        ]
    )


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("part", choices=["simulated", "real"])
    arguments.add_argument("--logs", type=int, default=100)
    given = arguments.parse_args()
    if given.part == "real":
        real(given.data)
    else:
        simulated(given.logs)


if __name__ == "__main__":
    main()
