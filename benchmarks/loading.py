"""Times the reading of each layout at two sizes, the largest files, and the preference laws.

python benchmarks/loading.py [ROWS [VOTERS]]

Each read has a process of its own. Seconds are CPU time, and memory is the peak that it allocates.
"""

from __future__ import annotations

import multiprocessing
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import scipy.sparse

import swaylab

RNG = np.random.default_rng(0)


def table(header: str, row: str, *columns: Any) -> Iterable[str]:
    yield header
    for start in range(0, len(columns[0]), 100_000):
        yield from map(row.format, *(c[start : start + 100_000].tolist() for c in columns))


def edges(rows: int, header: str = "", row: str = "{}\t{}\n", each: int = 10) -> Iterable[str]:
    """Random edges in no order: the worst case for matching ids."""
    return table(
        header, row, *RNG.integers(rows // each, size=(2, rows)), RNG.integers(2, size=rows)
    )


def survey(rows: int) -> Iterable[str]:
    friends = RNG.integers(rows, size=(3, rows))
    return table(
        "id,vote,f1,f2,f3\n", "u{},P{},u{},u{},u{}\n", np.arange(rows), friends[0] % 3, *friends
    )


def matrix(rows: int) -> Iterable[str]:
    """As many cells as `rows` rows of five."""
    size = round((5 * rows) ** 0.5)
    return (",".join(np.where(RNG.random(size) < 0.05, "1", "0")) + "\n" for _ in range(size))


def ballots(rows: int, header: str, row: str) -> Iterable[str]:
    orders = RNG.permuted(np.tile(np.arange(1, 6), (rows, 1)), axis=1)
    return table(header, row, np.arange(rows), *orders.T)


def ranks(rows: int) -> Iterable[str]:
    return ballots(rows, "voter,rank1,rank2,rank3,rank4,rank5\n", "{}" + ",P{}" * 5 + "\n")


def scores(rows: int) -> Iterable[str]:
    return ballots(rows, "voter,A,B,C,D,E\n", "{}" + ",{}" * 5 + "\n")


def named(rows: int) -> Iterable[str]:
    return edges(rows, "from,to,tie\n", "user_{:07},user_{:07},{}\n")


def returns(rows: int) -> Iterable[str]:
    """Four offices, two ways of voting and five parties in each area."""
    at, header = np.arange(rows), "area,office,mode,party,votes\n"
    cells = at // 40, at // 10 % 4, at // 5 % 2, at % 5, RNG.integers(500, size=rows)
    return table(header, "{},O{},M{},P{},{}\n", *cells)


RETURNS = {
    "voter": "area",
    "columns": ["party"],
    "count": "votes",
    "where": "office=O1",
    "sum": True,
}
LAYOUTS: dict[str, tuple[str, Callable[[int], Iterable[str]], dict[str, Any]]] = {
    "edge list": ("network", edges, {}),
    "edge list of names, `where`": ("network", named, {"where": "tie"}),
    "the same edges in Parquet": ("network.parquet", named, {"where": "tie"}),
    "nominations": ("network", survey, {"format": "nominations"}),
    "matrix": ("network", matrix, {}),
    "pandas table": ("pandas", named, {"where": ("tie",)}),
    "sparse matrix": ("sparse", edges, {}),
    "ranks": ("preferences", ranks, {}),
    "anonymous ranks": ("preferences", ranks, {"anonymous": True, "repeats": "first"}),
    "ratings": ("preferences", scores, {"layout": "ratings"}),
    "returns, `where` and `sum`": ("preferences", returns, RETURNS),
    "the same in Parquet": ("preferences.parquet", returns, RETURNS),
    "attribute": ("attribute", survey, {"format": "nominations"}),
}


def prepared(kind: str, path: Path, rows: int, options: dict[str, Any]) -> Callable[[], object]:
    """The read alone, with all that it starts from in place."""
    context, (kind, _, parquet) = swaylab.Context(), kind.partition(".")
    if parquet:
        pl.read_csv(path).write_parquet(path := path.with_suffix(".parquet"))
    if kind == "preferences":
        ids = list(map(str, range(rows // 40 if "sum" in options else rows)))
        crowd = swaylab.Network.from_edges(ids, [], [], directed=True)
        return lambda: swaylab.make(kind, "file", path=path, **options).ballots(crowd, context)
    if kind in ("pandas", "sparse"):
        from swaylab_plugins.networks import adapt

        given = pd.read_csv(path, sep="," if kind == "pandas" else "\t")
        if kind == "sparse":
            given = scipy.sparse.coo_array((np.ones(len(given)), given.values.T), (rows // 10,) * 2)
        return lambda: replace(adapt(given), **options).load(context)
    source = swaylab.make("network", "file", path=path, **options)
    if kind == "network":
        return lambda: source.load(context)
    network = source.load(context)
    return lambda: swaylab.make("preferences", "attribute", name="vote").ballots(network, context)


def cost(traced: bool, *task: Any) -> float:
    """CPU seconds or, if `traced`, peak megabytes. Tracing slows the work."""
    swaylab.plugins()
    work = prepared(*task)
    if traced:
        tracemalloc.start()
    start = time.process_time()
    work()
    return tracemalloc.get_traced_memory()[1] / 1e6 if traced else time.process_time() - start


def measured(kind: str, lines: Iterable[str], rows: int, options: dict[str, Any]) -> list[float]:
    spawn = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as apart,
    ):
        with (path := Path(folder, "data.txt")).open("w") as file:
            file.writelines(lines)
        return [apart.submit(cost, traced, kind, path, rows, options).result() for traced in (0, 1)]


def main(rows: int = 500_000, voters: int = 4_000_000) -> None:
    print(f"| layout | seconds for {rows:,} rows | times a tenth's | MB | times a tenth's |")
    print("|---|---|---|---|---|")
    for name, (kind, write, options) in LAYOUTS.items():
        small, (seconds, size) = (measured(kind, write(n), n, options) for n in (rows // 10, rows))
        ratios = seconds / small[0], size / small[1]
        print(
            f"| {name} | {seconds:.2f} | {ratios[0]:.1f} | {size:.0f} | {ratios[1]:.1f} |",
            flush=True,
        )
    print(f"\n| {voters:,} voters | seconds | MB |\n|---|---|---|")
    for name, kind, lines in [
        (f"{5 * voters:,} edges", "network", edges(5 * voters, each=5)),
        ("ballots of five ranks", "preferences", ranks(voters)),
    ]:
        print(
            "| {} | {:.1f} | {:.0f} |".format(name, *measured(kind, lines, voters, {})), flush=True
        )
    print(f"\n| {2 * rows:,} ballots | seconds |\n|---|---|")
    network = swaylab.make("network", "communities", voters=2 * rows).load(swaylab.Context())
    for name, options in [
        ("mallows", {}),
        ("spatial", {}),
        ("homophily", {"attribute": "community"}),
        ("homophily", {}),
    ]:
        start = time.process_time()
        swaylab.make("preferences", name, candidates=5, **options).ballots(
            network, swaylab.Context()
        )
        print(f"| {name}{' by attribute' * bool(options)} | {time.process_time() - start:.1f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
