"""What the attacker can buy."""

from swaylab import Plugin
from swaylab_plugins.levers.seeds import Messages, Seeds
from swaylab_plugins.levers.ties import AddTies, CutTies

PLUGINS: dict[str, type[Plugin]] = {
    "seeds": Seeds,
    "messages": Messages,
    "add_ties": AddTies,
    "cut_ties": CutTies,
}
