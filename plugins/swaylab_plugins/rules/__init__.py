"""How ballots are counted."""

from swaylab import Plugin
from swaylab_plugins.rules.districts import ByDistrict
from swaylab_plugins.rules.instant_runoff import InstantRunoff
from swaylab_plugins.rules.pairwise import Copeland, Maximin
from swaylab_plugins.rules.plurality import Plurality
from swaylab_plugins.rules.positional import Approval, Borda, Scoring, Veto
from swaylab_plugins.rules.proportional import DHondt, LargestRemainder, SainteLague
from swaylab_plugins.rules.runoff import Runoff
from swaylab_plugins.rules.stv import SingleTransferableVote

PLUGINS: dict[str, type[Plugin]] = {
    "plurality": Plurality,
    "borda": Borda,
    "veto": Veto,
    "approval": Approval,
    "scoring": Scoring,
    "copeland": Copeland,
    "maximin": Maximin,
    "runoff": Runoff,
    "instant_runoff": InstantRunoff,
    "districts": ByDistrict,
    "dhondt": DHondt,
    "sainte_lague": SainteLague,
    "largest_remainder": LargestRemainder,
    "stv": SingleTransferableVote,
}
