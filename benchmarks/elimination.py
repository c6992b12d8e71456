"""What large counts and default audits take. Run it in a released checkout too, to compare."""

from __future__ import annotations

from functools import partial
from statistics import geometric_mean

import swaylab
from common import header, line, parser, timed

RULES = ({"plugin": "instant_runoff"}, 50), ({"plugin": "stv", "seats": 5}, 15)


def counts(seeds: int) -> None:
    """How many ways there are of settling draws depends much on the ballots, so take several."""
    run = partial(swaylab.run, objective="pov_constructive")
    header("rule", "candidates", "random seed", "POV", "seconds", "under plurality", "ratio")
    for rule, candidates in RULES:
        ratios, keys = [], {"preferences.candidates": candidates}
        for own in (rule, "plurality"):  # loads the compiled code
            run(rule=own, **{"network.voters": 200, "preferences.candidates": 6})
        for seed in range(seeds):
            (result, slow), (_, plain) = (
                timed(partial(run, rule=own, random_seed=seed, **keys))
                for own in (rule, "plurality")
            )
            ratios.append(slow / plain)
            figures = (f"{x:.2f}" for x in (result.pov.mean, slow, plain, slow / plain))
            line([rule["plugin"], candidates, seed, *figures])
        line(
            [
                rule["plugin"],
                candidates,
                "geometric mean",
                "",
                "",
                "",
                f"{geometric_mean(ratios):.2f}",
            ]
        )


def audits() -> None:
    header("audit under", "tipping budget", "seconds")
    for diffusion in ("icm", "voter"):
        swaylab.run(diffusion=diffusion, budget=1, holdout=64)
        audit, seconds = timed(partial(swaylab.audit, diffusion=diffusion))
        line([diffusion, audit.tipping_budget, f"{seconds:.1f}"])


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("--seeds", type=int, default=8, help="how many random seeds, from 0")
    if seeds := arguments.parse_args().seeds:
        counts(seeds)
    audits()
