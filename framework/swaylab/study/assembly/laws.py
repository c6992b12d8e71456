"""The run's plugins, as a world asks them what follows from its network, weights and ballots."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from swaylab.model.ballots import Ballots
from swaylab.model.campaign import Campaign
from swaylab.model.election import Election
from swaylab.model.moves import Moves
from swaylab.model.network import Network
from swaylab.model.spread import Spread
from swaylab.model.world import ballots_of
from swaylab.study.assembly import electorate
from swaylab.study.assembly.edits import edited
from swaylab.study.assembly.poll import polled
from swaylab.study.checks import Checks
from swaylab.study.session import Session
from swaylab.support.arrays import Array
from swaylab.support.errors import SwaylabError


@dataclass(frozen=True)
class PluginLaws:
    """Each plugin starts its random stream afresh, so the same question gets the same answer."""

    session: Session

    @property
    def diffusion(self) -> str:
        return self.session.settings.name("diffusion")

    @property
    def notes(self) -> list[str]:
        return self.session.notes

    def anew(self) -> PluginLaws:
        return PluginLaws(Session(self.session.settings))

    def spread(self, network: Network, weights: Array) -> Spread:
        settings, context = self.session.settings, self.session.context("diffusion")
        checks = Checks(settings, "diffusion")
        with checks.blamed():
            spread: Spread = settings["diffusion"].prepare(network, weights, context)
        return checks.typed(spread, Spread)

    def effective(self, network: Network, weights: Array) -> Array:
        settings = self.session.settings
        given = settings["diffusion"].effective(network, weights)
        return Checks(settings, "diffusion").weights(given, network)

    def campaign(self, old: Campaign, ballots: Ballots) -> tuple[Campaign, Ballots | None]:
        if not isinstance(ballots, Ballots) or ballots.candidates != old.candidates:
            names = ", ".join(old.candidates)
            raise SwaylabError(f"Changed ballots must be Ballots with the candidates {names}.")
        if ballots.approvals != old.approvals:
            raise SwaylabError(
                "Changed ballots must be approvals if, and only if, the old ones are."
            )
        rankings = electorate.cast(old.network, ballots)[0]
        campaign = replace(old, rankings=rankings, single_votes=ballots.single_votes)
        return campaign, ballots if ballots.detailed else None

    def poll(
        self, campaign: Campaign, detailed: Ballots | None, groups: Array, moves: Moves
    ) -> Ballots:
        told = [self.rival(campaign), *_messages(campaign, moves)]
        return polled(self.session, campaign, ballots_of(campaign, detailed), groups, told)

    def random(self, stream: str) -> np.random.Generator:
        return self.session.context(stream).rng

    def moves(self, campaign: Campaign) -> Moves:
        settings, checks = self.session.settings, Checks(self.session.settings, "lever")
        with checks.blamed():
            moves: Moves = settings["lever"].moves(campaign, self.session.context("lever"))
        own = checks.typed(moves, Moves).network is campaign.network
        checks.expect(own, "campaign.network's moves")
        return moves

    def election(
        self,
        campaign: Campaign,
        detailed: Ballots | None,
        chance: Array,
        moves: Moves,
        rival: bool,
    ) -> Election:
        voters = electorate.counted(self.session, campaign.network, ballots_of(campaign, detailed))
        return self.attacked(replace(voters, campaign=campaign), chance, moves, rival)

    def attacked(
        self, voters: electorate.Electorate, chance: Array, moves: Moves, rival: bool
    ) -> Election:
        """The election in which the rival's message, if any, and the moves' act on these voters."""
        campaign, uncertain = voters.campaign, bool(voters.edits.layers)
        other = self.rival(campaign) if rival else None
        edits = edited(self.session, voters.edits, chance, other, _messages(campaign, moves))
        return Election(voters.rule, edits, campaign, uncertain=uncertain, contested=rival)

    def rival(self, campaign: Campaign) -> Campaign:
        """The rival's own campaign."""
        if (message := self.session.settings["rival"].message) is not None:
            return campaign.saying(message, "rival.message")
        return replace(campaign, constructive=not campaign.constructive)


def _messages(campaign: Campaign, moves: Moves) -> list[Campaign]:
    return [campaign.saying(text, "lever.messages") for text in moves.messages] or [campaign]
