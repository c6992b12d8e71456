"""`search` beside every plan, in small random elections over all combinations of features.

Both see the same sample, so a miss is the search's and not the sample's. The search is kept from
trying every plan, as it would in an election this small.
"""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

import swaylab
from common import header, line, parser
from swaylab_plugins.solvers import search

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from elections import optimum
from influence.test_pairs import FEATURES, REFUSED, built, label, pairs_of


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--elections", type=int, default=200)
    arguments.add_argument("--first", type=int, default=0, help="the first random seed")
    given, shares = arguments.parse_args(), list[float]()
    search._few = lambda *_: False
    for seed in range(given.first, given.first + given.elections):
        rng, model = np.random.default_rng(seed), None
        while model is None or pairs_of(model) & REFUSED.keys():
            model = {name: own[rng.integers(len(own))] for name, own in FEATURES.items()}
            # The tests' reactions ask about each scenario in Python. A takedown stands for them.
            model |= {"solver": "search", "knowledge": "full", "reaction": None}
        keys = built(model, seed)[0] | {"scenarios": 64, "solver": "search"}
        if rng.random() < 0.5:
            keys["objective"] = keys["objective"].replace("mov", "pov")
        problem = swaylab.build_problem(**keys)
        plan = problem.planned(swaylab.make("solver", "search", validation=0))
        assert plan
        found, best = problem.sample.value(plan.seeds), optimum(problem)
        shares.append(found / best if best > 0 else 1)
        if shares[-1] < 0.95:
            print(
                f"{seed}, {keys['objective']}, {label(model)}: {found:.3g} of {best:.3g}",
                flush=True,
            )
    header("elections", "optimal", "below 95%", "mean share")
    each = np.array(shares)
    line([len(each), (each > 1 - 1e-9).sum(), (each < 0.95).sum(), f"{each.mean():.1%}"])


if __name__ == "__main__":
    main()
