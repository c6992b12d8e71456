"""Simulate election control through social influence. This file is the whole public API."""

from swaylab.arrays import Array
from swaylab.ballots import Ballots, places
from swaylab.context import Context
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
from swaylab.network import Network
from swaylab.registry import make, plugins
