"""Table 1 as measured beside Table 1 as published, from the folder of `+experiment=table1`."""

from __future__ import annotations

import argparse
import csv
from collections import defaultdict
from itertools import product
from pathlib import Path
from statistics import mean

from common import line

NETWORKS, BUDGETS = ("netscience", "facebook", "polblogs", "irvine"), ("25", "50", "100")
# Wilder and Vorobeychik (AAMAS 2018), Table 1: by network, then by budget.
PUBLISHED = {
    ("constructive", "2"): "99.5 99.3 100 100 100 100 100 100 99.4 100 100 99.4",
    ("constructive", "5"): "82.8 90.1 91.5 90.8 90.9 90.9 97.4 97.8 99.5 97.7 95.4 96.8",
    ("constructive", "10"): "80.9 89.1 98.3 80.9 83.7 88.6 98.7 99.2 99.6 96.9 97.4 98.9",
    ("destructive", "2"): "99.9 99.6 99.9 100 100 100 100 100 99.4 100 99.8 98.8",
    ("destructive", "5"): "73.8 73.2 83.3 87.7 79.7 81.6 100 97.8 99.3 100 99.0 100",
    ("destructive", "10"): "75.9 87.2 97.2 81.8 85.0 89.0 98.9 99.3 99.6 100 97.3 99.0",
}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("folder", type=Path)
    arguments.add_argument("--reference", default="search")
    given = arguments.parse_args()
    values, proven = defaultdict(list), defaultdict(list)
    with (given.folder / "results.csv").open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            if row["status"] != "done":
                raise SystemExit("The sweep is not finished.")
            cell = (
                row["objective"][4:],
                row["preferences.candidates"],
                row["network"],
                row["budget"],
            )
            values[*cell, row["solver"]].append(float(row["sample_value"]))
            proven[*cell, row["solver"]].append(row["sample_status"] == "optimal")
    line(["control", "candidates", "seeds", *NETWORKS])
    line(["---"] * 7)
    differences = []
    for ((direction, candidates), text), budget in product(PUBLISHED.items(), BUDGETS):
        cells = []
        for network, paper in zip(NETWORKS, text.split()[BUDGETS.index(budget) :: 3], strict=True):
            cell = direction, candidates, network, budget
            share = 100 * mean(values[*cell, "greedy"]) / mean(values[*cell, given.reference])
            differences.append(abs(share - float(paper)))
            cells.append(f"{share:.1f}{'†' * all(proven[*cell, given.reference])} ({paper})")
        line([direction, candidates, budget, *cells])
    print(f"\nMean difference {mean(differences):.2f} points; largest {max(differences):.1f}.")


if __name__ == "__main__":
    main()
