"""How a message spreads, or how voters sway each other."""

from swaylab import Plugin
from swaylab_plugins.diffusion.complex_contagion import ComplexContagion
from swaylab_plugins.diffusion.contacts import Contacts
from swaylab_plugins.diffusion.icm import IndependentCascade
from swaylab_plugins.diffusion.lt import LinearThreshold
from swaylab_plugins.diffusion.opinions import FriedkinJohnsen, Majority, Voter

PLUGINS: dict[str, type[Plugin]] = {
    "icm": IndependentCascade,
    "lt": LinearThreshold,
    "complex_contagion": ComplexContagion,
    "contacts": Contacts,
    "voter": Voter,
    "majority": Majority,
    "friedkin_johnsen": FriedkinJohnsen,
}
