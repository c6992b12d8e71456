"""An audit in plain words. What was found is kept apart from what was proven."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from swaylab.problem import Problem
from swaylab.study import record
from swaylab.study.planning import exhausted
from swaylab.study.session import Session
from swaylab.support.words import cost, percent

Finding = Mapping[str, Any]


@dataclass(frozen=True)
class Findings:
    """Words for the findings about one problem."""

    session: Session
    problem: Problem

    def findings(
        self, finding: Finding, defense: Finding | None, *, finished: bool
    ) -> Iterator[str]:
        """The findings, the surest first."""
        if not finished:
            yield "The audit was interrupted. These are its findings so far."
        if defense:
            if defense["policy"]:
                means = f"defense={self.session.settings.name('defense')}"
            else:
                means = f"{_count(len(defense['protected']), 'voter')} protected"
            yield (
                f"Without the defense, {self._brief(defense['without'])}. With {means}, "
                f"{self._brief(finding)}. What follows is about the defended race."
            )
        if certified := finding["certified"]:
            yield self._certified(certified)
        yield self._found(finding)
        if self.problem.believed() is not self.problem:
            yield (
                "The attacks were planned on what the attacker believes, and scored on the true "
                "election. An attacker who knows more may need less. Any lower bound is about the "
                "true election, and holds for that attacker too."
            )
        if finding["exhausted"]:
            yield exhausted(self.session, "At some budget that seemed too small, the search")
        if close := finding["close_calls"]:
            yield self._close(close, finding["tipping_budget"])
        bound = finding["lower_bound"]
        least = bound["seeds"] if bound else 0
        if least > 1 and not _no_budget(finding):
            yield (
                f"On one sample of {bound['scenarios']:,} scenarios, no attack with "
                f"{self._below(least)} can reach the level. That is a fact about the "
                "sample, and need not be true of the election."
            )
        for field, what in (
            ("persuasion", "chance of yielding"),
            ("sensitivity", "spreading probabilities"),
        ):
            undefended = (
                {one["factor"]: one for one in defense["without"][field]} if defense else {}
            )
            for one in finding[field]:
                said = f"With the {what} times {one['factor']:g}, {self._brief(one)}."
                if other := undefended.get(one["factor"]):
                    said += f" Without the defense, {self._brief(other)}."
                notes = dict.fromkeys([*one["notes"], *(other["notes"] if other else ())])
                yield f"{said} But note: {' '.join(notes)}" if notes else said

    def amount(self, budget: float, *, up: bool = True) -> str:
        """What is enough is rounded `up`, and what is needed down."""
        return record.amount(self.session.settings, self.problem, budget, up=up)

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
                claims.append(f"it takes at least {self.amount(certified[key], up=False)} {aim}")
        if not claims:
            return "The certificate rules out no budget, however small."
        return f"With {certified['confidence']:.0%} confidence, {', and '.join(claims)}."

    def _found(self, finding: Finding) -> str:
        level, found, pov = (
            self.session.settings["level"],
            finding["tipping_budget"],
            finding["pov"],
        )
        election, world = self.problem.election, self.problem.world
        who = "unprotected voter" if len(world.protected) else "voter"
        if finding["impossible"]:
            why = f"even reaching every {who} would fail"
            why = why if len(world.eligible) else "no move is left to make"
            return f"No attack can succeed {self._means}: {why}."
        if found is None:
            most = finding["curve"][-1]["budget"]
            tried = f"with up to {self.amount(most, up=False)} was found that has {self._level}"
            said = f"No attack {tried if most else 'was tried'}."
            if _no_budget(finding):
                return said
            # Only here is reaching everyone one definite event, and one that may be bought.
            plain = election.edits.single and world.fixed_baseline and world.moves.allowed.all()
            everyone = f" Reaching every {who} would succeed."
            said += " That does not prove that there is none."
            return said + everyone * bool(plain and finding["everyone_succeeds"])
        chance = (
            f"On fresh scenarios its chance is {percent(pov.mean)} ({percent(pov.low)} to "
            f"{percent(pov.high)}), and the level is {100 * level:g}%."
        )
        if not found:
            said = "No attack is needed: the attacker already succeeds"
            return f"{said}." if world.fixed_baseline else f"{said} often enough. {chance}"
        moves = self._moves(len(finding["moves"]))
        deed = (
            f"with {moves}"
            if world.moves.are_seeds
            else f"to {self.session.settings['lever'].verb} {moves}"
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
        close += " (the search ran out of effort)" * bool(finding["exhausted"])
        if finding["impossible"]:
            return f"no attack can succeed {self._means}"
        if _no_budget(finding):
            return f"no budget is enough, with {finding['certified']['confidence']:.0%} confidence"
        if not found:
            return ("no attack was found" if found is None else "no attack is needed") + close
        least = (finding.get("certified") or {}).get("seeds")
        between = f"at least {cost(least, up=False)} and at most" if least else "at most"
        between = "at most, and at least," if least == found else between
        if self.problem.moves.priced:
            return f"it takes a cost of {between} {cost(found)}{close}"
        return f"it takes {between} {self.amount(found)}{close}"

    @property
    def _level(self) -> str:
        return f"a chance of success of {100 * self.session.settings['level']:g}%"

    @property
    def _means(self) -> str:
        attack, lever = self.session.settings.name("attack"), self.session.settings.name("lever")
        return f"with attack={attack} and lever={lever}"

    def _below(self, budget: float) -> str:
        priced = self.problem.moves.priced
        return (
            f"a cost below {cost(budget, up=False)}"
            if priced
            else f"fewer than {self.amount(budget)}"
        )

    def _moves(self, count: int) -> str:
        noun = (
            self.session.settings["lever"].noun
            if count == 1
            else record.plural(self.session.settings)
        )
        return f"{count:,} {noun}"


def _no_budget(finding: Finding) -> bool:
    return bool(finding.get("certified") and finding["certified"]["no_budget"])


def _count(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
