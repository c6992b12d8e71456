"""The race under other assumptions: each is a changed problem, or another attacker."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from swaylab.plugin.registry import make
from swaylab.problem import Problem
from swaylab.study.assembly.knowledge import Beliefs
from swaylab.study.audit.tipping import Tipping
from swaylab.study.planning import refusal
from swaylab.study.session import Session
from swaylab.support.errors import Unsuited

Changed = tuple[Session, Problem, list[str]]  # with notes on what blunted the change


class Variant(NamedTuple):
    """One other assumption. It is stored under `field`, by its factor or its name."""

    field: str
    key: float | str
    label: str
    change: Callable[[Session, Problem], Changed]
    most_work: float = math.inf

    def audited(self, session: Session, problem: Problem) -> dict[str, Any] | None:
        """The finding, with its `notes`. None if it is left out, which a note then explains."""
        own = Session(session.settings, session.listener)
        try:
            own, problem, notes = self.change(own, problem)
            tipping, more = self._found(own, problem)
        except Exception as error:  # a plugin that takes the race itself may fail on its variant
            session.shared.note(f"Left out: {self.label}, as {error}".rstrip(".") + ".")
            return None
        if tipping.drafted and not tipping.impossible:
            more.append("Only quick plans were tried, as full ones would take long.")
        return {"notes": [*notes, *more]} | tipping.report()

    def _found(self, session: Session, problem: Problem) -> tuple[Tipping, list[str]]:
        try:
            if reason := refusal(session.settings["solver"], problem.believed()):
                raise Unsuited(reason)
            return self._tipping(session, problem), []
        except Exception:
            solver = make("solver", "search")
            if solver == session.settings["solver"]:
                raise
        note = f"solver={session.settings.name('solver')} cannot take this, so search planned it."
        return self._tipping(_with(session, solver=solver), problem), [note]

    def _tipping(self, session: Session, problem: Problem) -> Tipping:
        tipping = Tipping(session, problem, f"Auditing {self.label}", 0.02, self.most_work)
        tipping.find()
        tipping.chart(4 * (self.field == "sensitivity"))
        return tipping


def variants(session: Session, problem: Problem) -> Iterator[Variant]:
    """Those that the settings ask for."""
    settings, factors = session.settings, session.settings["sensitivity"]
    if factors and problem.ignores_weights and not problem.moves.over_ties.any():
        session.shared.note(f"{_ignores(session)}, so sensitivity does not apply.")
        factors = ()
    for factor in factors:
        yield Variant("sensitivity", factor, f"spread × {factor:g}", partial(_spread, factor))
    for factor in settings["persuasion"]:
        yield Variant("persuasion", factor, f"persuasion × {factor:g}", partial(_yields, factor))
    if settings["yardsticks"]:
        yield Variant("yardsticks", "no_spread", "the race with no spread", _no_spread)
        # It needs many moves, each dear to plan, and on a poll a full plan hardly beats a draft.
        yield Variant("yardsticks", "blind", "an attacker who knows no ballots", _blind, 5e5)
        for name in ("degree", "random"):
            yield Variant("yardsticks", name, f"solver={name}", partial(_planned_by, name))


def _spread(factor: float, session: Session, problem: Problem) -> Changed:
    changed = problem.changed(weight_factor=factor)
    notes = [] if changed.world is problem.world else list(changed.world.laws.notes)
    if problem.ignores_weights:
        notes[:0] = [
            f"{_ignores(session)}, so the factor acts only on the ties that the lever adds."
        ]
    return session, changed, notes


def _yields(factor: float, session: Session, problem: Problem) -> Changed:
    chance = problem.world.chance * factor
    notes = ["Chances above 1 were cut to 1."] * bool((chance > 1).any())
    return session, problem.changed(chance=np.minimum(chance, 1)), notes


def _no_spread(session: Session, problem: Problem) -> Changed:
    if problem.moves.rewire:
        raise Unsuited("these moves act only through the spread")
    if not problem.ignores_weights:
        return session, problem.changed(weight_factor=0), []
    apart = problem.network.keeping(np.zeros(problem.network.arcs, bool))
    return session, problem.changed(network=apart), []


def _blind(session: Session, problem: Problem) -> Changed:
    knowledge = session.settings["knowledge"]
    if hasattr(knowledge, "ballots"):
        knowledge = replace(knowledge, ballots=0.0)
    elif problem.believed() is problem:
        knowledge = make("knowledge", "partial", ballots=0.0)
    else:
        raise Unsuited(f"knowledge={session.settings.name('knowledge')} has no option ballots")
    session = _with(session, knowledge=knowledge)
    return session, replace(problem, knowledge=Beliefs(session)), []


def _planned_by(name: str, session: Session, problem: Problem) -> Changed:
    return _with(session, solver=make("solver", name)), problem, []


def _with(session: Session, **parts: Any) -> Session:
    settings = session.settings
    return replace(session, settings=replace(settings, parts={**settings.parts, **parts}))


def _ignores(session: Session) -> str:
    return f"diffusion={session.settings.name('diffusion')} ignores the weights"
