"""What a reached voter does to their ballot."""

from swaylab import Plugin
from swaylab_plugins.attacks.abstain import Abstain
from swaylab_plugins.attacks.graded import Graded
from swaylab_plugins.attacks.shift import Extreme, Shift

PLUGINS: dict[str, type[Plugin]] = {
    "shift": Shift,
    "extreme": Extreme,
    "abstain": Abstain,
    "graded": Graded,
}
