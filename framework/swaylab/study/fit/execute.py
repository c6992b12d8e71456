"""A fit: which factor on the weights makes the simulated cascades as large as the observed ones."""

from __future__ import annotations

import time
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np

from swaylab.config.keys import defaults
from swaylab.config.settings import Settings
from swaylab.influence.scenarios import Scenarios
from swaylab.influence.weights import seeds_alone
from swaylab.model.estimates import Estimate
from swaylab.model.observed import Observed
from swaylab.plugin.registry import make
from swaylab.store.fit import StoredFit
from swaylab.study import record
from swaylab.study.assembly.problem import build
from swaylab.study.fit.findings import findings
from swaylab.study.fit.simulation import Runs, Simulation
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.context import Listener
from swaylab.support.errors import SwaylabError
from swaylab.world.checks import Checks
from swaylab.world.world import World

_IGNORED = "attack", "lever", "rival", "reaction", "uncertainty", "knowledge", "solver", "defense"
_DRAWS, _Z, _FAR = 1000, NormalDist().inv_cdf(0.975), 3.3  # _FAR is the last draw's excess
_MOST, _WIDE = 1e4, 4  # the greatest factor; the ratio of an interval's ends that says little


def execute(settings: Settings, listener: Listener | None) -> StoredFit:
    """The fit itself; it writes nothing."""
    started, session, inputs = time.perf_counter(), Session(settings, listener), settings.inputs()
    scenarios, observed = _loaded(session)
    world, loading = scenarios.world, time.perf_counter() - started
    weights = settings["diffusion"].effective(world.network, world.weights)
    if not (weights > 0).any():
        raise SwaylabError(
            "No arc has a weight above 0, so a factor on the weights changes nothing."
        )
    simulation, most = (
        Simulation(scenarios, observed, session.context("fit")),
        min(1 / weights[weights > 0].min(), _MOST),
    )
    rough = _Curve(simulation, most, 1.0)
    simulation.refine(simulation.at(first := rough.factor(0, 4)))
    curve = _Curve(simulation, most, first)
    for excess, within in ((0, 1), (-_Z, 1), (_Z, 1), (-_FAR, 2), (_FAR, 2)):
        curve.factor(excess, within)
    low, mean, high = curve.factors(np.array([-_Z, 0, _Z])).tolist()
    shares = (np.arange(_DRAWS) + 0.5) / _DRAWS
    runs = simulation.at(mean)
    sizes, alike = _compared(runs, observed)
    fit = StoredFit(
        factor=Estimate(mean, low, high),
        weight=Estimate(*(_mean_weight(session, world, weights, x) for x in (mean, low, high))),
        reproduced=alike and abs(runs.excess) < _FAR,
        informative=0 < high < most and high <= _WIDE * low,
        findings=(),
        cascades=_counted(observed),
        sizes=sizes,
        draws=tuple(curve.factors(np.array([*map(NormalDist().inv_cdf, shares)])).tolist()),
        network={"voters": world.network.voters, "arcs": world.network.arcs},  # type: ignore[arg-type]
        seconds={"load": loading, "fit": time.perf_counter() - started - loading},  # type: ignore[arg-type]
        **record.provenance(session, inputs),
    )
    return replace(fit, findings=tuple(findings(fit, runs.excess, observed.mean)))


def _loaded(session: Session) -> tuple[Scenarios, Observed]:
    """The run's world with one message alone in it, and the evidence."""
    settings, usual = session.settings, defaults()[0]
    settings["network"].load(session.context("network"))  # of a run's notes, only these apply
    plain = {kind: make(kind, usual[kind]) for kind in _IGNORED}
    problem = build(Session(settings, session.listener).changed(**plain)).problem
    if problem.world.dynamics:
        raise SwaylabError(
            f"Under diffusion={settings.name('diffusion')} no message travels, so there are no "
            "cascades to fit."
        )
    if (
        observed := settings["evidence"].observed(problem.network, session.context("evidence"))
    ) is None:
        raise SwaylabError(
            "A fit needs evidence: evidence=cascades evidence.path=LOG, or evidence=reach "
            "evidence.voters=N."
        )
    checks = Checks(settings, "evidence")
    if (sizes := checks.typed(observed, Observed).sizes) is None:
        checks.expect((observed.mean or 0) >= 1, "sizes and starters, or else a mean of 1 or more")
    else:
        checks.expect(0 < len(sizes) == len(observed.starters), "starters for each of its sizes")
        checks.expect(1 <= observed.smallest <= np.min(sizes), "sizes of `smallest` or more")
        checks.among(np.unique(np.concatenate(observed.starters)), problem.network.voters, "voters")
    return problem.sample.on(seeds_alone(problem.world)), observed


class _Curve:
    """The excess of the simulated cascades, which rises with the factor, at the factors tried."""

    def __init__(self, simulation: Simulation, most: float, first: float) -> None:
        self._simulation, self._most = simulation, most
        self._known = {x: simulation.at(x).excess for x in {0.0, min(first, most) or most / _MOST}}

    def factor(self, excess: float, within: float) -> float:
        """The factor with that excess, between two whose excesses differ by at most `within`."""
        for turn in range(60):
            factors, known = self._points()
            place = int(np.searchsorted(known, excess))
            if place == len(factors):
                if factors[-1] >= self._most:
                    break
                new = min(
                    factors[-1] * (1.15 if excess - known[-1] < 4 and not turn else 2), self._most
                )
            else:
                low, high = factors[place - 1], factors[place]
                if (
                    not place
                    or known[place] - known[place - 1] <= within
                    or high - low < 1e-3 * max(high, self._most / _MOST)
                ):
                    break
                share = (excess - known[place - 1]) / (known[place] - known[place - 1])
                new = low + (high - low) * float(np.clip(share, 0.15, 0.85))
            self._known[new] = self._simulation.at(new).excess
        return float(self.factors(np.array([excess]))[0])

    def factors(self, excesses: Array) -> Array:
        """As `factor`, but only interpolated between the factors tried so far."""
        factors, known = self._points()
        return np.asarray(np.interp(excesses, known + 1e-9 * np.arange(len(known)), factors))

    def _points(self) -> tuple[Array, Array]:
        factors, known = np.array(sorted(self._known.items())).T
        return factors, np.maximum.accumulate(known.clip(-1e3, 1e3))


def _compared(runs: Runs, observed: Observed) -> tuple[Any, bool]:
    """The stored field `sizes`, and whether chance can explain how its two curves differ."""
    simulated = [x if len(x) else np.array([observed.smallest]) for x in runs.sizes]
    largest = max(np.max(x) for x in (*simulated, observed.sizes) if x is not None)
    marks = np.unique(np.geomspace(observed.smallest, largest + 1, 40).astype(int))
    chances = np.array([1 - np.searchsorted(np.sort(x), marks) / len(x) for x in simulated])
    stored = {
        "at_least": marks.tolist(),
        "observed": None,
        "simulated": chances.mean(axis=0).tolist(),
    }
    if observed.sizes is None:
        return stored, True
    seen = (np.asarray(observed.sizes)[:, None] >= marks).sum(axis=0)
    # The constant allows for rare sizes, whose counts are far from normal.
    errors = np.sqrt((chances * (1 - chances)).sum(axis=0)) + 1
    alike = (abs(seen - chances.sum(axis=0)) <= 4 * errors).all()
    return stored | {"observed": (seen / len(chances)).tolist()}, bool(alike)


def _mean_weight(session: Session, world: World, weights: Array, factor: float) -> float:
    scaled = np.minimum(weights * factor, 1)
    return float(session.settings["diffusion"].effective(world.network, scaled).mean())


def _counted(observed: Observed) -> Any:
    if observed.sizes is None:
        return None
    return {
        "count": len(observed.sizes),
        "smallest": int(observed.smallest),
        "voters": int(np.sum(observed.sizes)),
        "starters": sum(map(len, observed.starters)),
        "outsiders": int(np.broadcast_to(observed.outsiders, len(observed.sizes)).sum()),
    }
