"""Contract checks for plugin authors: `swaylab.testing.check(MyPlugin())`, in any test runner."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from swaylab.config.settings import resolve
from swaylab.election.counting import Count
from swaylab.election.edits import Edits
from swaylab.election.election import Election
from swaylab.influence.dynamics.initial import InitialBallots
from swaylab.influence.dynamics.simulator import run_rounds
from swaylab.influence.events import events_of
from swaylab.influence.scoring import Trial
from swaylab.influence.weights import seeds_alone
from swaylab.model.ballots import Ballots
from swaylab.model.campaign import Campaign
from swaylab.model.dynamics import Start
from swaylab.model.lottery import Lottery, branches
from swaylab.model.network import Network
from swaylab.model.process import Process
from swaylab.plugin import options
from swaylab.plugin.interfaces import KINDS, NetworkSource, Plugin, Preferences
from swaylab.problem import Problem
from swaylab.study.assembly.problem import build
from swaylab.study.audit.execute import Success
from swaylab.study.fit import execute as fits
from swaylab.study.planning import protect, solve
from swaylab.study.run.execute import execute
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError
from swaylab.world.attacks import lottery

__all__ = ["check"]


def check(plugin: Plugin, **keys: Any) -> None:
    """Raise AssertionError, with the reason, if the plugin breaks the contract of its kind.

    It is tried in a small election with four candidates and some short and empty ballots. Its
    voters are v0 to v23, with the attribute `community`, and its edges have a `weight` and a
    `time`. `keys` change that election, as in `swaylab.run`, for a plugin that needs something
    else.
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
            session = Session(resolve(keys))
            particular(plugin, session, build(session).problem)
    except SwaylabError as error:
        raise AssertionError(f"{type(plugin).__name__} breaks its contract: {error}") from None


def _require(holds: object, otherwise: str) -> None:
    if not holds:
        raise SwaylabError(otherwise + ".")


def _common(plugin: Plugin, kind: str) -> None:
    cls = type(plugin)
    declared = options.own_annotations(cls)
    fields = set(getattr(cls, "__dataclass_fields__", ()))
    _require(declared <= fields, "it must be a dataclass, so that its fields are options")
    written = cls.__doc__ and not cls.__doc__.startswith(cls.__name__ + "(")
    _require(written, "it needs a docstring, which is its help")
    stored = options.describe(plugin)
    rebuilt = options.build(cls, kind, cls.__name__, stored)
    same = all(
        np.array_equal(*(_anchored(options.value_of(x, name)) for x in (plugin, rebuilt)))
        for name in stored
    )
    _require(same, "its options must survive being stored in a result and read back")


def _anchored(value: Any) -> Any:
    """A run reads a path as an absolute one, which names the same file."""
    if isinstance(value, list | tuple):
        return list(map(_anchored, value))
    return Path(value).expanduser().absolute() if isinstance(value, os.PathLike) else value


def _repeatable(keys: dict[str, Any]) -> None:
    """A whole run checks the shape of every answer. Two runs must agree, voter by voter."""
    first, second = (
        execute(resolve(keys | {"threads": threads}), None, with_figures=True).to_dict()
        | {"seconds": None}
        for threads in (1, 2)
    )
    _require(first == second, "two runs differ: draw only from the generator or keys given")


def _diffusion(plugin: Any, session: Session, problem: Problem) -> None:
    if problem.world.dynamics:
        _dynamics(plugin, problem)
        return
    keys, network = np.array([5, 6, 7], np.uint64), problem.network

    def reached(problem: Problem, seeds: list[int], keys: Array = keys) -> Array:
        sample = problem.sample.on(seeds_alone(problem.world))
        return sample.scoring.reached(Trial(sample.world, np.array(seeds, int), keys)).messages[0]

    together, apart = (
        reached(problem, [0]),
        [reached(problem, [0], key) for key in keys[::-1, None]],
    )
    same = np.array_equal(together, np.concatenate(apart[::-1]))
    _require(same, "a key must give the same scenarios each time")
    _require((~together[:, 0] == 0).all(), "a seed is reached in every scenario")
    if isinstance(problem.world.spread, Process):  # a shortcut must not be another model
        *_, last = problem.sample.frames([0], [0])
        whole = next(problem.sample.frames([0], ()))
        _require(np.array_equal(last, whole), "it must end alike at once and step by step")

    # In the election's own network, as the plugin may read its attributes: a line of three voters.
    def last_is_reached(tails: list[int], protected: list[int]) -> bool:
        ends = np.array(tails, int), np.array(tails, int) + 1
        line = Network.from_edges(network.ids, *ends, directed=True, attributes=network.attributes)
        world = replace(problem.world, campaign=replace(problem.world.campaign, network=line))
        world = replace(world, unscaled=np.ones(line.arcs), protected=np.array(protected, np.int32))
        return bool(
            reached(
                problem.on(world.knowing(offered=problem.moves, election=problem.election)), [0]
            )[:, 2].any()
        )

    if network.voters > 2:
        blocked = not last_is_reached([0, 1], [1]) or last_is_reached([], [])
        _require(blocked, "a protected voter passes nothing on")
    if problem.world.spread.needs_seeds:
        unseeded = reached(problem, []).any()
        _require(not unseeded, "with `needs_seeds`, nobody is reached without a seed")


def _dynamics(plugin: Any, problem: Problem) -> None:
    """Every run checks that zealots, the protected and non-voters stay as they are."""
    world, key = problem.changed(protected=[1]).world, np.uint64(5)
    initial, plans = InitialBallots(world), [world.eligible[:size] for size in range(64)]
    ties = initial.law.ties

    def started(plans: list[Array]) -> Start:
        bits = np.uint64(1) << np.arange(len(plans), dtype=np.uint64)
        events = events_of(world, np.concatenate(plans), bits.repeat(list(map(len, plans))))
        start = initial.start(events, ties, key, initial.drawn(key), plans)
        return replace(start, steps=initial.law.steps)

    def final(start: Start, draws: Any, *stops: int) -> Array:
        own = replace(start, steps=0, memory={})
        for steps in (*stops, start.steps):
            own = replace(own, done=own.steps, steps=steps)
            table, ballots = run_rounds(plugin, own, draws, own.table, draws is not None)
            own = replace(own, table=table, latest=ballots)
        return np.asarray(table[ballots])

    def drawn() -> Any:
        return plugin.draw(ties, np.random.default_rng(0))

    whole = final(start := started(plans), draws := drawn())
    again = final(start, drawn() if isinstance(draws, np.random.Generator) else draws)
    _require(
        np.array_equal(whole, again), "`run` must use no chance but its draws, and spare those"
    )
    unmoved = np.array_equal(final(replace(start, steps=0), drawn()), start.rankings())
    _require(unmoved, "it must run `start.steps` rounds, and so change nothing in 0")
    other = started([plans[9], *plans[:0:-1]])
    lone = started([plans[9]] * 64)
    apart = np.array_equal(final(other, drawn())[:, 0], final(lone, drawn())[:, 0])
    if not isinstance(draws, np.random.Generator):
        resumed = np.array_equal(whole, final(start, draws, start.steps // 2))
        _require(resumed, "it must end alike if it is stopped halfway, and asked again")
    if draws is None:
        apart &= np.array_equal(final(start.lanes(slice(2, 3)), None), whole[:, 2:3])
    _require(apart, "a lane must not depend on the others, nor without draws on their number")
    if plugin.copies:
        held = (whole[:, None] == start.rankings()[None]).all(axis=3).any(axis=1)
        _require(plugin.averages and held.all(), "it does not only copy ballots, as `copies` says")


def _evidence(plugin: Any, session: Session, problem: Problem) -> None:
    if plugin.observed(problem.network, Context()) is not None:
        fits.execute(session.settings, None)  # it checks what was observed


def _attack(plugin: Any, session: Session, problem: Problem) -> None:
    for objective in (Success(True), Success(False)):
        for target in problem.election.campaign.candidates:
            parts = {**session.settings.parts, "objective": objective}
            values = {**session.settings.values, "target": target}
            built = build(Session(replace(session.settings, parts=parts, values=values)))
            if getattr(plugin, "anonymous", False):
                _anonymous(session, built.problem.election.campaign)


def _anonymous(session: Session, campaign: Campaign) -> None:
    some, one = np.arange(campaign.network.voters)[::-2], np.ones(())
    whole, part = (
        branches(lottery(session, campaign, one, campaign.rankings[rows], rows), divisible=False)
        for rows in (np.arange(campaign.network.voters), some)
    )
    for every, own in zip(whole, part, strict=True):
        chances = np.broadcast_to(every.high - every.low, len(every.rankings))[some]
        same = (chances == own.high - own.low).all() and (
            every.rankings[some] == own.rankings
        ).all()
        _require(same, "it is not `anonymous`, as it says")


def _rule(plugin: Any, session: Session, problem: Problem) -> None:
    rng, candidates = np.random.default_rng(0), len(problem.election.campaign.candidates)
    voters, rule = problem.network.voters, problem.election.rule
    before, after = (_rankings(rng, voters, candidates) for _ in range(2))
    campaign = replace(problem.election.campaign, target=0, constructive=True)
    election = Election(rule, Edits.none(before).then(lambda *_: Lottery((1, after))), campaign)
    reached = rng.random((8, voters)) < 0.5
    batch = election.outcomes(np.concatenate([election.counts(row) for row in reached]))
    for index, row in enumerate(reached):
        edited = np.where(row[:, None], after, before)
        recount = Election(rule, Edits.none(edited), campaign).before
        same = np.allclose(batch.scores[index], recount.scores[0], equal_nan=True)
        same &= batch.success[index] == recount.success[0]
        _require(same, "adding up its tally over ballots must give the same as a recount")
    tallies = np.asarray(np.ones((1, len(before))) @ plugin.tally(before), float)
    if not plugin.has_scores:
        count = Count(plugin, before)
        always, ever = count.elected(tallies)
        _require(ever.any(), "somebody must be able to win")
        _require((ever >= always).all(), "one who is elected under every tie-break is under some")
        for aim, wanted in ((True, always), (False, ~ever)):
            said = [count.succeeds(tallies, None, x, aim)[0] for x in range(candidates)]
            _require(said == wanted[0].tolist(), "`succeeds` must agree with `elected`")
    if election.count.additive:
        scores = plugin.scores(tallies, before)
        _require(np.array_equal(scores, tallies), "an additive rule's scores are its tallies")


def _objective(plugin: Any, session: Session, problem: Problem) -> None:
    _require(isinstance(plugin.constructive, bool), "`constructive` must be True or False")
    for outcomes in problem.sample.compare([[], [0, 1], problem.eligible]):
        values = problem.values(outcomes)
        if plugin.measure:
            same = np.array_equal(values, getattr(outcomes, plugin.measure))
            _require(same, f"its values are not the '{plugin.measure}' that `measure` promises")
        if not plugin.needs_margin:
            problem.values(replace(outcomes, margin=values * np.nan, gain=values * np.nan))


def _solver(plugin: Any, session: Session, problem: Problem) -> None:
    for changed in (
        problem,
        problem.changed(budget=0),
        problem.changed(budget=problem.network.voters),
        problem.changed(protected=problem.moves.seeded(solve(session, problem).seeds)[:1]),
    ):
        plan = solve(session, changed)
        if changed.most > 2 or len(changed.eligible) > 30:
            continue
        sets = (c for size in range(changed.most + 1) for c in combinations(changed.eligible, size))
        plans = [moves for moves in sets if changed.room(moves) >= 0]
        best = max(map(changed.value, changed.sample.compare(plans))) - 1e-9
        _require(plan.bound is None or plan.bound >= best, "a plan beats its bound")
        optimal = changed.sample.value(plan.seeds) >= best
        _require(optimal or plan.status != "optimal", "a plan beats the one that it calls optimal")


def _lever(plugin: Any, session: Session, problem: Problem) -> None:
    moves = problem.moves
    _require(len(problem.eligible), "it must offer a move; give `check` an election where it does")
    names = {tuple(move.values()) for move in moves.describe(np.arange(len(moves)))}
    _require(len(names) == len(moves), "no two moves may have the same labels")
    words = plugin.verb, plugin.noun, plugin.plural or "s"
    _require(all(isinstance(word, str) and word for word in words), "its words must be text")
    solve(session, problem.changed(budget=1, protected=[0]))
    _attack(plugin, session, problem)  # it must cope with every aim


def _rival(plugin: Any, session: Session, problem: Problem) -> None:
    _attack(plugin, session, problem)  # it must cope with every aim
    for name in problem.election.campaign.candidates:
        parts = {**session.settings.parts, "rival": replace(plugin, message=f"for:{name}")}
        build(Session(replace(session.settings, parts=parts)))


def _defense(plugin: Any, session: Session, problem: Problem) -> None:
    for budget in (0, 1, problem.network.voters + 1):
        parts = {**session.settings.parts, "defense": replace(plugin, budget=budget)}
        protect(Session(replace(session.settings, parts=parts)), problem)


def _knowledge(plugin: Any, session: Session, problem: Problem) -> None:
    believed = problem.changed(protected=[0]).believed()
    same = believed.election.campaign.message == problem.election.campaign.message
    same &= set(believed.network.ids) == set(problem.network.ids)
    _require(same, "it must be the same race")
    solve(session, believed)


# For networks, weights and preferences, a repeatable run is the whole contract.
_PARTICULAR: dict[str, Callable[[Any, Session, Problem], None]] = {
    "diffusion": _diffusion,
    "evidence": _evidence,
    "attack": _attack,
    "lever": _lever,
    "rival": _rival,
    "rule": _rule,
    "objective": _objective,
    "knowledge": _knowledge,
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
        columns = {"weight": np.linspace(0, 1, len(tails)), "time": np.arange(len(tails)) % 7}
        ids = [f"v{voter}" for voter in range(24)]
        attributes = {"community": [str(voter % 3) for voter in range(24)]}
        return Network.from_edges(
            ids, tails, heads, directed=True, columns=columns, attributes=attributes
        )


@dataclass(frozen=True)
class _Voters(Preferences):
    def ballots(self, network: Network, context: Context) -> Ballots:
        return Ballots(tuple("ABCD"), _rankings(context.rng, network.voters, 4))
