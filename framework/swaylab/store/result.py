"""What a run returns and writes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import astuple, dataclass, field
from typing import Any, ClassVar, get_args

from swaylab.model.estimates import Estimate
from swaylab.problem import Status
from swaylab.store.shapes import CONFIG, CONTRIBUTIONS, ESTIMATE, NUMBER, POINT, shaped
from swaylab.store.stored import Record, Stored
from swaylab.support.words import percent

_SCORED = {"seeds": [str], "value": ESTIMATE, **POINT, "moves?": ([{}], None), "cost?": NUMBER}
_SCORED |= {"believed?": (POINT, None), "margin?": (ESTIMATE, None)}
_SAMPLE = {"value": float, "bound": NUMBER, "status": set(get_args(Status)), "scenarios": int}
_HOLDOUT = {
    **{"scenarios": int, "persuaded": ESTIMATE, "scores": ({"*": float}, None)},
    "margins": ({"values": [float], "counts": [int]}, None),
}
_DEFENSE = {"protected": [str], "policy?": bool, "without": _SCORED, "reduction": ESTIMATE}
_MAP = {"ids": [str], "chances": [float], "tails": [int], "heads": [int]}
_COLORS = {
    **{"rival?": ([float], None), "warning?": ([float], None), "choices?": [str]},
    "attributes?": [{"name": str, "values": [str]}],
    "cascade?": ({"steps": [int], "reached": [int]}, None),
}
_FIGURES = {"scenarios": int, "curve": [{"seeds": int, **POINT}], "map?": _MAP | _COLORS}
_FIGURES["contributions?"] = CONTRIBUTIONS
_BASELINE = {"margin": (ESTIMATE, None), "pov": ESTIMATE}
_DISTRICT = {
    **{"name": str, "seats": float, "flips": float},
    **{"before": {"*": float}, "after": {"*": float}},
}
_CERTIFICATE = {"confidence": float, "upper": float, "lead": NUMBER, "text": str}


@dataclass(frozen=True, kw_only=True, repr=False)
class StoredResult(Stored):
    """A plan and its score on the holdout. The fields are the keys of result.json."""

    FILE: ClassVar[str] = "result.json"

    config: Record = field(metadata=shaped(CONFIG | {"budget": float}))
    seeds: tuple[str, ...] = field(metadata=shaped([str]))
    mov: Estimate | None = field(metadata=shaped((ESTIMATE, None)))
    pov: Estimate = field(metadata=shaped(ESTIMATE))
    value: Estimate = field(metadata=shaped(ESTIMATE))
    sample: Record = field(metadata=shaped(_SAMPLE))
    holdout: Record = field(metadata=shaped(_HOLDOUT))
    margin: Estimate | None = field(default=None, metadata=shaped((ESTIMATE, None)))
    measure: str | None = field(default=None, metadata=shaped(({"gain", "success"}, None)))
    believed: Record | None = field(default=None, metadata=shaped((POINT, None)))
    guarantee: Record | None = field(default=None, metadata=shaped(({"text": str}, None)))
    defense: Record | None = field(default=None, metadata=shaped((_DEFENSE, None)))
    figures: Record | None = field(default=None, metadata=shaped((_FIGURES, None)))
    moves: tuple[Record, ...] = field(default=(), metadata=shaped(([{}], None)))
    cost: float = field(default=0, metadata=shaped(NUMBER))
    baseline: Record | None = field(default=None, metadata=shaped((_BASELINE, None)))
    districts: tuple[Record, ...] | None = field(default=None, metadata=shaped(([_DISTRICT], None)))
    certificate: Record | None = field(default=None, metadata=shaped((_CERTIFICATE, None)))

    def __getstate__(self) -> dict[str, Any]:
        """The fields alone. What is kept beside them, to make figures from, is not copied."""
        return {name: vars(self)[name] for name in vars(self) if not name.startswith("_")}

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

    @staticmethod
    def _migrated(data: dict[str, Any]) -> dict[str, Any]:
        if data.get("moves") is None:
            data |= {"moves": [{"voter": x} for x in data["seeds"]], "cost": len(data["seeds"])}
        if "measure" not in data:
            name, value = data["config"]["objective"]["plugin"], data["value"]
            same = "gain" if value == data["mov"] else "success" if value == data["pov"] else None
            data["measure"] = {"mov": "gain", "pov": "success"}.get(name.partition("_")[0], same)
        if "margin" not in data and data["mov"]:
            start = (data.get("baseline") or {}).get("margin")
            start = start or dict.fromkeys(ESTIMATE, data["election"]["margin"] or 0)
            data["margin"] = {end: start[end] + data["mov"][end] for end in ESTIMATE}
        return data

    def __repr__(self) -> str:
        margin = f"mov={self.mov}, " if self.mov else ""
        chance = "{} ({} to {})".format(*map(percent, astuple(self.pov)))
        return f"Result({len(self.moves)} {self.lever.plural}, {margin}pov={chance})"
