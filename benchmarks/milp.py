"""How far HiGHS closes each race on 100 scenarios, and what the reductions save.

HiGHS uses one thread, so `--jobs` rows run at a time.
"""

from __future__ import annotations

import multiprocessing
from typing import Any

import swaylab
from common import header, line, parser, races


def measure(job: tuple[str, dict[str, Any], dict[str, Any]]) -> list[str]:
    label, keys, options = job
    keys = keys | {"scenarios": 100, "threads": 1}
    start = swaylab.run(**keys, solver={"validation": 0}, holdout=2).sample.value
    result = swaylab.run(**keys, solver={"plugin": "highs", **options})
    sample = result.sample
    values = [f"{value:.4g}" for value in (start, sample.value, sample.bound)]
    gap = f"{sample.bound / sample.value - 1:.1%}"
    form = "reduced" if options["reduce"] else "plain"
    fresh, seconds = f"{result.value.mean:.4g}", f"{result.seconds.solve:.1f}"
    return [label, form, *values, gap, sample.status, seconds, fresh]


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--only", default="", help="part of a row's label")
    arguments.add_argument("--time-limit", type=float, default=60)
    arguments.add_argument("--jobs", type=int, default=2)
    given = arguments.parse_args()
    compared = "polblogs mov_constructive", "irvine mov_constructive"
    jobs = [
        (label, keys, {"time_limit": given.time_limit, "reduce": reduce})
        for label, keys, _ in races(given.data, given.only)
        for reduce in ((True, False) if label in compared else (True,))
    ]
    header("race", "model", "warm start", "value", "bound", "gap", "status", "seconds", "holdout")
    with multiprocessing.get_context("spawn").Pool(given.jobs) as pool:
        for cells in pool.imap(measure, jobs):
            line(cells)


if __name__ == "__main__":
    main()
