"""A fit in words. Any reason to distrust it comes first."""

from __future__ import annotations

from collections.abc import Iterator

from swaylab.store.fit import StoredFit
from swaylab.support.words import counted, percent


def findings(fit: StoredFit, excess: float, reach: float | None) -> Iterator[str]:
    """`excess` is that of the simulated cascades under the factor, in standard errors."""
    diffusion, cascades = f"diffusion={fit.config.diffusion.plugin}", fit.cascades
    if not fit.reproduced:
        why = "It can match their typical size, but not how the sizes vary"
        if abs(excess) > 3:
            why = f"Its cascades are too {'large' if excess > 0 else 'small'} under every factor"
        yield (
            f"No factor makes {diffusion} reproduce the evidence. {why}. What follows is only the "
            "nearest that it comes, and the interval does not allow for a wrong model."
        )
    if not fit.informative:
        yield "The evidence hardly bears on the factor: very different ones fit it about as well."
    evidence = f"a mean reach of {reach:g} voters" if reach else ""
    if cascades:
        evidence = counted(cascades["count"], "cascade")
        evidence += f" of {cascades.smallest:,} or more voters" * (cascades.smallest > 1)
    yield (
        f"Fitted to {evidence}, the factor on the weights is {fit.factor:.3g}. The mean weight of "
        f"an arc is then {fit.weight:.3g}. The 95% intervals allow for "
        f"{'the sample of cascades and for ' * bool(cascades)}the simulation."
    )
    if cascades:
        share = (cascades.starters + cascades.outsiders) / cascades.voters
        yield (
            f"Of the voters in the cascades, {percent(share)} have no arc from an earlier one. "
            "They start the simulated cascades, which must account for the rest."
        )
    yield (
        "Shared interests also make neighbors act alike, and the fit takes all of that for spread. "
        "So it is an upper estimate of influence."
    )
