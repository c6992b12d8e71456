"""Simulate election control through social influence. This file is the whole public API."""

from swaylab.arrays import Array
from swaylab.ballots import Ballots, places
from swaylab.context import Context
from swaylab.election import Outcomes
from swaylab.errors import SwaylabError, unknown
from swaylab.hooks import hookimpl
from swaylab.interfaces import (
    Attack,
    Campaign,
    Defense,
    Diffusion,
    NetworkSource,
    Objective,
    Plugin,
    Preferences,
    Rule,
    ScoringRule,
    Solver,
    Weights,
)
from swaylab.jit import kernel
from swaylab.network import Network
from swaylab.problem import Plan, Problem
from swaylab.registry import make, plugins
from swaylab.report import write_report
from swaylab.result import Estimate, Result
from swaylab.spread import LiveArcs, Simulation, Spread
from swaylab.study.audit import Audit, audit
from swaylab.study.run import run

__all__ = [
    "Array",
    "Attack",
    "Audit",
    "Ballots",
    "Campaign",
    "Context",
    "Defense",
    "Diffusion",
    "Estimate",
    "LiveArcs",
    "Network",
    "NetworkSource",
    "Objective",
    "Outcomes",
    "Plan",
    "Plugin",
    "Preferences",
    "Problem",
    "Result",
    "Rule",
    "ScoringRule",
    "Simulation",
    "Solver",
    "Spread",
    "SwaylabError",
    "Weights",
    "audit",
    "hookimpl",
    "kernel",
    "make",
    "places",
    "plugins",
    "run",
    "unknown",
    "write_report",
]
