"""Whole runs on made-up returns by area, and on ranked ballots under stv, each in a new process."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import swaylab
from common import header, isolated, line, parser, timed

AREAS, DISTRICTS, PARTIES = 3000, 50, "ABCDEF"
BY_DISTRICT = {"plugin": "districts", "attribute": "district", "seats": 10}
RULES = {
    "winner takes all": BY_DISTRICT,
    "D'Hondt by district, 5% threshold": BY_DISTRICT | {"within": "dhondt", "threshold": 0.05},
}


def returns(folder: Path, votes: float) -> dict[str, Any]:
    """Areas on a grid, of very uneven size, in districts that lean either way."""
    rng, places = np.random.default_rng(0), np.arange(AREAS).reshape(60, 50)
    district = (places // 50 // 6 * 5 + places % 50 // 10).ravel()
    leaning = rng.lognormal(0, 0.1, (DISTRICTS, 6))[district] * [36, 35, 12, 8, 5.1, 3.9]
    shares = leaning * rng.lognormal(0, 0.2, (AREAS, 6))
    sizes = rng.lognormal(0, 1, AREAS)
    counts = np.rint(shares / shares.sum(axis=1)[:, None] * (sizes / sizes.sum())[:, None] * votes)
    pairs = [(places[1:], places[:-1]), (places[:, 1:], places[:, :-1])]
    tables = {
        "borders": ("one,other", np.vstack([np.stack(p, axis=2).reshape(-1, 2) for p in pairs])),
        "areas": ("id,district", np.column_stack([places.ravel(), district])),
        "votes": (f"area,{','.join(PARTIES)}", np.column_stack([places.ravel(), counts])),
    }
    for name, (head, rows) in tables.items():
        np.savetxt(folder / f"{name}.csv", rows, "%d", ",", header=head, comments="")
    files = {"path": folder / "borders.csv", "nodes": folder / "areas.csv", "directed": False}
    counted = {"path": folder / "votes.csv", "layout": "counts", "voter": "area"}
    return {
        "network": {"plugin": "file"} | files,
        "preferences": {"plugin": "file"} | counted,
        "attack": {"plugin": "extreme", "share": 0.05},
        **{"weights.p": 0.2, "target": "B", "budget": 25},
    }


def measured(keys: dict[str, Any]) -> tuple[float, str]:
    result, seconds = timed(lambda: swaylab.run(**keys))
    return seconds, f"{result.value.mean:.4g}"


def main() -> None:
    parser(__doc__).parse_args()
    header("election", "seconds", "MB", "value")
    with tempfile.TemporaryDirectory() as folder:
        for name, rule in RULES.items():
            isolated(measured, returns(Path(folder), 1e6) | {"rule": rule, "budget": 2})  # compiles
            for votes in (1.5e8, 1.5e10):
                keys = returns(Path(folder), votes) | {"rule": rule}
                (seconds, value), peak = isolated(measured, keys)
                line([f"{votes:,.0f} votes, {name}", f"{seconds:.1f}", f"{peak:.0f}", value])
    keys = {"network.voters": 10_000, "preferences.candidates": 10, "attack": "extreme"}
    keys |= {"rule": {"plugin": "stv", "seats": 4}, "objective": "pov_constructive"}
    for budget in (5, 25):
        (seconds, value), peak = isolated(measured, keys | {"budget": budget})
        line([f"10,000 voters under stv, {budget} seeds", f"{seconds:.1f}", f"{peak:.0f}", value])


if __name__ == "__main__":
    main()
