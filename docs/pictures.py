"""Makes the manual's pictures and the notebook's outputs again, by running their examples."""

import re
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

import nbclient
import nbformat
from matplotlib.figure import Figure

from swaylab.cli import main

DOCS = Path(__file__).resolve().parent
CLUB = {
    **{"hal": (0, 1), "ida": (-0.4, 0), "jo": (0, -1), "gus": (1, 0), "eli": (2, 0)},
    **{"dee": (3, 0), "ann": (4, 0), "bob": (5, 0.7), "cy": (5, -0.7), "fay": (6, 0.7)},
}
COLORS = {"Amber": "#F5C26B", "Birch": "#9AD0F0"}


def run(page: str) -> None:
    """Runs a page's examples in the current folder."""
    scope = {"__name__": __name__}
    text = (DOCS / page).read_text("utf-8")
    for language, code in re.findall(r"^```(python|bash)\n(.*?)^```$", text, re.S | re.M):
        if language == "python":
            exec(code, scope)
        else:
            for line in code.replace("\\\n", " ").splitlines():
                main(line.split()[1:])


def club() -> Figure:
    """The tutorial's ten voters with their names, from the files that it wrote."""
    ties, votes = (
        [line.split(",") for line in Path(name).read_text().split()[1:]]
        for name in ("ties.csv", "votes.csv")
    )
    figure = Figure(figsize=(6.5, 2.3), layout="constrained")
    axes = figure.subplots()
    for one, other in ties:
        axes.plot(*zip(CLUB[one], CLUB[other], strict=True), color="gray", zorder=0)
    for candidate, color in COLORS.items():
        places = [CLUB[voter] for voter, vote in votes if vote == candidate]
        axes.scatter(*zip(*places, strict=True), 750, color, label=f"Backs {candidate}")
    for voter, place in CLUB.items():
        axes.text(*place, voter, ha="center", va="center")
    axes.legend(loc="lower center", ncols=2, frameon=False, markerscale=0.4)
    axes.set(ylim=(-1.4, 1.4), xlim=(-0.8, 6.4))
    axes.set_axis_off()
    return figure


def notebook() -> None:
    cells = nbformat.read(DOCS / "example.ipynb", as_version=4)
    nbclient.execute(cells, record_timing=False)
    cells.metadata.language_info = {"name": "python"}
    nbformat.write(cells, DOCS / "example.ipynb")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(DOCS / "town", "docs/town")
        run("tutorial.md")
        club().savefig("club.svg")
        for picture in Path().glob("*.svg"):
            shutil.copy(picture, DOCS / "pictures")
        run("opinions.md")
        shutil.copy("runs/talk/figures/rounds.svg", DOCS)
        for preset, picture in {"levers": "levers", "knowledge_quick": "knowledge"}.items():
            main([f"+experiment={preset}"])
            shutil.copy(f"runs/{preset}/figures/means.svg", DOCS / f"{picture}.svg")
        run("time.md")
        shutil.copy("runs/late/figures/timeline.svg", DOCS)
        main(["+experiment=takedown"])
        shutil.copy("runs/takedown/figures/heat.svg", DOCS / "takedown.svg")
        run("uncertainty.md")
        shutil.copy("runs/fit/figures/sizes.svg", DOCS)
        main(["+experiment=secrecy"])
        shutil.copy("runs/secrecy/figures/means.svg", DOCS / "secrecy.svg")
        notebook()
