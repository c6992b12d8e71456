"""The default solver on every trap of tests/crossings.py, under every lever and diffusion."""

from __future__ import annotations

import sys
import time
from collections import defaultdict
from pathlib import Path

import swaylab
from common import header, line, parser

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from crossings import crossed, crossings


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--only", nargs="+", default=[], help="words that a row must have")
    arguments.add_argument("--scale", type=float, default=1)
    arguments.add_argument("--seed", type=int, default=0)
    arguments.add_argument("--every", type=int, default=1, help="take only each n-th crossing")
    given, found = arguments.parse_args(), defaultdict[str, list[tuple[float, float]]](list)
    cases = [case for case in crossings() if {*given.only} <= {*case}]
    for case in cases[given.seed % given.every :: given.every]:
        (keys, best), started = crossed(*case, given.seed, given.scale), time.perf_counter()
        result = swaylab.run(**keys, holdout=64)
        share, seconds = result.value.mean / best, time.perf_counter() - started
        found[case[0]].append((share, seconds))
        if not 0.95 <= share <= 1 or seconds > 10:
            effort = ", out of effort" * result.exhausted
            print(f"{', '.join(case)}: {share:.0%} in {seconds:.1f} s{effort}", flush=True)
    header("family", "crossings", "reach 95%", "least share", "most seconds")
    for name, rows in found.items():
        shares, times = zip(*rows, strict=True)
        reached = sum(share >= 0.95 for share in shares)
        line([name, len(rows), reached, f"{min(shares):.0%}", f"{max(times):.1f}"])


if __name__ == "__main__":
    main()
