"""How the attacker picks seeds."""

from swaylab import Plugin
from swaylab_plugins.solvers.baselines import Degree, Fixed, PageRank, Random
from swaylab_plugins.solvers.enumerate_threshold import EnumerateThreshold
from swaylab_plugins.solvers.greedy import Greedy

PLUGINS: dict[str, type[Plugin]] = {
    "search": Greedy,
    "greedy": Greedy,
    "enumerate_threshold": EnumerateThreshold,
    "degree": Degree,
    "pagerank": PageRank,
    "random": Random,
    "fixed": Fixed,
}
