"""What the spreading probabilities mean on this network: the cascade of one random seed."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from swaylab.influence.scenarios import Scenarios
from swaylab.influence.scoring import Trial
from swaylab.influence.weights import seeds_alone
from swaylab.model.estimates import mean_of


def lone_seed(fresh: Scenarios, rng: np.random.Generator) -> dict[str, Any] | None:
    """The mean `reach`, and the share of cascades that `take_off` by reaching `large` voters.

    That is voters^(2/3), the size of the largest piece of a random graph at the critical point.
    No rival or warning stands in the way. Opinion dynamics have no cascades, so they give None.
    """
    world = fresh.world
    network, voters = world.network, world.unprotected
    if world.dynamics or not len(voters):
        return None
    fresh = fresh.on(seeds_alone(world))
    count = int(np.clip(2**21 / fresh.work, 32, 512))
    seeds = rng.permutation(voters)[:count]
    sizes = np.array([_sizes(fresh, seed, count // len(seeds), rng) for seed in seeds])
    # Unless every voter had a turn, one seed's cascades are not independent draws.
    each = sizes.mean(axis=int(len(seeds) < len(voters)))
    large = math.ceil(network.voters ** (2 / 3))
    return {"reach": mean_of(each), "large": large, "take_off": float((sizes >= large).mean())}


def _sizes(fresh: Scenarios, seed: int, batches: int, rng: np.random.Generator) -> Any:
    from swaylab.engine import cascades

    keys = rng.integers(2**64, size=batches, dtype=np.uint64)
    trial = Trial(fresh.world, np.array([seed], np.int32), keys)
    return cascades.sizes(fresh.scoring.reached(trial).messages[0])
