"""What the benchmarks share: where the data is, and how a table is printed."""

from __future__ import annotations

import argparse
import json
import multiprocessing
import os
import platform
import re
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import Any


def parser(description: str | None) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    beside = Path(__file__).resolve().parents[2] / "shared"
    arguments.add_argument("--data", type=Path, default=beside, help="holds networks/ and races/")
    return arguments


def races(data: Path, only: str = "") -> list[tuple[str, dict[str, Any], dict[str, Any]]]:
    """Each race whose label contains `only`: the label, the keys of its run, and its row."""
    listing = data / "races" / "races.json"
    if not listing.is_file():
        raise SystemExit(f"{listing} is missing. Give the data folder with --data.")
    found = []
    for row in json.loads(listing.read_text()):
        label = f"{row['ballots'].split('-')[0]} {row['objective']}"
        keys = {
            "network": {
                "plugin": "file",
                "path": data / row["network"],
                "directed": row["directed"],
            },
            "weights": {"p": row["p"]},
            "preferences": {"plugin": "file", "path": data / "races" / row["ballots"]},
            **{key: row[key] for key in ("target", "objective", "budget")},
        }
        if only in label:
            found.append((label, keys, row))
    return found


def header(*cells: str) -> None:
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    line(cells)
    line(["---"] * len(cells))


def line(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def isolated(function: Callable[..., Any], *arguments: Any, limit: float | None = None) -> Any:
    """(the function's answer, peak MB) from a fresh process; None if it passes `limit` seconds."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_with_peak, (function, *arguments)).get(limit)
        except multiprocessing.TimeoutError:
            return None


def _with_peak(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    answer = function(*arguments)
    # Linux's high-water mark; unlike ru_maxrss, it is not inherited from the parent.
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return answer, int(peak[1]) / 1000 if peak else float("nan")


def timed(call: Callable[[], Any], runs: int = 1) -> tuple[Any, float]:
    """The answer, and the least time, since other work on the machine only adds to it."""
    seconds = []
    for _ in range(runs):
        started = time.perf_counter()
        answer = call()
        seconds.append(time.perf_counter() - started)
    return answer, min(seconds)


def spread(values: Sequence[float], spec: str = ".3g") -> str:
    """The median, and half the range as a share of it."""
    middle = median(values)
    return f"{middle:{spec}} ±{(max(values) - min(values)) / 2 / middle:.0%}"
