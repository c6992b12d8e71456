"""Why a solver may refuse a problem."""

from __future__ import annotations

from swaylab import Problem


def beyond_the_paper(problem: Problem) -> str | None:
    """Why the problem is more than seeds, live graphs and one sure edit for each voter."""
    stage, election = problem.stage, problem.election
    for holds, what in (
        (stage.steps is not None, "a deadline"),
        (election.contested, "a rival"),
        (stage.warns, "a warning"),
        (election.uncertain, "uncertain ballots"),
        (not election.edits.certain, "edits that are left to chance"),
        (len(stage.moves.sources), "voters who hold the message from the start"),
    ):
        if holds:
            return f"it cannot take {what}"
    return stage.no_course


def not_linear(problem: Problem) -> str | None:
    """Why the objective is not a known function of leads that add up over reached voters."""
    if reason := problem.stage.no_course:
        return reason
    if problem.election.leads is None:
        return "it needs a rule that gives points by place"
    if problem.objective.measure is None:
        return "it needs a MOV or POV objective"
    return None


def not_monotone(problem: Problem) -> str | None:
    """As `not_linear`, or why the attacker's own message might hurt it."""
    if problem.election.leads is not None and not problem.election.never_hurts:
        return "with this attack and rule, reaching a voter can hurt the attacker"
    return not_linear(problem)
