"""Loads the voters and their ballots, and says how the race stands."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from swaylab.election.election import Election
from swaylab.model.ballots import Ballots
from swaylab.model.network import Network
from swaylab.study.assembly.join import dealt_fairly, join
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.context import Context
from swaylab.support.errors import SwaylabError, unknown
from swaylab.world.checks import Checks
from swaylab.world.electorate import Electorate, counted

_DRAWS = 256  # batches of uncertain ballots, for expected scores that do not add up


def load_ballots(session: Session) -> tuple[Network, Ballots, Array]:
    """The network with every voter in it, the ballots, and the voter of each ballot."""
    settings, context = session.settings, session.context("network")
    context.progress("Loading the network")
    network = Checks(settings, "network").typed(settings["network"].load(context), Network)
    arcs = settings["diffusion"].arcs_of(network, context)
    network = Checks(settings, "diffusion").typed(arcs, Network)
    context.progress("Loading the ballots")
    checks = Checks(settings, "preferences")

    def draw(own: Context) -> Ballots:
        drawn: Ballots = settings["preferences"].ballots(network, own)
        return checks.typed(drawn, Ballots)

    ballots = dealt_fairly(draw, settings["rule"], network, session.context("preferences"))
    if ballots.voters is None:
        checks.expect(len(ballots.rankings) == network.voters, "a ballot a voter")
    if settings["preferences"].invented and not settings["network"].invented:
        context.note(
            f"The ballots are invented, by preferences={settings.name('preferences')}, so the "
            "results say nothing of how this network's people vote. Set preferences to real ones."
        )
    network, voters = join(network, ballots, context)
    return network, ballots, voters


def electorate(session: Session) -> tuple[Electorate, Ballots, Array]:
    """The voters, their ballots as given, and float[candidates]: the scores to show.

    Those are expected scores, or first preferences under a rule without any.
    """
    network, ballots, owners = load_ballots(session)
    voters = counted(session, network, ballots, owners)
    if not ballots.support().any():
        raise SwaylabError("Nobody votes: every ballot is empty. Check the preferences.")
    scores, standing = _standings(session, voters, ballots)
    rule = session.settings["rule"].suited_to(ballots)
    seats = 1 if rule.has_scores else rule.seat_count() or 1  # the contest is for the last one
    allies = _allies(session, ballots.candidates)
    target = _target(session, ballots.candidates, standing, allies, seats)
    constructive = session.settings["objective"].constructive
    campaign = replace(voters.campaign, target=target, constructive=constructive, allies=allies)
    return replace(voters, campaign=campaign), ballots, scores


def _standings(session: Session, voters: Electorate, ballots: Ballots) -> tuple[Array, Array]:
    """The scores to show, and numbers that put the candidates in order."""
    uncertain = bool(voters.edits.layers)
    election = Election(
        voters.rule, voters.edits, voters.campaign, uncertain=uncertain, draws=voters.draws
    )
    scores = election.before.scores[0]
    if not election.count.has_scores:
        scores = ballots.support()
        tallies = election.tallies(election.expected(0.0, [])[None])
        return scores, scores + election.votes.sum() * election.count.winners(tallies)[0]
    if election.uncertain and not election.count.additive:
        keys = session.stream("standings").generate_state(_DRAWS, np.uint64)
        draws = (election.edits.counted([None], key)[0] for key in keys[:, None])
        scores = np.mean([election.outcomes(counts).scores for counts in draws], axis=(0, 1))
        session.shared.note(
            f"The scores before the attack are means over {64 * _DRAWS:,} draws of the ballots."
        )
    return scores, scores


def _allies(session: Session, candidates: tuple[str, ...]) -> tuple[int, ...]:
    names = dict.fromkeys(session.settings["rule"].allies())
    for name in (name for name in names if name not in candidates):
        raise unknown("party in rule.coalition", name, candidates)
    if len(names) == len(candidates):
        raise SwaylabError("rule.coalition holds every party, so it has no opponent.")
    return tuple(map(candidates.index, names))


def _target(
    session: Session,
    candidates: tuple[str, ...],
    standing: Array,
    allies: tuple[int, ...],
    seats: int,
) -> int:
    name, constructive = session.settings["target"], session.settings["objective"].constructive
    if name is not None:
        if name not in candidates:
            raise unknown("target", name, candidates)
        if allies and candidates.index(name) not in allies:
            raise SwaylabError(f"rule.coalition must include the target, {name}.")
        return candidates.index(name)
    if allies:
        target = max(allies, key=standing.__getitem__)
        text = f"No target was given, so it is the coalition's largest party, {candidates[target]}."
        session.shared.note(text)
        return target
    target = int(
        np.argsort(-standing, kind="stable")[min(seats - 1 + constructive, len(standing) - 1)]
    )
    role = "runner-up" if constructive else "leader" if seats == 1 else "weakest of those elected"
    tie = ", by the order of names in a tie" if (standing == standing[target]).sum() > 1 else ""
    text = f"No target was given, so it is the {role}, {candidates[target]}{tie}."
    session.shared.note(text)
    return target
