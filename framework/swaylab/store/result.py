"""What a run returns and writes."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import astuple, dataclass, field
from typing import Annotated, Any, ClassVar, Literal, TypeAlias

from swaylab.model.estimates import Estimate
from swaylab.problem import Status
from swaylab.store.schema import keys
from swaylab.store.stored import CONTRIBUTIONS, POINT, Object, Record, Scores, Stored, config_keys
from swaylab.support.words import percent

Figures: TypeAlias = Mapping[str, Any]
FigureMaker: TypeAlias = Callable[["StoredResult"], Figures]
_SAMPLE = keys(value=float, bound=float | None, status=Status, scenarios=int)
_MARGINS = keys(values=list[float], counts=list[int])
_HOLDOUT = keys(scenarios=int, persuaded=Estimate, scores=Scores | None, margins=_MARGINS | None)
_BELIEVED = keys(**POINT) | None
_LATER = {"moves": list[Object], "cost": float, "believed": _BELIEVED, "margin": Estimate | None}
_WITHOUT = keys(_LATER, seeds=list[str], value=Estimate, **POINT)
_DEFENSE = keys(
    {"policy": bool, "contributions": CONTRIBUTIONS},
    protected=list[str],
    without=_WITHOUT,
    reduction=Estimate,
)
_COLUMN: Any = keys(name=str, values=list[str])
_COLORS = dict.fromkeys(["rival", "warning"], list[float] | None) | {
    **{"choices": list[str] | None, "attributes": list[_COLUMN], "note": str},
    "cascade": keys(steps=list[int], reached=list[int]) | None,
}
_MAP = {"ids": list[str], "chances": list[float], "tails": list[int], "heads": list[int]}
_STEP: Any = keys({"cost": float}, seeds=int, **POINT)
_FIGURES = keys(
    {"map": keys(_COLORS, **_MAP), "contributions": CONTRIBUTIONS}, scenarios=int, curve=list[_STEP]
)
_DISTRICT = keys(name=str, seats=float, flips=float, before=Scores, after=Scores)
_BIN: Any = keys(factor=float, value=Estimate, pov=Estimate)
_FACTOR: Any = keys(name=str, share=float, pov_share=float, curve=list[_BIN])
_CERTIFICATE = keys(confidence=float, upper=float, lead=float | None, text=str)


@dataclass(frozen=True, kw_only=True, repr=False)
class StoredResult(Stored):
    """A plan and its score on the holdout. The fields are the keys of result.json."""

    FILE: ClassVar[str] = "result.json"

    config: Annotated[Record, config_keys(budget=float)]
    seeds: tuple[str, ...]
    mov: Estimate | None
    pov: Estimate
    value: Estimate
    sample: Annotated[Record, _SAMPLE]
    holdout: Annotated[Record, _HOLDOUT]
    margin: Estimate | None = None
    measure: Annotated[str | None, Literal["gain", "success"] | None] = None
    believed: Annotated[Record | None, _BELIEVED] = None
    guarantee: Annotated[Record | None, keys({"text": str}) | None] = None
    defense: Annotated[Record | None, _DEFENSE | None] = None
    figures: Annotated[Record | None, _FIGURES | None] = None
    moves: Annotated[tuple[Record, ...], list[Object]] = ()
    cost: float = 0
    baseline: Annotated[Record | None, keys(margin=Estimate | None, pov=Estimate) | None] = None
    districts: Annotated[tuple[Record, ...] | None, list[_DISTRICT] | None] = None
    factors: Annotated[tuple[Record, ...] | None, list[_FACTOR] | None] = None
    certificate: Annotated[Record | None, _CERTIFICATE | None] = None
    _make_figures: FigureMaker | None = field(default=None, compare=False)
    """Makes `figures` with the map. It may hold the voters' data, so it is not stored or copied."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_make_figures": None}

    @staticmethod
    def _disagreements(data: dict[str, Any]) -> Iterator[str]:
        yield from Stored._disagreements(data)
        holdout, figures = data["holdout"], data.get("figures")
        if holdout["scores"] and holdout["scores"].keys() != data["election"]["scores"].keys():
            yield "holdout.scores and election.scores name different candidates"
        margins = holdout["margins"]
        values, counts = (margins["values"], margins["counts"]) if margins else ((), ())
        if len(values) != len(counts):
            yield "the lists of holdout.margins differ in length"
        if figures and "map" in figures:
            ids, chances, tails, heads = (figures["map"][key] for key in _MAP)
            inside = all(0 <= voter < len(ids) for voter in (*tails, *heads))
            if not inside or (len(ids), len(tails)) != (len(chances), len(heads)):
                yield "the lists of figures.map do not fit each other"

    def __repr__(self) -> str:
        margin = f"mov={self.mov}, " if self.mov else ""
        chance = "{} ({} to {})".format(*map(percent, astuple(self.pov)))
        return f"Result({len(self.moves)} {self.lever.plural}, {margin}pov={chance})"
