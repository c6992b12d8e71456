"""Simulate election control through social influence. This file is the whole public API."""

from swaylab.support import startup as _startup  # noqa: F401

# isort: split
from swaylab.api.calls import audit, build_problem, fit, run
from swaylab.api.objects import Audit, Fit, Result, Sweep, write_report
from swaylab.api.sweeping import sweep
from swaylab.config.groups import register_configs
from swaylab.election.counting import Districts
from swaylab.engine.jit import kernel
from swaylab.influence.gains import Gains
from swaylab.model.ballots import Ballots, places
from swaylab.model.campaign import Campaign
from swaylab.model.dynamics import Start
from swaylab.model.estimates import Estimate
from swaylab.model.events import Event, Progress
from swaylab.model.games import Game, Mix
from swaylab.model.lottery import Lottery
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.model.observed import Observed
from swaylab.model.outcomes import Outcomes
from swaylab.model.process import Process, Step
from swaylab.model.spread import LiveArcs, Simulation, Spread
from swaylab.model.ties import Ties
from swaylab.model.worlds import Factors, Worlds
from swaylab.plugin.hooks import hookimpl
from swaylab.plugin.interfaces import (
    Attack,
    Defense,
    Diffusion,
    Dynamics,
    Evidence,
    Knowledge,
    Lever,
    NetworkSource,
    Objective,
    Plugin,
    Preferences,
    Reaction,
    Rival,
    Rule,
    ScoringRule,
    Solver,
    Uncertainty,
    Weights,
)
from swaylab.plugin.registry import make, plugins
from swaylab.problem import Plan, Problem
from swaylab.support.arrays import Array
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError, setting, unknown
from swaylab.support.interrupts import Clock
from swaylab.world.world import World

__all__ = [
    "Array",
    "Attack",
    "Audit",
    "Ballots",
    "Campaign",
    "Clock",
    "Context",
    "Defense",
    "Diffusion",
    "Districts",
    "Dynamics",
    "Estimate",
    "Event",
    "Evidence",
    "Factors",
    "Fit",
    "Gains",
    "Game",
    "Knowledge",
    "Lever",
    "LiveArcs",
    "Lottery",
    "Mix",
    "Moves",
    "Network",
    "NetworkSource",
    "Objective",
    "Observed",
    "Outcomes",
    "Plan",
    "Plugin",
    "Preferences",
    "Problem",
    "Process",
    "Progress",
    "Reaction",
    "Result",
    "Rival",
    "Rule",
    "ScoringRule",
    "Simulation",
    "Solver",
    "Spread",
    "Start",
    "Step",
    "SwaylabError",
    "Sweep",
    "Ties",
    "Uncertainty",
    "Weights",
    "World",
    "Worlds",
    "audit",
    "build_problem",
    "fit",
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
