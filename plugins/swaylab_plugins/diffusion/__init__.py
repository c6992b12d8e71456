"""How a message spreads."""

from swaylab import Plugin
from swaylab_plugins.diffusion.complex_contagion import ComplexContagion
from swaylab_plugins.diffusion.icm import IndependentCascade
from swaylab_plugins.diffusion.lt import LinearThreshold

PLUGINS: dict[str, type[Plugin]] = {
    "icm": IndependentCascade,
    "lt": LinearThreshold,
    "complex_contagion": ComplexContagion,
}
