"""The race with other spreading probabilities."""

from __future__ import annotations

from collections.abc import Iterator

from swaylab.problem import Problem
from swaylab.study.session import Session


def variations(session: Session, problem: Problem) -> Iterator[tuple[float, Problem, list[str]]]:
    """Each factor of `sensitivity`, the problem with it, and notes on what blunted it."""
    factors, notes = session.settings["sensitivity"], []
    if factors and problem.ignores_weights:
        ignores = f"diffusion={session.settings.name('diffusion')} ignores the weights"
        if not problem.moves.over_ties.any():
            session.context("diffusion").note(f"{ignores}, so sensitivity does not apply.")
            return
        notes = [f"{ignores}, so the factor acts only on the ties that the lever adds."]
    for factor in factors:
        changed = problem.changed(weight_factor=factor)
        own = [] if changed.world is problem.world else changed.world.laws.notes
        yield factor, changed, [*notes, *own]
