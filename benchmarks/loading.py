"""Times the reading of large edge lists and ballots, and the preference laws.

python benchmarks/loading.py [LINES]
"""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import swaylab

STYLES = {  # a header, and the form of a row
    "numbers": ("", "{}\t{}\n"),
    "names, header, weight": ("source,target,weight\n", "user_{0:07},user_{1:07},0.25\n"),
}


def report(what: str, work: Callable[[swaylab.Context], object]) -> None:
    start = time.perf_counter()
    work(swaylab.Context())
    print(f"| {what} | {time.perf_counter() - start:.2f} |", flush=True)


def write_edges(path: Path, lines: int, header: str, row: str) -> None:
    """Random edges, ten to a voter, in no order: the worst case for matching ids."""
    ends = np.random.default_rng(0).integers(lines // 10, size=(lines, 2))
    with path.open("w") as file:
        file.write(header)
        for block in np.array_split(ends, 100):
            file.writelines(map(row.format, *block.T.tolist()))


def main(lines: int) -> None:
    print("| task | seconds |\n|---|---|")
    voters = lines // 10
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.txt")
        for style, (header, row) in STYLES.items():
            source = swaylab.make("network", "file", path=path)
            for size in (lines // 10, lines // 2, lines):
                write_edges(path, size, header, row)
                report(f"{size:,} edges ({style})", source.load)
        network = swaylab.make("network", "communities", voters=voters).load(swaylab.Context())
        rows = (
            f"{voter},{','.join('ABCDE'[:: (-1) ** at])}\n" for at, voter in enumerate(network.ids)
        )
        path.write_text("voter,rank1,rank2,rank3,rank4,rank5\n" + "".join(rows))
        for name, options in [
            ("file", {"path": path}),
            ("mallows", {"candidates": 5}),
            ("spatial", {"candidates": 5}),
            ("homophily", {"candidates": 5, "attribute": "community"}),
            ("homophily", {"candidates": 5}),
        ]:
            draw = partial(swaylab.make("preferences", name, **options).ballots, network)
            report(f"{voters:,} ballots ({name}{' by attribute' * ('attribute' in options)})", draw)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000_000)
