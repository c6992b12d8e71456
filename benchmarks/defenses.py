"""What a fresh search attack gains against each defense, on the MOV races."""

from __future__ import annotations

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


if __name__ == "__main__":
    arguments = parser(__doc__)
    arguments.add_argument("--only", default="", help="part of a row's label")
    given = arguments.parse_args()
    defenses(given.data, given.only)
