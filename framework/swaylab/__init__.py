"""Simulate election control through social influence. This file is the whole public API."""

from swaylab.support import startup as _startup  # noqa: F401

# isort: split
from swaylab.engine.jit import kernel
from swaylab.model.ballots import Ballots, places
from swaylab.model.campaign import Campaign
from swaylab.model.counting import Districts
from swaylab.model.edits import Lottery
from swaylab.model.estimates import Estimate
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.model.outcomes import Outcomes
from swaylab.model.problem import Plan, Problem
from swaylab.model.spread import LiveArcs, Simulation, Spread
from swaylab.plugin.hooks import hookimpl
from swaylab.plugin.interfaces import (
    Attack,
    Defense,
    Diffusion,
    Lever,
    NetworkSource,
    Objective,
    Plugin,
    Preferences,
    Rival,
    Rule,
    ScoringRule,
    Solver,
    Weights,
)
from swaylab.plugin.registry import make, plugins
from swaylab.report import write_report
from swaylab.store.audit import Audit
from swaylab.store.result import Result
from swaylab.store.sweep import Sweep
from swaylab.study.audit import audit
from swaylab.study.configs import register_configs
from swaylab.study.run import run
from swaylab.study.sweep.api import sweep
from swaylab.support.arrays import Array
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError, setting, unknown

__all__ = [
    "Array",
    "Attack",
    "Audit",
    "Ballots",
    "Campaign",
    "Context",
    "Defense",
    "Diffusion",
    "Districts",
    "Estimate",
    "Lever",
    "LiveArcs",
    "Lottery",
    "Moves",
    "Network",
    "NetworkSource",
    "Objective",
    "Outcomes",
    "Plan",
    "Plugin",
    "Preferences",
    "Problem",
    "Result",
    "Rival",
    "Rule",
    "ScoringRule",
    "Simulation",
    "Solver",
    "Spread",
    "SwaylabError",
    "Sweep",
    "Weights",
    "audit",
    "hookimpl",
    "kernel",
    "make",
    "places",
    "plugins",
    "register_configs",
    "run",
    "setting",
    "sweep",
    "unknown",
    "write_report",
]
