"""An absurd number is refused by its key's name, before it can hang or overflow."""

import pytest

import swaylab
from swaylab.config.keys import TYPES
from swaylab.plugin import options
from swaylab.plugin.registry import installed


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"defense": {"plugin": "best_response", "rounds": 10**10}}, "defense.rounds"),
        ({"network": {"plugin": "watts_strogatz", "rewire": 1e-300}}, "network.rewire"),
        ({"lever": {"cost": 1e308}}, "lever.cost"),
        ({"budget": 10**400}, "budget"),
    ],
)
def test_a_number_past_its_limit_is_refused(keys, key):
    with pytest.raises(swaylab.SwaylabError, match=key):
        swaylab.run(**keys, solver="degree", holdout=10)


def test_no_key_takes_a_number_too_large_for_a_float():
    types = dict(TYPES)
    for kind, classes in installed().classes.items():
        for cls in classes.values():
            types |= {f"{kind}.{name}": t for name, t in options.annotations(cls).items()}
    for key, annotation in types.items():
        with pytest.raises(swaylab.SwaylabError, match=key):
            options.convert(key, 10**400, annotation)
