"""Why a solver may refuse a problem."""

from __future__ import annotations

from swaylab import Problem

NO_LIVE_GRAPHS = "it needs live graphs, and this diffusion can only be simulated"


def not_linear(problem: Problem) -> str | None:
    """Why the objective is not a known function of leads that add up over reached voters."""
    if not problem.live_arcs:
        return NO_LIVE_GRAPHS
    if problem.election.leads is None:
        return "it needs a rule that gives points by place"
    if problem.objective.measure is None:
        return "it needs a MOV or POV objective"
    return None


def not_monotone(problem: Problem) -> str | None:
    """As `not_linear`, or why reaching one more voter might hurt the attacker."""
    leads = problem.election.leads
    if leads is not None and (leads.effects < -leads.tie).any():
        return "with this attack and rule, reaching a voter can hurt the attacker"
    return not_linear(problem)
