"""Where ballots come from."""

from swaylab import Plugin
from swaylab_plugins.preferences.impartial import Impartial

PLUGINS: dict[str, type[Plugin]] = {"impartial": Impartial}
