"""Builds the election from the settings, checking what each plugin hands back."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np

from swaylab.model.ballots import Ballots, completed
from swaylab.model.election import Election, Outcomes, joined
from swaylab.model.network import Network
from swaylab.model.problem import Plan, Problem, Scenarios, Status
from swaylab.model.spread import Spread
from swaylab.plugin.interfaces import Campaign, Solver
from swaylab.plugin.registry import installed
from swaylab.study.join import join
from swaylab.study.settings import Settings
from swaylab.support.arrays import Array, distinct_rows, frozen
from swaylab.support.context import Context, Listener
from swaylab.support.errors import SwaylabError, unknown

# A stream's number is its place here. Reordering would change every stored result.
_STREAMS = (
    *("network", "weights", "preferences", "diffusion", "attack", "solver", "defense"),
    *("sample", "validation", "holdout", "figures"),
)


@dataclass
class Scene:
    """One election under study: its settings, its random streams and the notes so far."""

    settings: Settings
    listener: Listener | None = None
    notes: list[str] = field(default_factory=list)
    standings: dict[str, Any] = field(default_factory=dict)

    def stream(self, name: str) -> np.random.SeedSequence:
        entropy = self.settings["random_seed"]
        return np.random.SeedSequence(entropy, spawn_key=(_STREAMS.index(name),))

    def context(self, name: str) -> Context:
        rng, threads = np.random.default_rng(self.stream(name)), self.settings.threads
        return Context(rng=rng, threads=threads, notes=self.notes, listener=self.listener)

    def problem(self) -> Problem:
        """Load everything, and refuse a solver that cannot take it."""
        settings, context = self.settings, self.context("network")
        for fault in installed().problems:
            context.note(fault)
        context.progress("Loading the network")
        network = self._typed("network", settings["network"].load(context), Network)
        context.progress("Loading the ballots")
        ballots = settings["preferences"].ballots(network, self.context("preferences"))
        if self._typed("preferences", ballots, Ballots).voters is None:
            self._expect("preferences", len(ballots.rankings) == network.voters, "a ballot a voter")
        network, rankings = join(network, ballots, context)
        rankings = completed(rankings)
        if not (rankings[:, 0] >= 0).any():
            raise SwaylabError("Nobody votes: every ballot is empty. Check the preferences.")
        election = self._election(network, ballots.candidates, rankings)
        weights = frozen(settings["weights"].assign(network, self.context("weights")), float)
        fit = weights.shape == (network.arcs,) and bool(((weights >= 0) & (weights <= 1)).all())
        self._expect("weights", fit, f"{network.arcs:,} numbers from 0 to 1, one for each arc")
        budget = settings.values.get("budget", 0)
        if budget > network.voters:
            context.note(f"The budget of {budget:,} exceeds the {network.voters:,} voters.")
        # Large networks average over more voters, and so need fewer scenarios.
        usual = int(np.clip(2**30 // (network.voters + network.arcs) // 64 * 64, 128, 1024))
        problem = Problem(
            network=network,
            weights=weights,
            election=election,
            objective=settings["objective"],
            budget=min(budget, network.voters),
            protected=frozen([], np.int32),
            _spread=self._spread(network, weights),
            _diffusion=settings.name("diffusion"),
            _streams=(self.stream("sample"), self.stream("validation")),
            _scenarios=settings["scenarios"] or usual,
            _context=context,
            _drawn={},
        )
        if reason := settings["solver"].refusal(problem):
            raise SwaylabError(
                f"solver={settings.name('solver')} cannot take this problem: {reason}. "
                f"Solvers that can: {', '.join(able_solvers(problem))}."
            )
        size = 8 * settings["holdout"] * (12 + 2 * len(ballots.candidates))
        context.reserve(size, "The outcomes of the holdout", "Lower holdout.")
        size = 8 * problem.sample.count * (12 + 2 * len(ballots.candidates))
        context.reserve(size, "The outcomes of the sample", "Lower scenarios.")
        return problem

    def sized(self, problem: Problem, solver: Solver) -> Problem:
        """The problem with the sample that the solver prefers, unless the user chose one."""
        if self.settings["scenarios"]:
            return problem
        return problem.changed(scenarios=solver.scenarios(problem, self.context("solver")))

    def scaled(self, problem: Problem, factor: float) -> tuple[Problem, list[str]]:
        """The problem with every weight multiplied, and notes on what blunted that."""
        apart = replace(self, notes=[])
        if (problem.weights * factor > 1).any():
            apart.notes.append("Probabilities above 1 were cut to 1.")
        weights = frozen(np.minimum(problem.weights * factor, 1), float)
        spread = apart._spread(problem.network, weights)
        return replace(problem, weights=weights, _spread=spread, _drawn={}), apart.notes

    def solve(self, problem: Problem) -> Plan:
        context = self.context("solver")
        context.progress("Choosing seeds")
        plan: Plan = self._typed("solver", self.settings["solver"].solve(problem, context), Plan)
        seeds = self._voters("solver", plan.seeds, problem.eligible, len(problem.eligible))
        # A given plan is scored whole, whatever the budget.
        allowed = problem.budget if self.settings["solver"].keeps_budget else len(seeds)
        self._expect("solver", len(seeds) <= allowed, f"at most {allowed} seeds")
        self._expect("solver", plan.status in get_args(Status), f"a status of {get_args(Status)}")
        return replace(plan, seeds=seeds)

    def protect(self, problem: Problem) -> Array:
        defense, context = self.settings["defense"], self.context("defense")
        chosen = defense.protect(problem, context)
        return self._voters("defense", chosen, problem.eligible, defense.budget)

    def holdout(self, problem: Problem) -> Scenarios:
        return Scenarios(problem, self.stream("holdout"), self.settings["holdout"])

    def score(self, problem: Problem, seeds: Any) -> Outcomes:
        holdout = self.holdout(problem)
        blocks = holdout._blocks([seeds], label="Scoring the plan on fresh scenarios")
        return joined(list(blocks))[: holdout.count]

    def provenance(self, problem: Problem, inputs: dict[str, str]) -> dict[str, Any]:
        """The fields that results and audits share, but for the seconds."""
        return {
            "network": {"voters": problem.network.voters, "arcs": problem.network.arcs},
            "election": self.standings,
            "notes": tuple(self.notes),
            "config": self.settings.config(),
            "inputs": inputs,
            "versions": self.settings.versions(),
        }

    def _election(self, network: Network, candidates: tuple[str, ...], rankings: Array) -> Election:
        rule, constructive = self.settings["rule"], self.settings["objective"].constructive
        context, count = self.context("attack"), len(candidates)
        # Pairwise counts are the widest of the usual tallies.
        distinct = min(2 * len(rankings), 3 * math.factorial(min(count, 20)))
        size = distinct * count * (32 if rule.additive else 8 * count)
        context.reserve(size, "Counting these ballots", "Use fewer candidates, or another rule.")
        target, scores = self._target(candidates, rankings, context)
        campaign = Campaign(target, constructive, candidates, network)
        edited = self.settings["attack"].apply(rankings, campaign, context)
        after = self._valid("attack", lambda: Ballots(candidates, edited).rankings)
        self._expect("attack", after.shape == rankings.shape, f"shape {rankings.shape}")
        silent = bool((after[rankings[:, 0] < 0] < 0).all())
        self._expect("attack", silent, "an empty ballot for each voter who cast none")
        election = Election(rule, rankings, after, target, constructive)
        self.standings = {
            "target": candidates[target],
            "scores": dict(zip(candidates, scores.tolist(), strict=True)),
            "scores_are": "scores" if rule.has_scores else "first preferences",
            "direction": "constructive" if constructive else "destructive",
            "margin": float(election.before.margin[0]) if rule.has_scores else None,
            "success": bool(election.before.success[0]),
            "ballots": int((rankings[:, 0] >= 0).sum()),
            "persuadable": int(election.persuadable.sum()),
        }
        if election.before.success[0]:
            context.note("The attacker already succeeds without any seeds.")
        if not election.kinds:
            context.note("Nobody is persuadable: the attack changes no ballot's part in the count.")
        return election

    def _target(
        self, candidates: tuple[str, ...], rankings: Array, context: Context
    ) -> tuple[int, Array]:
        """The target's number, and the standings: scores, or first preferences if it has none."""
        rule, name = self.settings["rule"], self.settings["target"]
        if name is not None and name not in candidates:
            raise unknown("target", name, candidates)
        if rule.has_scores:
            scores = Election(rule, rankings, rankings, 0, True).before.scores[0]
            standing = scores
        else:
            firsts = rankings[rankings[:, 0] >= 0, 0]
            scores = np.bincount(firsts, minlength=len(candidates)).astype(float)
            Election(rule, rankings, rankings, 0, True)  # names a rule of the wrong shape
            distinct, kind = distinct_rows(rankings)
            tallies = np.asarray(np.bincount(kind) @ rule.tally(distinct), float)[None]
            standing = scores + len(rankings) * rule.winners(tallies, distinct)[0]
        if name is not None:
            return candidates.index(name), scores
        constructive = self.settings["objective"].constructive
        target = int(np.argsort(-standing, kind="stable")[int(constructive)])
        role = "runner-up" if constructive else "leader"
        tie = ", by the order of names in a tie" if (standing == standing[target]).sum() > 1 else ""
        context.note(f"No target was given, so it is the {role}, {candidates[target]}{tie}.")
        return target, scores

    def _spread(self, network: Network, weights: Array) -> Spread:
        diffusion, context = self.settings["diffusion"], self.context("diffusion")
        spread: Spread = self._valid(
            "diffusion", lambda: diffusion.prepare(network, weights, context)
        )
        self._typed("diffusion", spread, Spread)
        return spread

    def _voters(self, kind: str, given: Any, allowed: Array, most: int) -> Array:
        voters = np.asarray(given)
        listed = voters.ndim == 1 and (voters.size == 0 or voters.dtype.kind in "iu")
        fit = listed and len(np.intersect1d(voters, allowed)) == len(voters)
        self._expect(kind, fit, "a list of distinct numbers of voters who are not protected")
        self._expect(kind, len(voters) <= most, f"at most {most:,} voters")
        return frozen(voters, np.int64)

    def _typed(self, kind: str, answer: Any, cls: type) -> Any:
        wanted = f"a swaylab.{cls.__name__}, not {type(answer).__name__}"
        self._expect(kind, isinstance(answer, cls), wanted)
        return answer

    def _valid(self, kind: str, build: Callable[[], Any]) -> Any:
        try:
            return build()
        except SwaylabError as error:
            raise SwaylabError(f"{kind}={self.settings.name(kind)}: {error}") from None

    def _expect(self, kind: str, holds: bool, wanted: str) -> None:
        if not holds:
            raise SwaylabError(
                f"The plugin {kind}={self.settings.name(kind)} must return {wanted}."
            )


def able_solvers(problem: Problem) -> list[str]:
    """The installed solvers that take the problem with their default options."""
    registry, able = installed(), []
    for name in registry.classes["solver"]:
        try:
            solver: Any = registry.make("solver", name, {})
            if solver.refusal(problem) is None:
                able.append(name)
        except Exception:  # a solver that needs options, or is broken, is no way out
            continue
    return able
