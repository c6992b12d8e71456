"""Where networks come from."""

from swaylab import Plugin
from swaylab_plugins.networks.generated import (
    BarabasiAlbert,
    Communities,
    ErdosRenyi,
    WattsStrogatz,
)

PLUGINS: dict[str, type[Plugin]] = {
    "communities": Communities,
    "erdos_renyi": ErdosRenyi,
    "barabasi_albert": BarabasiAlbert,
    "watts_strogatz": WattsStrogatz,
}


def adapt(value: object) -> Plugin | None:
    return None
