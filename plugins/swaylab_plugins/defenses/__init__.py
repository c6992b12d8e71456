"""Whom to protect, or which policy to apply."""

from swaylab import Plugin
from swaylab_plugins.defenses.best_response import BestResponse
from swaylab_plugins.defenses.equilibrium import Equilibrium
from swaylab_plugins.defenses.policies import ForwardLimit, Friction, Literacy
from swaylab_plugins.defenses.simple import Degree, Fixed, NoDefense, Random
from swaylab_plugins.defenses.takedown import Takedown

PLUGINS: dict[str, type[Plugin]] = {
    "none": NoDefense,
    "random": Random,
    "degree": Degree,
    "best_response": BestResponse,
    "equilibrium": Equilibrium,
    "fixed": Fixed,
    "friction": Friction,
    "forward_limit": ForwardLimit,
    "literacy": Literacy,
    "takedown": Takedown,
}
