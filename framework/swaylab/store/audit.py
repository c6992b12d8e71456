"""What an audit returns and writes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar

from swaylab.model.estimates import Estimate
from swaylab.store.shapes import CONTRIBUTIONS, ESTIMATE, NUMBER, POINT, shaped
from swaylab.store.stored import Record, Stored

_FINDING: dict[str, Any] = {
    **{"tipping_budget": NUMBER, "seeds": ([str], None), "pov": (ESTIMATE, None)},
    **{"everyone_succeeds": bool, "impossible": bool, "curve": [{"budget": float, **POINT}]},
    **{"moves?": ([{}], None), "close_calls?": [float], "exhausted?": bool},
}
_CERTIFIED = {"confidence": float, "seeds": NUMBER, "on_average": NUMBER, "no_budget?": bool}
_BOUNDED = _FINDING | {
    "lower_bound": ({"seeds": float, "scenarios": int}, None),
    "certified?": (_CERTIFIED, None),
}
_VARIATION = {"factor": float, "notes": [str], **_FINDING}
_YARDSTICKS = {f"{name}?": NUMBER for name in ("no_spread", "blind", "degree", "random")}, None
_SPREAD = {"reach": ESTIMATE, "large": int, "take_off": float}, None
_VARIED = {"sensitivity?": [_VARIATION], "persuasion?": [_VARIATION]}
_VARIED_TOO = {"yardsticks?": _YARDSTICKS, "spread?": _SPREAD}
_DEFENSE = {"protected": [str], "policy?": bool, "without": _BOUNDED | _VARIED | _VARIED_TOO}


@dataclass(frozen=True, kw_only=True, repr=False)
class StoredAudit(Stored):
    """The fields are the keys of audit.json. With a defense, they describe the defended race."""

    FILE: ClassVar[str] = "audit.json"

    level: float = field(metadata=shaped(float))
    tipping_budget: float | None = field(metadata=shaped(_FINDING["tipping_budget"]))
    """The cost of the cheapest attack found to succeed with probability `level`. A cheaper one
    may exist. It is an int, the number of moves, unless they are priced."""
    seeds: tuple[str, ...] | None = field(metadata=shaped(_FINDING["seeds"]))
    pov: Estimate | None = field(metadata=shaped(_FINDING["pov"]))
    lower_bound: Record | None = field(metadata=shaped(_BOUNDED["lower_bound"]))
    """{seeds, scenarios}: on that one sample, no smaller budget reaches the level."""
    everyone_succeeds: bool = field(metadata=shaped(bool))
    """Whether reaching every voter who is not protected would win the expected count."""
    impossible: bool = field(metadata=shaped(bool))
    """Whether it is proven that no attack succeeds, whatever its budget."""
    curve: tuple[Record, ...] = field(metadata=shaped(_FINDING["curve"]))
    """{budget, pov, mov} for each budget tried, on the holdout."""
    sensitivity: tuple[Record, ...] = field(metadata=shaped([_VARIATION]))
    """{factor, tipping_budget, seeds, pov, curve, …} with the weights times each factor."""
    defense: Record | None = field(metadata=shaped((_DEFENSE, None)))
    """{protected, without}; `without` is {tipping_budget, seeds, pov, curve, lower_bound, …}."""
    findings: tuple[str, ...] = field(metadata=shaped([str]))
    """All of the above in plain words."""
    moves: tuple[Record, ...] | None = field(default=None, metadata=shaped(([{}], None)))
    certified: Record | None = field(default=None, metadata=shaped((_CERTIFIED, None)))
    """{confidence, seeds, on_average, no_budget}: no budget below `seeds` truly reaches the level,
    and none below `on_average` wins the expected count. With `no_budget`, `seeds` is more than all
    moves cost."""
    close_calls: tuple[float, ...] = field(default=(), metadata=shaped([float]))
    """The budgets, up to the tipping one, whose chance could not be told from the level."""
    persuasion: tuple[Record, ...] = field(default=(), metadata=shaped([_VARIATION]))
    """As `sensitivity`, with the chance of yielding times each factor."""
    yardsticks: Record | None = field(default=None, metadata=shaped(_YARDSTICKS))
    """The tipping budget with `no_spread`, for a `blind` attacker who knows no ballots, and with
    the solvers `degree` and `random`. One that had to be left out has no key."""
    spread: Record | None = field(default=None, metadata=shaped(_SPREAD))
    """{reach, large, take_off}: the voters that one random seed reaches, and the share of its
    cascades that reach `large` voters or more."""
    contributions: tuple[Record, ...] | None = field(default=None, metadata=shaped(CONTRIBUTIONS))
    """{ties, mov, pov} for each of the `moves`: what the plan would lose without it."""

    @staticmethod
    def _migrated(data: dict[str, Any]) -> dict[str, Any]:
        seeds = data["seeds"]
        if seeds is not None and data.get("moves") is None:
            data["moves"] = [{"voter": voter} for voter in seeds]
        return data

    def __repr__(self) -> str:
        return f"Audit(level={self.level:g}, tipping_budget={self.tipping_budget})"
