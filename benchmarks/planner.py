"""The default solver on traps, races, wider models and the grid.

values    each row's value and time; for a trap, its share of the known best
released  each row in a released checkout and in this one, one after the other
ablation  what each heuristic earns: the rows that lose when it alone is switched off
cascade   planning for a cascade in plain NumPy, beside scoring one plan and the built-in's plan
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np

import grid
import models
import swaylab
from common import header, line, parser, races

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from traps import TRAPS

KINDS = "traps", "races", "models", "grid", "simulated"
Keys = dict[str, Any]


class Measure(NamedTuple):
    value: float
    seconds: float
    chance: bool
    """Whether the value is a POV, and not a MOV or a share of the best."""
    exhausted: bool

    def loss(self, other: Measure) -> float:
        """How far this is below the other, where 1 is the tolerance: 1%, or 0.02 of POV."""
        return (other.value - self.value) / (0.02 if self.chance else 0.01 * abs(other.value) or 1)


@dataclass(frozen=True)
class PlainCascade(swaylab.Diffusion):
    """The independent cascade as a user might write it, in plain NumPy."""

    def prepare(self, network: Any, weights: Any, context: Any) -> swaylab.Simulation:
        def simulate(seeds: Any, protected: Any, rng: np.random.Generator) -> Any:
            live = rng.random((64, network.arcs)) < weights
            live[:, np.isin(network.heads, protected)] = False
            reached = np.zeros((64, network.voters), bool)
            reached[:, seeds] = True
            while (new := live & reached[:, network.tails] & ~reached[:, network.heads]).any():
                lanes, arcs = np.nonzero(new)
                reached[lanes, network.heads[arcs]] = True
            return reached

        return swaylab.Simulation(simulate)


def rows(given: Any) -> dict[str, Callable[[], Keys]]:
    """How to make the keys of each row's run, by its label. A trap's keys also have its `best`."""
    folder, found = Path(tempfile.mkdtemp()), {}

    def trap(family: Any, scale: float, seed: int) -> Keys:
        keys, best = family(np.random.default_rng(seed), scale)
        return keys | {"random_seed": seed, "best": best}

    def model(keys: Keys, name: str) -> Keys:
        return (keys := models.dressed(keys)) | models.models(keys, folder)[name]

    def simulated(seed: int) -> Keys:
        network = {"plugin": "barabasi_albert", "voters": 1000, "degree": 6}
        keys = {"network": network, "weights.p": 0.08, "budget": 10, "random_seed": seed}
        return keys | {"diffusion": PlainCascade()}

    def cell(row: int, settings: tuple[Any, ...]) -> Keys:
        return grid.race(*settings) | {"random_seed": row}

    for family in TRAPS if "traps" in given.kinds else ():
        for scale in given.scales:
            for seed in given.seeds:
                label = f"traps: {family.__name__} ×{scale:g} seed {seed}"
                found[label] = partial(trap, family, scale, seed)
    for label, keys, _ in races(given.data) if {"races", "models"} & {*given.kinds} else ():
        found[f"races: {label}"] = partial(dict, keys)
        for name in list(models.models(models.dressed(keys), folder))[1:]:
            found[f"models: {label}, {name}"] = partial(model, keys, name)
    for seed in given.seeds:
        found[f"simulated: a cascade in NumPy, seed {seed}"] = partial(simulated, seed)
    for label, keys, _ in (
        races(given.data, "mov_constructive") if "simulated" in given.kinds else ()
    ):
        found[f"simulated: {label}, complex contagion"] = partial(
            dict, keys, diffusion="complex_contagion"
        )
        takedown = {"plugin": "takedown", "among": 0.1, "after": 2}
        found[f"simulated: {label}, takedown"] = partial(dict, keys, defense=takedown)
    for row, settings in enumerate(grid.cells(24, 0)):
        found[f"grid: {row} {' '.join(map(str, settings))}"] = partial(cell, row, settings)
    return {
        label: make
        for label, make in found.items()
        if label.partition(":")[0] in given.kinds and any(part in label for part in given.only)
    }


def measured(keys: Keys) -> Measure:
    """One run on one thread, by the processor's time."""
    keys, started = dict(keys), time.process_time()
    best = keys.pop("best", None)
    result = swaylab.run(**keys, threads=1)
    chance = best is None and "pov" in result.config.objective.plugin
    value, seconds = result.value.mean / (best or 1), time.process_time() - started
    return Measure(value, seconds, chance, getattr(result, "exhausted", False))


def values(given: Any) -> Iterator[tuple[str, Keys, Measure]]:
    for label, make in rows(given).items():
        yield label, (keys := make()), measured(keys)


def released(given: Any) -> None:
    """Both versions work through the rows at once, a core each."""
    old = given.checkout.absolute() / ".venv" / "bin" / "python"
    command = [old, __file__, "values", *sys.argv[2:], "--json"]
    with tempfile.TemporaryFile("w+") as output:
        with subprocess.Popen(command, stdout=output):
            now = {label: measure for label, _, measure in values(given)}
        output.seek(0)
        then = {label: Measure(*fields) for label, *fields in map(json.loads, output)}
    for label in now if given.json else ():
        print(json.dumps([label, then[label], now[label]]))
    header("rows", "count", "× faster", "lose 1% (POV: 0.02)", "gain as much", "the worst row")
    for kind in given.kinds:
        own = [label for label in now if label.startswith(kind)]
        losses = {label: now[label].loss(then[label]) for label in own}
        faster = geometric_mean(then[label].seconds / now[label].seconds for label in own)
        lost, won = (sum(sign * loss >= 1 for loss in losses.values()) for sign in (1, -1))
        worst = max(losses, key=losses.__getitem__)
        change = f"{worst.partition(': ')[2]}: {then[worst].value:.4g} to {now[worst].value:.4g}"
        line([kind, len(own), f"{faster:.2f}", lost, won, change])


def cascade(given: Any) -> None:
    header("random seed", "search, s", "scoring one plan, s", "ratio", "share of the built-in plan")
    given.kinds, given.only = ["simulated"], ["NumPy"]
    for _, keys, whole in values(given):
        built_in = swaylab.run(**keys | {"diffusion": "icm"}).seeds
        scored = measured(keys | {"solver": {"plugin": "fixed", "seeds": built_in}})
        times = (
            f"{x:.1f}" for x in (whole.seconds, scored.seconds, whole.seconds / scored.seconds)
        )
        line([keys["random_seed"], *times, f"{whole.value / scored.value:.1%}"])


def ablation(given: Any) -> None:
    """A row is run again without each heuristic that took part in it."""
    from swaylab_plugins.solvers.search import bundles, improve, noise, starts

    used, off, changes = set[str](), set[str](), defaultdict[str, dict[str, Any]](dict)

    def switch(function: Any) -> Any:
        def call(*arguments: Any) -> Any:
            if function.__name__ in off:
                return False if function.__module__ == noise.__name__ else ()
            answer = function(*arguments)
            answer = list(answer) if isinstance(answer, Iterator) else answer
            if answer or answer is None:
                used.add(function.__name__)
            return answer

        return call

    starts.STARTS = tuple(map(switch, starts.STARTS))
    for module, names in {
        starts: ("plain_cascade", "cut_short"),
        improve: ("swaps", "refills", "overfills"),
        bundles: ("bundles",),
        noise: ("expected", "fitted"),
    }.items():
        for name in names:
            setattr(module, name, switch(getattr(module, name)))
    for label, keys, whole in values(given):
        for name in sorted(used & {*(given.off or used)}):
            off.add(name)
            without = measured(keys)
            changes[name][label] = without.loss(whole), without, whole
            off.clear()
            if given.json:
                print(json.dumps([label, name, whole, without]), flush=True)
        used.clear()
    header(
        "heuristic", "rows", "lose without it", "take twice as long", "the worst row, without it"
    )
    for name, found in changes.items():
        lost = sum(loss >= 1 for loss, _, _ in found.values())
        slower = sum(x.seconds > 2 * whole.seconds for _, x, whole in found.values())
        label, (_, without, whole) = max(found.items(), key=lambda item: item[1][0])
        worst = f"{label}: {without.value:.4g} for {whole.value:.4g}"
        line([name, len(found), lost, slower, worst])


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("part", choices=["values", "released", "ablation", "cascade"])
    arguments.add_argument("--kinds", nargs="+", default=KINDS, choices=KINDS)
    arguments.add_argument("--only", nargs="+", default=[""], help="parts of rows' labels")
    arguments.add_argument("--scales", nargs="+", type=float, default=[1], help="of the traps")
    arguments.add_argument("--seeds", nargs="+", type=int, default=[0], help="of the traps")
    arguments.add_argument("--off", nargs="+", help="switch off only these heuristics")
    arguments.add_argument("--checkout", type=Path, help="a released version, with its own .venv")
    arguments.add_argument("--json", action="store_true", help="print each run as a JSON line")
    given = arguments.parse_args()
    if given.part == "released" and not given.checkout:
        arguments.error("`released` needs --checkout")
    for objective in ("mov_constructive", "pov_constructive"):  # loads the compiled code
        swaylab.run(objective=objective, holdout=64)
    if given.part == "released":
        released(given)
    elif given.part == "ablation":
        ablation(given)
    elif given.part == "cascade":
        cascade(given)
    elif given.json:
        for label, _, measure in values(given):
            print(json.dumps([label, *measure]), flush=True)
    else:
        header("row", "value", "seconds", "ran out of effort")
        for label, _, (value, seconds, _, exhausted) in values(given):
            line([label, f"{value:.4g}", f"{seconds:.1f}", "yes" * exhausted])


if __name__ == "__main__":
    main()
