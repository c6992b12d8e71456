"""`ris` beside PyNetIM's IMM on one thread, with in_degree weights. Needs the extra `peers`.

Two candidates, every voter persuadable, 50 seeds. Times are the medians over five random seeds,
without building the graph. Everyone's seeds are scored on the same 20,000 scenarios.
"""

from __future__ import annotations

import time
from statistics import geometric_mean, mean, median

from common import header, line, parser
from peers import BUDGET, NETWORKS, Work


def compare(work: Work, runs: int) -> tuple[float, float]:
    """Print a row, and return how many times faster `ris` is and its share of IMM's spread."""
    import pynetim

    def reached(seeds: list[str]) -> float:
        solver = {"plugin": "fixed", "seeds": seeds}
        return float(work.run(solver=solver, scenarios=1, holdout=20_000).mov.mean / 2)

    graph, theirs, ours = work.pynetim(), [], []
    work.run(solver="ris", holdout=2)  # loads the compiled code
    for seed in range(runs):
        started = time.perf_counter()
        seeds = pynetim.IMMAlgorithm(graph, "IC", epsilon=0.1, random_seed=seed).run(BUDGET)
        seconds = time.perf_counter() - started
        theirs.append((seconds, reached([work.network.ids[voter] for voter in seeds])))
        result = work.run(solver="ris", holdout=2, threads=1, random_seed=seed)
        seconds = result.seconds.sample + result.seconds.solve
        ours.append((seconds, reached(list(result.seeds))))
    slow, fast = (median(seconds for seconds, _ in found) for found in (theirs, ours))
    wide, own = (mean(spread for _, spread in found) for found in (theirs, ours))
    cells = f"{slow:.3f}", f"{fast:.4f}", f"{slow / fast:.0f}", f"{wide:,.1f}", f"{own / wide:.1%}"
    line([work.name, *cells, f"{result.guarantee.sets:,}", f"{result.guarantee.reach:.0%}"])
    return slow / fast, own / wide


def main() -> None:
    arguments = parser(__doc__)
    usual = [name for name in NETWORKS if name != "Slashdot"]
    arguments.add_argument("--networks", nargs="+", default=usual, choices=list(NETWORKS))
    arguments.add_argument("--runs", type=int, default=5)
    given = arguments.parse_args()
    names = "IMM, s", "ris, s", "× faster", "IMM's spread", "ris's share", "sets", "certified"
    header("network", *names)
    ratios = [compare(Work(given.data, name, "in_degree"), given.runs) for name in given.networks]
    faster, share = map(geometric_mean, zip(*ratios, strict=True))
    line(["geometric mean", "", "", f"{faster:.0f}", "", f"{share:.1%}", "", ""])


if __name__ == "__main__":
    main()
