"""The wider models on the narrow races: time against the plain run, and value against baselines."""

from __future__ import annotations

import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import swaylab
from common import header, line, parser, races

BASELINES = "greedy", "degree", "random"
UNCHANGED = "every seed costs 2", "deadline 50", "sure ties from outside"


def dressed(keys: dict[str, Any]) -> dict[str, Any]:
    """The race in memory, with made-up attributes and one more voter, who has no ties."""
    rng, context = np.random.default_rng(0), swaylab.Context()
    options = {kind: dict(keys[kind]) for kind in ("network", "preferences")}
    source, polled = (swaylab.make(kind, o.pop("plugin"), **o) for kind, o in options.items())
    network = source.load(context).with_isolated(["outside"])
    attributes = {
        "price": np.sqrt(1 + network.out_degrees).round(1),
        "approachable": rng.integers(2, size=network.voters),
        "district": rng.integers(15, size=network.voters),
    }
    texts = {name: tuple(map(str, values)) for name, values in attributes.items()}
    network = replace(network, attributes=texts)
    return keys | {"network": network, "preferences": polled.ballots(network, context)}


def models(keys: dict[str, Any], folder: Path) -> dict[str, dict[str, Any]]:
    network, ballots, budget = keys["network"], keys["preferences"], keys["budget"]
    rng, ids = np.random.default_rng(1), np.array(network.ids)
    hubs = ids[np.argsort(-network.out_degrees, kind="stable")].tolist()
    pairs = rng.choice(ids, (3000, 2))
    rows = [f"{tail},{head}" for tail, head in pairs if tail != head]
    (folder / "ties.csv").write_text("\n".join(["from,to", *rows]))
    wavering = swaylab.Ballots(
        ballots.candidates,
        np.vstack([ballots.rankings, ballots.rankings[:, [1, 0, 2, 3, 4]]]),
        ballots.voters * 2,
        np.repeat([0.8, 0.1], len(ballots.rankings)),
    )
    own, other = ("for", "against") if "constructive" in keys["objective"] else ("against", "for")
    rival = {"rival": {"plugin": "degree", "budget": 3}}
    messages = [f"{own}:A", f"{other}:B", f"{other}:C"]
    return {
        "plain": {},
        "every seed costs 2": {"lever.cost": 2, "budget": 2 * budget},
        "deadline 50": {"diffusion.steps": 50},
        "sure ties from outside": {"lever": {"plugin": "add_ties", "sources": ["outside"], "p": 1}},
        "chance 0.5": {"attack.chance": 0.5},
        "graded": {"attack": "graded"},
        "uncertain ballots": {"preferences": wavering},
        "deadline 2": {"diffusion.steps": 2},
        "deadline 5": {"diffusion.steps": 5},
        "priced by degree": {"lever.cost": "price", "budget": 2 * budget},
        "among half": {"lever.among": "approachable"},
        "15 districts": {"rule": {"plugin": "districts", "attribute": "district"}},
        "dhondt, 50 seats": {"rule": {"plugin": "dhondt", "seats": 50}},
        "rival at 3 hubs": rival,
        "warning at 3 hubs": {"defense": {"plugin": "degree", "budget": 3, "spreads": True}},
        "2 messages": {"lever": {"plugin": "messages", "messages": messages[:2]}},
        "3 messages": {"lever": {"plugin": "messages", "messages": messages}},
        "ties from 2 hubs": {"lever": {"plugin": "add_ties", "sources": hubs[:2], "p": 0.5}},
        "3,000 ties on offer": {
            "lever": {
                "plugin": "add_ties",
                "sources": hubs[:2],
                "ties": folder / "ties.csv",
                "p": 0.5,
            }
        },
        "cut ties, rival": {"lever": {"plugin": "cut_ties", "sources": hubs[3:6]}} | rival,
    }


def main() -> None:
    arguments = parser(__doc__)
    arguments.add_argument("--only", nargs="*", default=[""], help="parts of races' labels")
    arguments.add_argument("--models", nargs="*", default=[""], help="parts of models' names")
    arguments.add_argument("--quick", action="store_true", help="skip the baselines")
    arguments.add_argument("--cpu", action="store_true", help="one thread, by the processor's time")
    given = arguments.parse_args()
    clock = time.process_time if given.cpu else time.perf_counter
    baselines = () if given.quick else BASELINES
    header("race", "model", "× plain time", "search", *baselines)
    chosen = [race for part in given.only for race in races(given.data, part)]
    slowest, kept, behind = {}, {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for number, (label, keys, _) in enumerate(chosen):
            keys = dressed(keys) | ({"threads": 1} if given.cpu else {})
            for name, model in models(keys, Path(folder)).items():
                if name != "plain" and not any(part in name for part in given.models):
                    continue
                if not number:  # loads the compiled code
                    swaylab.run(**keys | model | {"budget": 2, "scenarios": 64, "holdout": 64})
                started = clock()
                value = swaylab.run(**keys | model).value.mean
                seconds = clock() - started
                if name == "plain":
                    plain_seconds, plain_value = seconds, value
                others = [swaylab.run(**keys | model, solver=s).value.mean for s in baselines]
                ratio, is_pov = seconds / plain_seconds, "pov" in label
                cells = (f"{x:.3f}" if is_pov else f"{x:.2f}" for x in (value, *others))
                line([label, name, f"{ratio:.1f}", *cells])
                slowest[name] = max(slowest.get(name, 0), ratio)
                if name in UNCHANGED:
                    kept[name] = min(kept.get(name, np.inf), value / plain_value)
                if others:
                    lag = (max(others) - value) / (1 if is_pov else max(*others, 1e-9))
                    behind[name] = max(behind.get(name, -np.inf), lag)
    header("model", "× plain time, at worst", "least share of plain", "most behind a baseline")
    for name, ratio in slowest.items():
        share = f"{kept[name]:.1%}" if name in kept else ""
        line([name, f"{ratio:.1f}", share, f"{max(behind[name], 0):.1%}" if behind else ""])


if __name__ == "__main__":
    main()
