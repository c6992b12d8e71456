"""Where networks come from."""

from swaylab import Plugin
from swaylab_plugins.files.source import as_path
from swaylab_plugins.networks import graphs
from swaylab_plugins.networks.file import NetworkFile
from swaylab_plugins.networks.generated import (
    BarabasiAlbert,
    Communities,
    ErdosRenyi,
    WattsStrogatz,
)
from swaylab_plugins.networks.presets import Facebook, Irvine, Netscience, Polblogs

PLUGINS: dict[str, type[Plugin]] = {
    "communities": Communities,
    "file": NetworkFile,
    "erdos_renyi": ErdosRenyi,
    "barabasi_albert": BarabasiAlbert,
    "watts_strogatz": WattsStrogatz,
    "netscience": Netscience,
    "facebook": Facebook,
    "polblogs": Polblogs,
    "irvine": Irvine,
}


def adapt(value: object) -> Plugin | None:
    """The source for a path, a graph, a table or a matrix; None for anything else."""
    path = as_path(value)
    return NetworkFile(path) if path else graphs.adapt(value)
