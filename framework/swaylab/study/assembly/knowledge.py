"""Asks the run's knowledge what the attacker believes a world to be."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from swaylab.problem import Problem
from swaylab.study.session import Session
from swaylab.support.errors import Unsuited
from swaylab.world.checks import Checks
from swaylab.world.shuffle import shuffled
from swaylab.world.world import World


class Beliefs:
    """Each world is asked about once, as making another can take long."""

    def __init__(self, session: Session) -> None:
        self._session = session
        # None stands for the world itself, which as a value would keep its own key alive.
        self._believed = WeakKeyDictionary[World, World | None]()

    def __call__(self, problem: Problem) -> World:
        if problem.world not in self._believed:
            settings, context = self._session.settings, self._session.context("knowledge")
            answer = settings["knowledge"].believe(problem, context)
            world = Checks(settings, "knowledge").typed(answer, Problem).world
            if world is not problem.world and world.play:
                raise Unsuited("a game is defined only where both sides know the race")
            rng = self._session.context("shuffle").rng
            self._believed[problem.world] = None if world is problem.world else shuffled(world, rng)
        return self._believed[problem.world] or problem.world
