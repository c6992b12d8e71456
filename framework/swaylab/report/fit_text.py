"""A fit's sections."""

from __future__ import annotations

from swaylab.report.assumptions import of_part
from swaylab.report.blocks import Section, TextTable
from swaylab.store.fit import WORLDS, StoredFit
from swaylab.support.words import counted, percent

TITLE = "The spread, fitted to evidence"


def summary(fit: StoredFit) -> list[Section]:
    sizes = fit.sizes
    columns = {"Observed": sizes.observed, "Simulated": sizes.simulated}
    shown = {name: shares for name, shares in columns.items() if shares}
    rows = [
        [f"{size:,}", *(percent(shares[row]) for shares in shown.values())]
        for row, size in list(enumerate(sizes.at_least))[1 :: 1 + len(sizes.at_least) // 8]
    ]
    network = f"{counted(fit.network.voters, 'voter')} and {counted(fit.network.arcs, 'arc')}"
    model = f"The network has {network}. {of_part(fit.config, 'diffusion')}"
    use = (
        "To carry the factor and its doubt into a run or an audit, keep these weights and add "
        f"uncertainty=table uncertainty.path={WORLDS}, with that file's folder."
    )
    return [
        Section("The answer", fit.findings),
        Section("Cascades by size", [TextTable(["Voters, at least", *shown], rows, labels=0)]),
        Section(
            "Assumed",
            [f"{model} {of_part(fit.config, 'weights')} The factor multiplies that.", use],
        ),
    ]
