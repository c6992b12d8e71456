"""Contract checks for plugin authors: `swaylab.testing.check(MyPlugin())`, in any test runner."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from swaylab.model.ballots import Ballots
from swaylab.model.election import Election
from swaylab.model.network import Network
from swaylab.model.problem import Problem
from swaylab.plugin import options
from swaylab.plugin.interfaces import KINDS, NetworkSource, Plugin, Preferences
from swaylab.study.audit import Success
from swaylab.study.run import execute
from swaylab.study.scene import Scene
from swaylab.study.settings import resolve
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError

__all__ = ["check"]


def check(plugin: Plugin, **keys: Any) -> None:
    """Raise AssertionError, with the reason, if the plugin breaks the contract of its kind.

    It is tried in a small election with four candidates and some short and empty ballots. `keys`
    change that election, as in `swaylab.run`, for a plugin that needs something else.
    """
    kinds = [kind for kind, base in KINDS.items() if isinstance(plugin, base)]
    try:
        _require(len(kinds) == 1, "it must be an instance of exactly one kind of plugin")
        _common(plugin, kinds[0])
        small = {"network": _Village(), "weights.p": 0.4, "preferences": _Voters(), "budget": 2}
        if "weights" in (*keys, *kinds):
            del small["weights.p"]
        keys = small | {"scenarios": 70, "holdout": 130} | keys | {kinds[0]: plugin}
        if not getattr(plugin, "has_scores", True):
            keys.setdefault("objective", Success(True))
        _repeatable(keys)
        if particular := _PARTICULAR.get(kinds[0]):
            scene = Scene(resolve(keys))
            particular(plugin, scene, scene.problem())
    except SwaylabError as error:
        raise AssertionError(f"{type(plugin).__name__} breaks its contract: {error}") from None


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise SwaylabError(otherwise + ".")


def _common(plugin: Plugin, kind: str) -> None:
    cls = type(plugin)
    declared = set(vars(cls).get("__annotations__", ()))
    fields = set(getattr(cls, "__dataclass_fields__", ()))
    _require(declared <= fields, "it must be a dataclass, so that its fields are options")
    written = cls.__doc__ and not cls.__doc__.startswith(cls.__name__ + "(")
    _require(written, "it needs a docstring, which is its help")
    stored = options.describe(plugin)
    rebuilt = options.build(cls, kind, cls.__name__, stored)
    same = all(np.array_equal(getattr(plugin, name), getattr(rebuilt, name)) for name in stored)
    _require(same, "its options must survive being stored in a result and read back")


def _repeatable(keys: dict[str, Any]) -> None:
    """A whole run checks the shape of every answer. Two runs must agree."""
    first, second = (
        execute(resolve(keys | {"threads": threads}), None, with_figures=False).to_dict()
        | {"seconds": None}
        for threads in (1, 2)
    )
    _require(first == second, "two runs differ: draw only from the generator or keys given")


def _diffusion(plugin: Any, scene: Scene, problem: Problem) -> None:
    keys, first, nobody = np.array([5, 6, 7], np.uint64), np.array([0]), np.zeros(0, int)
    together = problem.sample._reach(first, nobody, keys)
    apart = [problem.sample._reach(first, nobody, keys[i : i + 1])[0] for i in (2, 1, 0)]
    _require(np.array_equal(together, apart[::-1]), "a key must give the same scenarios each time")
    _require((~together[:, 0] == 0).all(), "a seed is reached in every scenario")

    def last_is_reached(tails: list[int], protected: list[int]) -> bool:
        line = Network.from_edges("abc", tails, [tail + 1 for tail in tails], directed=True)
        spread = plugin.prepare(line, np.ones(line.arcs), Context())
        words = spread.reach(first, np.array(protected, int), keys)
        _require(not words[:, protected].any(), "a protected voter is never reached")
        return bool(words[:, 2].any())

    blocked = not last_is_reached([0, 1], [1]) or last_is_reached([], [])
    _require(blocked, "a protected voter passes nothing on")


def _attack(plugin: Any, scene: Scene, problem: Problem) -> None:
    for objective in (Success(True), Success(False)):
        for target in scene.standings["scores"]:
            parts = {**scene.settings.parts, "objective": objective}
            values = {**scene.settings.values, "target": target}
            Scene(replace(scene.settings, parts=parts, values=values)).problem()


def _rule(plugin: Any, scene: Scene, problem: Problem) -> None:
    rng, candidates = np.random.default_rng(0), len(scene.standings["scores"])
    before, after = (_rankings(rng, 15, candidates) for _ in range(2))
    election = Election(plugin, before, after, 0, True)
    reached = rng.random((8, 15)) < 0.5
    batch = election.outcomes(np.concatenate([election.counts(row) for row in reached]))
    for index, row in enumerate(reached):
        edited = np.where(row[:, None], after, before)
        recount = Election(plugin, edited, edited, 0, True).before
        same = np.allclose(batch.scores[index], recount.scores[0], equal_nan=True)
        same &= batch.success[index] == recount.success[0]
        _require(same, "adding up its tally over ballots must give the same as a recount")
    tallies = np.asarray(np.ones((1, len(before))) @ plugin.tally(before), float)
    if not plugin.has_scores:
        _require(plugin.winners(tallies, before).any(), "somebody must be able to win")
    if plugin.additive:
        scores = plugin.scores(tallies, before)
        _require(np.array_equal(scores, tallies), "an additive rule's scores are its tallies")


def _objective(plugin: Any, scene: Scene, problem: Problem) -> None:
    _require(isinstance(plugin.constructive, bool), "`constructive` must be True or False")
    for outcomes in problem.sample.compare([[], [0, 1], problem.eligible]):
        values = problem.values(outcomes)
        if plugin.measure:
            same = np.array_equal(values, getattr(outcomes, plugin.measure))
            _require(same, f"its values are not the '{plugin.measure}' that `measure` promises")
        if not plugin.needs_margin:
            problem.values(replace(outcomes, margin=values * np.nan, gain=values * np.nan))


def _solver(plugin: Any, scene: Scene, problem: Problem) -> None:
    for changed in (
        problem,
        problem.changed(budget=0),
        problem.changed(budget=problem.network.voters),
        problem.changed(protected=np.asarray(scene.solve(problem).seeds)[:1]),
    ):
        plan = scene.solve(changed)
        if changed.budget > 2 or len(changed.eligible) > 30:
            continue
        plans = [
            c for size in range(changed.budget + 1) for c in combinations(changed.eligible, size)
        ]
        best = max(map(changed.value, changed.sample.compare(plans))) - 1e-9
        _require(plan.bound is None or plan.bound >= best, "a plan beats its bound")
        optimal = changed.sample.value(plan.seeds) >= best
        _require(optimal or plan.status != "optimal", "a plan beats the one that it calls optimal")


def _defense(plugin: Any, scene: Scene, problem: Problem) -> None:
    for budget in (0, 1, problem.network.voters + 1):
        parts = {**scene.settings.parts, "defense": replace(plugin, budget=budget)}
        Scene(replace(scene.settings, parts=parts)).protect(problem)


# For networks, weights and preferences, a repeatable run is the whole contract.
_PARTICULAR: dict[str, Callable[[Any, Scene, Problem], None]] = {
    "diffusion": _diffusion,
    "attack": _attack,
    "rule": _rule,
    "objective": _objective,
    "solver": _solver,
    "defense": _defense,
}


def _rankings(rng: np.random.Generator, voters: int, candidates: int) -> Any:
    rankings = rng.permuted(np.tile(np.arange(candidates), (voters, 1)), axis=1)
    lengths = np.resize([candidates, 1, candidates, 2, candidates, 0], voters)
    return np.where(np.arange(candidates) < lengths[:, None], rankings, -1)


@dataclass(frozen=True)
class _Village(NetworkSource):
    def load(self, context: Context) -> Network:
        tails, heads = np.nonzero(np.random.default_rng(1).random((24, 24)) < 0.1)
        columns = {"weight": np.linspace(0, 1, len(tails))}
        ids = [f"v{voter}" for voter in range(24)]
        return Network.from_edges(ids, tails, heads, directed=True, columns=columns)


@dataclass(frozen=True)
class _Voters(Preferences):
    def ballots(self, network: Network, context: Context) -> Ballots:
        return Ballots(tuple("ABCD"), _rankings(context.rng, network.voters, 4))
