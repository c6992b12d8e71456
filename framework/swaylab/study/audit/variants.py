"""The race under other assumptions: each is a changed problem, or another attacker."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from swaylab.plugin.registry import make
from swaylab.problem import Problem
from swaylab.study.assembly.knowledge import Beliefs
from swaylab.study.audit.tipping import Tipping
from swaylab.study.planning import protect, refusal
from swaylab.study.session import Session
from swaylab.support.errors import PluginFault, SwaylabError, Unsuited, without_data

Changed = tuple[Session, Problem, list[str]]  # with notes on what blunted the change
_SLOW, _FEWER = 5000, 256  # the work for a scenario, beyond which a row plans on so few
_RANDOM_ORDERS = 9  # whose median is the yardstick `random`
_RANDOM_HOLDOUT = 512  # scenarios at most for each: the orders differ far more than those err


class Variant(NamedTuple):
    """One other assumption. It is stored under `field`, by its factor or its name.

    A solver that draws its plans at random is asked `repeats` times, and the median counts.
    """

    field: str
    key: float | str
    label: str
    change: Callable[[Session, Problem], Changed]
    most_work: float = math.inf
    repeats: int = 1
    plans: bool = True
    """False where the row is about a given way of choosing, and so takes no other row's plan."""

    def audited(self, session: Session, problem: Problem) -> Row | None:
        """The finding. None if it is refused, which a note then explains."""
        own = Session(session.settings, session.listener)
        try:
            own, problem, notes = self.change(own, problem)
            tipping, more = self._found(own, problem)
        except Exception as error:
            if not _is_refusal(error):
                error.add_note(f"This happened in the audit's row for {self.label}.")
                raise
            reason = without_data(str(error), session.settings.config())
            session.shared.note(f"Left out: {self.label}, as {reason}".rstrip(".") + ".")
            return None
        if tipping.drafted and not tipping.impossible:
            more.append("Only quick plans were tried, as full ones would take long.")
        return Row(self, tipping, [*notes, *more])

    def _found(self, session: Session, problem: Problem) -> tuple[Tipping, list[str]]:
        try:
            if reason := refusal(session.settings["solver"], problem.believed()):
                raise Unsuited(reason)
            return self._tipping(session, problem), []
        except Exception as error:  # if it is not the solver's, it comes up again under search
            solver = make("solver", "search")
            if solver == session.settings["solver"]:
                raise
            crash = f"crashed on this with {type(error).__name__}"
            what = "cannot take this" if _is_refusal(error) else crash
        note = f"solver={session.settings.name('solver')} {what}, so search planned it."
        return self._tipping(session.changed(solver=solver), problem), [note]

    def _tipping(self, session: Session, problem: Problem) -> Tipping:
        found = []
        if problem.sample.work > _SLOW and not problem.sample_given:
            problem = problem.changed(scenarios=min(problem.sample.count, _FEWER))
            if getattr(solver := session.settings["solver"], "validation", 0) is None:
                session = session.changed(solver=replace(solver, validation=_FEWER))
        for repeat in range(self.repeats):
            label, own = f"Auditing {self.label}", replace(session, repeat=repeat)
            found.append(
                tipping := Tipping(own, problem, label, 0.02, self.most_work, self.repeats == 1)
            )
            tipping.find()
            tipping.chart(4 * (self.field == "sensitivity"))
        return sorted(found, key=lambda x: (x.found is None, x.found))[self.repeats // 2]


class Row(NamedTuple):
    variant: Variant
    tipping: Tipping
    notes: list[str]


def pool(races: Sequence[Tipping], rows: Sequence[Row]) -> None:
    """Try each attack that was found in the races as set, and in the rows, until none helps."""
    givers = [*races, *(row.tipping for row in rows)]
    takers = [*races, *(row.tipping for row in rows if row.variant.plans)]
    while givers:
        giver = givers.pop()
        for taker in takers:
            if taker.adopt(giver):
                taker.find()
                givers.append(taker)


def variants(session: Session, problem: Problem, undefended: Problem) -> Iterator[Variant]:
    """Those that the settings ask for. `undefended` is the problem that the defense was given."""
    settings, factors = session.settings, session.settings["sensitivity"]
    if factors and problem.ignores_weights and not problem.moves.over_ties.any():
        session.shared.note(f"{_ignores(session)}, so sensitivity does not apply.")
        factors = ()
    for factor in factors:
        change = partial(_spread, factor, undefended)
        yield Variant("sensitivity", factor, f"spread × {factor:g}", change)
    for factor in settings["persuasion"]:
        yield Variant("persuasion", factor, f"persuasion × {factor:g}", partial(_yields, factor))
    if settings["yardsticks"]:
        yield Variant("yardsticks", "no_spread", "the race with no spread", _no_spread)
        # It needs many moves, each dear to plan, and on a poll a full plan hardly beats a draft.
        yield Variant("yardsticks", "blind", "an attacker who knows no ballots", _blind, 2e6)
        yield Variant("yardsticks", "degree", "solver=degree", _by_degree, plans=False)
        yield Variant(
            "yardsticks", "random", "solver=random", _at_random, repeats=_RANDOM_ORDERS, plans=False
        )


def _is_refusal(error: Exception) -> bool:
    return isinstance(error, SwaylabError) and not isinstance(error, PluginFault)


def _spread(factor: float, undefended: Problem, session: Session, problem: Problem) -> Changed:
    notes = []
    if problem.ignores_weights:
        notes = [f"{_ignores(session)}, so the factor acts only on the ties that the lever adds."]
    try:
        changed = problem.changed(weight_factor=factor)
    except Unsuited:  # the defense gave a spread that only the defense can make anew
        changed = undefended.changed(weight_factor=factor)
        defended = protect(session, changed)
        notes += [*changed.world.parts.notes, "The defense was applied anew to these weights."]
        return session, problem.on(defended.world if defended else changed.world).changed(), notes
    notes += [] if changed.world is problem.world else changed.world.parts.notes
    return session, changed, notes


def _yields(factor: float, session: Session, problem: Problem) -> Changed:
    chance = problem.world.chance * factor
    notes = ["Chances above 1 were cut to 1."] * bool((chance > 1).any())
    return session, problem.changed(chance=np.minimum(chance, 1)), notes


def _no_spread(session: Session, problem: Problem) -> Changed:
    if problem.moves.rewire:
        raise Unsuited("these moves act only through the spread")
    if not problem.ignores_weights:
        return session, problem.changed(weights=0, weight_factor=0), []
    apart = problem.network.keeping(np.zeros(problem.network.arcs, bool))
    return session, problem.changed(network=apart, weights=0), []


def _blind(session: Session, problem: Problem) -> Changed:
    knowledge = session.settings["knowledge"]
    if hasattr(knowledge, "ballots"):
        knowledge = replace(knowledge, ballots=0.0)
    elif problem.believed() is problem:
        knowledge = make("knowledge", "partial", ballots=0.0)
    else:
        raise Unsuited(f"knowledge={session.settings.name('knowledge')} has no option ballots")
    session = session.changed(knowledge=knowledge)
    return session, replace(problem, knowledge=Beliefs(session)), []


def _by_degree(session: Session, problem: Problem) -> Changed:
    return session.changed(solver=make("solver", "degree")), problem, []


def _at_random(session: Session, problem: Problem) -> Changed:
    count = min(session.settings["holdout"] or _RANDOM_HOLDOUT, _RANDOM_HOLDOUT)
    settings = replace(session.settings, values={**session.settings.values, "holdout": count})
    return replace(session, settings=settings).changed(solver=make("solver", "random")), problem, []


def _ignores(session: Session) -> str:
    return f"diffusion={session.settings.name('diffusion')} ignores the weights"
