"""What a fresh search attack gains against each defense, on the MOV races; or audits of them."""

from __future__ import annotations

import time
from pathlib import Path

import swaylab
from common import header, line, parser, races


def defenses(data: Path, only: str) -> None:
    names = "random", "degree", "best_response"
    header("race", "none", *names, "95% half-width", "seconds for best_response")
    for label, keys, _ in races(data, only):
        if "mov" in label:
            found = [swaylab.run(**keys, defense={"plugin": n, "budget": 25}) for n in names]
            values = [found[0].defense.without.mov, *(result.mov for result in found)]
            error, seconds = values[-1].high - values[-1].mean, sum(found[-1].seconds.values())
            line([label, *(f"{mov.mean:.1f}" for mov in values), f"{error:.2f}", f"{seconds:.0f}"])


def audits(data: Path, only: str) -> None:
    header("race", "tips at", "proven at least", "p halved", "p doubled", "seconds")
    for label, keys, _ in races(data, only):
        if "pov" in label:
            started = time.perf_counter()
            found = swaylab.audit(**{key: keys[key] for key in keys if key != "budget"})
            others = (other.tipping_budget for other in found.sensitivity)
            least, seconds = found.lower_bound.seeds, time.perf_counter() - started
            line([label, found.tipping_budget, least, *others, f"{seconds:.0f}"])


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("--only", default="", help="part of a row's label")
    arguments.add_argument("--audits", action="store_true")
    given = arguments.parse_args()
    (audits if given.audits else defenses)(given.data, given.only)
