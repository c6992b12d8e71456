"""Why a solver may refuse a problem or an option."""

from __future__ import annotations

from swaylab import Problem, SwaylabError


def check_limit(limit: float | None) -> None:
    if limit is not None and limit <= 0:
        raise SwaylabError(f"solver.time_limit must be above 0 seconds, or null, not {limit:g}.")


def beyond_the_paper(problem: Problem) -> str | None:
    """Why the problem is more than seeds, live graphs and one sure edit for each voter."""
    world, election = problem.world, problem.election
    if reason := world.why_no_coverage:
        return reason
    for holds, what in (
        (world.steps is not None, "a deadline"),
        (election.contested, "a rival"),
        (world.warns, "a warning"),
        (election.uncertain, "uncertain ballots"),
        (world.worlds, "uncertain worlds"),
        (election.draws.settled, "draws that are settled (rule.draws)"),
        (not election.edits.certain, "edits that are left to chance"),
        (election.edits.weighted, "voters who move other than one vote"),
        (len(world.moves.sources), "voters who hold the message from the start"),
    ):
        if holds:
            return f"it cannot take {what}"
    return None


def not_linear(problem: Problem) -> str | None:
    """Why the objective is not a known function of leads that add up over reached voters."""
    if reason := problem.world.why_no_coverage:
        return reason
    if problem.election.leads is None:
        return "it needs a rule that gives points by place"
    if problem.objective.measure is None:
        return "it needs a MOV or POV objective"
    return None


def not_monotone(problem: Problem) -> str | None:
    """As `not_linear`, or why the attacker's own message might hurt it."""
    if (reason := not_linear(problem)) or problem.election.never_hurts:
        return reason
    return "with this attack and rule, reaching a voter can hurt the attacker"
