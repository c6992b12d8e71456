"""What an audit returns and writes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

from swaylab.model.estimates import Estimate
from swaylab.store.schema import keys
from swaylab.store.stored import CONTRIBUTIONS, POINT, Object, Record, Stored

_POINT: Any = keys(budget=float, **POINT)
_FOUND: dict[str, Any] = {
    **{"tipping_budget": float | None, "seeds": list[str] | None, "pov": Estimate | None},
    **{"everyone_succeeds": bool, "impossible": bool, "curve": list[_POINT]},
}
_LATER = {"moves": list[Object] | None, "close_calls": list[float], "exhausted": bool}
_ROW: Any = keys(_LATER, factor=float, notes=list[str], **_FOUND)
_BEYOND = dict.fromkeys(["no_budget", "no_budget_on_average"], bool | None)
_CERTIFIED = keys(_BEYOND, confidence=float, seeds=float | None, on_average=float | None) | None
_BOUND = keys(seeds=float, scenarios=int) | None
_YARDSTICKS = keys(dict.fromkeys(["no_spread", "blind", "degree", "random"], float | None)) | None
_SPREAD = keys(reach=Estimate, large=int, take_off=float) | None
_POLLS = keys(size=float, curve=list[_POINT]) | None
_VARIED = {
    "polls": _POLLS,
    "sensitivity": list[_ROW],
    "persuasion": list[_ROW],
    "yardsticks": _YARDSTICKS,
}
_WITHOUT = keys(
    {**_LATER, **_VARIED, "certified": _CERTIFIED, "spread": _SPREAD}, lower_bound=_BOUND, **_FOUND
)
_DEFENSE = keys({"policy": bool}, protected=list[str], without=_WITHOUT) | None


@dataclass(frozen=True, kw_only=True, repr=False)
class StoredAudit(Stored):
    """The fields are the keys of audit.json. With a defense, they describe the defended race."""

    FILE: ClassVar[str] = "audit.json"

    level: float
    tipping_budget: float | None
    """The cost of the cheapest attack found to succeed with probability `level`. A cheaper one
    may exist. It is an int, the number of moves, unless they are priced."""
    seeds: tuple[str, ...] | None
    pov: Estimate | None
    lower_bound: Annotated[Record | None, _BOUND]
    """{seeds, scenarios}: on that one sample, no smaller budget reaches the level."""
    everyone_succeeds: bool
    """Whether reaching every voter who is not protected would win the expected count."""
    impossible: bool
    """Whether it is proven that no attack succeeds, whatever its budget."""
    curve: Annotated[tuple[Record, ...], list[_POINT]]
    """{budget, pov, mov} for each budget tried, on the holdout."""
    sensitivity: Annotated[tuple[Record, ...], list[_ROW]]
    """{factor, tipping_budget, seeds, pov, curve, …} with the weights times each factor."""
    defense: Annotated[Record | None, _DEFENSE]
    """{protected, without}; `without` is {tipping_budget, seeds, pov, curve, lower_bound, …}."""
    findings: tuple[str, ...]
    """All of the above in plain words."""
    moves: Annotated[tuple[Record, ...] | None, list[Object] | None] = None
    certified: Annotated[Record | None, _CERTIFIED] = None
    """{confidence, seeds, on_average, no_budget}: no budget below `seeds` truly reaches the level,
    and none below `on_average` wins the expected count. With `no_budget`, `seeds` is more than all
    moves cost, and with `no_budget_on_average` so is `on_average`."""
    close_calls: tuple[float, ...] = ()
    """The budgets, up to the tipping one, whose chance could not be told from the level."""
    persuasion: Annotated[tuple[Record, ...], list[_ROW]] = ()
    """As `sensitivity`, with the chance of yielding times each factor."""
    yardsticks: Annotated[Record | None, _YARDSTICKS] = None
    """The tipping budget with `no_spread`, for a `blind` attacker who knows no ballots, and with
    the solvers `degree` and `random`. One that had to be left out has no key."""
    spread: Annotated[Record | None, _SPREAD] = None
    """{reach, large, take_off}: the voters that one random seed reaches, and the share of its
    cascades that reach `large` voters or more."""
    polls: Annotated[Record | None, _POLLS] = None
    """{size, curve}: the plans of `curve`, scored again under a polling error of that size."""
    contributions: Annotated[tuple[Record, ...] | None, CONTRIBUTIONS] = None
    """{ties, mov, pov} for each of the `moves`: what the plan would lose without it."""
    conditions: Annotated[Record | None, Object | None] = None
    """{partial_knowledge, any_move, fixed_baseline, everyone_reachable}: the facts about the race
    that `findings` need, beside those above."""

    def __repr__(self) -> str:
        return f"Audit(level={self.level:g}, tipping_budget={self.tipping_budget})"
