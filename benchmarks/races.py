"""The default solver beside the paper's algorithms and the degree baseline, on narrow races."""

from __future__ import annotations

import time
from statistics import mean

import swaylab
from common import header, line, parser, races


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--only", default="", help="part of a row's label")
    arguments.add_argument("--random-seed", type=int, default=0)
    given = arguments.parse_args()
    swaylab.run(objective="pov_constructive")  # compiles
    header("race", "seeds", "degree", "paper's algorithm", "search", "best known", "seconds")
    shares, chances = [], []
    for label, keys, row in races(given.data, given.only):
        keys["random_seed"], is_pov = given.random_seed, "pov" in label
        papers = {"plugin": "enumerate_threshold", "caps": 150} if is_pov else "greedy"
        degree, paper = (swaylab.run(**keys, solver=s).value.mean for s in ("degree", papers))
        started = time.perf_counter()
        search = swaylab.run(**keys).value.mean
        seconds = time.perf_counter() - started
        values = degree, paper, search, row["best_known"]
        cells = [f"{value:.3f}" if is_pov else f"{value:.1f}" for value in values]
        line([label, row["budget"], *cells, f"{seconds:.1f}"])
        if is_pov:
            chances.append(values)
        else:
            shares.append(search / row["best_known"])
    if shares:
        print(f"\nMOV: search reaches {min(shares):.1%} to {max(shares):.1%} of the best known.")
    if chances:
        degree, paper, search, known = map(mean, zip(*chances, strict=True))
        worst = min(values[2] - values[3] for values in chances)
        print(
            f"POV on average: degree {degree:.3f}, paper {paper:.3f}, search {search:.3f}, "
            f"best known {known:.3f}. The worst row is {worst:+.3f} from the best known."
        )


if __name__ == "__main__":
    main()
