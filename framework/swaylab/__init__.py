"""Simulate election control through social influence. This file is the whole public API."""

from swaylab.support import startup as _startup  # noqa: F401

# isort: split
from swaylab.engine.jit import kernel
from swaylab.model.ballots import Ballots, places
from swaylab.model.election import Outcomes
from swaylab.model.estimates import Estimate
from swaylab.model.network import Network
from swaylab.model.problem import Plan, Problem
from swaylab.model.spread import LiveArcs, Simulation, Spread
from swaylab.plugin.hooks import hookimpl
from swaylab.plugin.interfaces import (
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
