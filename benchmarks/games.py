"""The secret defense beside the open one: in the manual's town, and on the paper's networks."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import swaylab
from common import header, line, parser, races, timed

TOWN = Path(__file__).resolve().parents[1] / "docs" / "town"


def played(keys: dict[str, Any], defense: dict[str, Any]) -> tuple[Any, float]:
    return timed(lambda: swaylab.run(**keys | {"budget": 10, "defense": defense | {"budget": 20}}))


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--only", default="", help="a part of a row's label")
    arguments.add_argument("--rounds", type=int, default=200)
    given = arguments.parse_args()
    town = {"network": TOWN / "edges.csv", "preferences": TOWN / "ballots.csv", "target": "Birch"}
    rows = {"town": town} | {
        x.split()[0]: keys for x, keys, _ in races(given.data, "mov_constructive")
    }
    swaylab.run(**town, defense="degree")  # loads the compiled code
    header(
        "network", "MOV in the open", "seconds", "MOV in secret", "gap", "plans mixed", "seconds"
    )
    for name in (name for name in rows if given.only in name):
        openly, short = played(rows[name], {"plugin": "best_response"})
        secret, long = played(rows[name], {"plugin": "equilibrium", "rounds": given.rounds})
        game, mov = secret.game, secret.mov.mean
        gap = f"{game.gap / mov:.1%}" + ", out of rounds" * game.exhausted
        line(
            [
                name,
                f"{openly.mov.mean:.1f}",
                f"{short:.1f}",
                f"{mov:.1f}",
                gap,
                len(game.defender),
                f"{long:.1f}",
            ]
        )


if __name__ == "__main__":
    main()
