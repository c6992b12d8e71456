"""How the attacker picks moves."""

from swaylab import Plugin
from swaylab_plugins.solvers.baselines import Degree, PageRank, Random
from swaylab_plugins.solvers.enumerate_threshold import EnumerateThreshold
from swaylab_plugins.solvers.fixed import Fixed
from swaylab_plugins.solvers.greedy import Greedy
from swaylab_plugins.solvers.milp import Gurobi, Highs
from swaylab_plugins.solvers.ris import Ris
from swaylab_plugins.solvers.search import Search

PLUGINS: dict[str, type[Plugin]] = {
    "search": Search,
    "greedy": Greedy,
    "enumerate_threshold": EnumerateThreshold,
    "highs": Highs,
    "gurobi": Gurobi,
    "ris": Ris,
    "degree": Degree,
    "pagerank": PageRank,
    "random": Random,
    "fixed": Fixed,
}
