"""Gives what an earlier release stored the keys of today, so that no reader asks how old it is.

A key gets the value that it then always had, or else null, for "not recorded".
"""

from __future__ import annotations

from typing import Any

Data = dict[str, Any]
_SEEDS = {"verb": "pick", "noun": "seed", "plural": "seeds", "priced": False, "sources": []}
_TIES = 6000  # the most that a map of 0.1.0 kept


def migrate(data: Data, name: str) -> None:
    """Complete the content of the file of that name, once its types have been checked."""
    if complete := {"result.json": _result, "audit.json": _audit, "sweep.json": _sweep}.get(name):
        complete(data)


def _result(data: Data) -> None:
    _shared(data)
    _plan(data)
    if "measure" not in data:
        name, value = data["config"]["objective"]["plugin"], data["value"]
        same = "gain" if value == data["mov"] else "success" if value == data["pov"] else None
        data["measure"] = {"mov": "gain", "pov": "success"}.get(name.partition("_")[0], same)
    if "margin" not in data and (mov := data["mov"]):
        ends, start = ("mean", "low", "high"), (data.get("baseline") or {}).get("margin")
        start = start or dict.fromkeys(ends, data["election"]["margin"] or 0)
        data["margin"] = {end: start[end] + mov[end] for end in ends}
    if defense := data.get("defense"):
        _plan(defense["without"])
        _fill(defense["without"], margin=None, believed=None)
    if figures := data.get("figures"):
        _fill(figures, contributions=None)
        for point in figures["curve"]:
            _fill(point, cost=point["seeds"])
        if drawn := figures.get("map"):
            if "choices" not in drawn and len(drawn["tails"]) >= _TIES:
                drawn["note"] = (
                    f"This result holds only {_TIES:,} of the ties, so a voter may seem to have "
                    "none. Repeat the run to get them all."
                )
            _fill(drawn, choices=None, attributes=[], rival=None, warning=None, cascade=None)


def _audit(data: Data) -> None:
    _shared(data)
    for race in [data, data["defense"]["without"]] if data["defense"] else [data]:
        _fill(
            race,
            certified=None,
            sensitivity=[],
            persuasion=[],
            yardsticks=None,
            spread=None,
            polls=None,
        )
        if race["certified"]:
            _fill(race["certified"], no_budget=None, no_budget_on_average=None)
        for row in (race, *race["sensitivity"], *race["persuasion"]):
            _fill(row, moves=_seeded(row["seeds"]), close_calls=[], exhausted=False)


def _sweep(data: Data) -> None:
    if data["report"].get("title") == "Sweep":  # it stood for no title
        del data["report"]["title"]


def _shared(data: Data) -> None:
    _fill(data, lever=_SEEDS)
    parts = {"lever": "seeds", "rival": "none", "reaction": "none", "knowledge": "full"}
    parts |= {"uncertainty": "none", "evidence": "none"}
    _fill(data["config"], **{kind: {"plugin": name} for kind, name in parts.items()})
    _fill(data["election"], uncertain=False, winners=None, drawn=None, empty_seats=None)
    if data.get("defense"):
        _fill(data["defense"], policy=False)


def _plan(data: Data) -> None:
    _fill(data, moves=_seeded(data["seeds"]), cost=len(data["seeds"]))


def _seeded(seeds: list[str] | None) -> list[Data] | None:
    return None if seeds is None else [{"voter": voter} for voter in seeds]


def _fill(data: Data, **values: Any) -> None:
    data |= {key: value for key, value in values.items() if key not in data}
