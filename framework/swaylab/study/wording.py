"""Certificates and audits in plain words. What was found is kept apart from what was proven."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from swaylab.model.problem import Problem
from swaylab.study import record
from swaylab.study.settings import Settings
from swaylab.support.words import number, percent

Finding = Mapping[str, Any]


def certificate(
    settings: Settings,
    problem: Problem,
    bounds: Finding,
    cost: float,
    value: float,
    *,
    vacuous: bool,
) -> str:
    """A run's certificate, beside its plan's cost and value. Bounds are rounded up."""
    amount = Audited(settings, problem).amount
    plans = f"plan {'within' if problem.moves.priced else 'of'} {amount(problem.budget)}"
    sure = f"With {bounds['confidence']:.0%} confidence, no {plans}"
    this = "this one" if cost <= problem.room(()) else f"this one, with {amount(cost)},"
    if problem.objective.measure == "gain":
        said = (
            f"{sure} gains more than {_rounded_up(bounds['upper'])}; {this} gains {number(value)}."
        )
        return said + " That says nothing: no plan of any size could gain more." * vacuous
    if vacuous:
        return (
            f"The certificate says nothing about the chance of success. {sure} gains more than "
            f"{_rounded_up(bounds['lead'])} on the expected count."
        )
    most = percent(math.ceil(1000 * bounds["upper"] - 1e-9) / 1000)
    return f"{sure} has a chance of success above {most}; {this} has {percent(value)}."


@dataclass(frozen=True)
class Audited:
    """Words for the findings about one problem."""

    settings: Settings
    problem: Problem

    def findings(
        self,
        finding: Finding,
        defense: Finding | None,
        sensitivity: Sequence[Finding],
        *,
        finished: bool,
    ) -> Iterator[str]:
        """The findings, the surest first."""
        if not finished:
            yield "The audit was interrupted. These are its findings so far."
        if defense:
            yield (
                f"Without the defense, {self._brief(defense['without'])}. With "
                f"{_count(len(defense['protected']), 'voter')} protected, {self._brief(finding)}. "
                "What follows is about the defended race."
            )
        if certified := finding["certified"]:
            yield self._certified(certified)
        yield self._found(finding)
        if close := finding["close_calls"]:
            yield self._close(close, finding["tipping_budget"])
        bound = finding["lower_bound"]
        least = bound["seeds"] if bound else 0
        if least > 1:
            yield (
                f"On one sample of {bound['scenarios']:,} scenarios, no attack with "
                f"{self._below(least)} can reach the level. That is a fact about the "
                "sample, and need not be true of the election."
            )
        for other in sensitivity:
            said = (
                f"With the spreading probabilities times {other['factor']:g}, {self._brief(other)}."
            )
            yield " But note: ".join([said, " ".join(other["notes"])]) if other["notes"] else said

    def amount(self, budget: float) -> str:
        """A budget: "12 ties", or "a cost of 2.5"."""
        return f"a cost of {budget:,.6g}" if self.problem.moves.priced else self._moves(int(budget))

    def _certified(self, certified: Finding) -> str:
        everything = self.problem.changed(budget=math.inf).budget
        claims = []
        for key, aim in (
            ("seeds", f"for {self._level}"),
            ("on_average", "to win the expected count"),
        ):
            if certified[key] > everything:
                claims.append(f"no budget is enough {aim} {self._means}")
            elif certified[key]:
                claims.append(f"it takes at least {self.amount(certified[key])} {aim}")
        if not claims:
            return "The certificate rules out no budget, however small."
        return f"With {certified['confidence']:.0%} confidence, {', and '.join(claims)}."

    def _found(self, finding: Finding) -> str:
        level, found, pov = self.settings["level"], finding["tipping_budget"], finding["pov"]
        election, stage = self.problem.election, self.problem.stage
        who = "unprotected voter" if len(stage.protected) else "voter"
        if finding["impossible"]:
            return f"No attack can succeed {self._means}: even reaching every {who} would fail."
        if found is None:
            most = finding["curve"][-1]["budget"]
            tried = f"with up to {self.amount(most)} was found that has {self._level}"
            # Only here is reaching everyone one definite event.
            plain = election.edits.single and stage.settled and finding["everyone_succeeds"]
            return (
                f"No attack {tried if most else 'was tried'}. That does not prove that there is "
                "none." + f" Reaching every {who} would succeed." * plain
            )
        chance = (
            f"On fresh scenarios its chance is {percent(pov.mean)} ({percent(pov.low)} to "
            f"{percent(pov.high)}), and the level is {100 * level:g}%."
        )
        if not found:
            said = "No attack is needed: the attacker already succeeds"
            return f"{said}." if stage.settled else f"{said} often enough. {chance}"
        moves = self._moves(len(finding["moves"]))
        deed = (
            f"with {moves}"
            if stage.moves.are_seeds
            else f"to {self.settings['lever'].verb} {moves}"
        )
        return f"An attack {deed} was found, so it takes at most {self.amount(found)}. {chance}"

    def _close(self, budgets: Sequence[float], found: float | None) -> str:
        sides = []
        if found in budgets:
            sides.append(f"the attack found may fall just short with {self.amount(budgets[-1])}")
        if budgets[0] != found:
            sides.append(f"{self.amount(budgets[0])} may be just enough")
        return f"This is a close call, which the scenarios did not settle: {', and '.join(sides)}."

    def _brief(self, finding: Finding) -> str:
        found, close = finding["tipping_budget"], " (a close call)" * bool(finding["close_calls"])
        if finding["impossible"]:
            return f"no attack can succeed {self._means}"
        if not found:
            return ("no attack was found" if found is None else "no attack is needed") + close
        least = (finding.get("certified") or {}).get("seeds")
        between = f"at least {least:,.6g} and at most" if least else "at most"
        between = "at most, and at least," if least == found else between
        if self.problem.moves.priced:
            return f"it takes a cost of {between} {found:,.6g}{close}"
        return f"it takes {between} {self.amount(found)}{close}"

    @property
    def _level(self) -> str:
        return f"a chance of success of {100 * self.settings['level']:g}%"

    @property
    def _means(self) -> str:
        attack, lever = self.settings.name("attack"), self.settings.name("lever")
        return f"with attack={attack} and lever={lever}"

    def _below(self, budget: float) -> str:
        priced = self.problem.moves.priced
        return f"a cost below {budget:,.6g}" if priced else f"fewer than {self.amount(budget)}"

    def _moves(self, count: int) -> str:
        noun = self.settings["lever"].noun if count == 1 else record.plural(self.settings)
        return f"{count:,} {noun}"


def _rounded_up(bound: float) -> str:
    scale = 10 ** (2 if abs(bound) < 100 else 1)
    return number(math.ceil(bound * scale - 1e-6) / scale)


def _count(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
