"""The package as others get it: with only what it declares, away from the checkout."""

import csv
import json
import os
import shutil
import subprocess
import sys
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
QUICK = "solver=degree", "holdout=500"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A folder with a copy of the source, and an environment with the wheel built from it."""
    folder = tmp_path_factory.mktemp("installed")
    litter = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "runs")
    shutil.copytree(ROOT, folder / "source", ignore=litter)
    build = [sys.executable, "-m", "build", "--wheel", "--outdir", folder, folder / "source"]
    subprocess.run(build, check=True, capture_output=True)
    venv.create(folder / "env")
    (wheel,) = folder.glob("*.whl")
    (own,) = metadata.distributions(path=[str(wheel)])
    lend(folder, own.requires)
    install(folder, wheel)
    return folder


def site(folder):
    return next((folder / "env").glob("[Ll]ib/**/site-packages"))


def lend(folder, requirements):
    """Link to our copies of these packages and of what they need, so that pip fetches none.

    The links lie outside the environment, where pip never removes anything.
    """
    links = folder / "lent"
    links.mkdir(exist_ok=True)
    try:
        for package in needed(requirements, {}).values():
            for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
                if not (links / top).exists():
                    (links / top).symlink_to(package.locate_file(top))
    except OSError:  # Windows may not allow links, and pip then fetches it all
        return
    (site(folder) / "lent.pth").write_text(str(links))


def needed(requirements, found, extras=()):
    for need in map(Requirement, requirements or ()):
        wanted = not need.marker or any(need.marker.evaluate({"extra": x}) for x in ("", *extras))
        if wanted and (key := (need.name, *need.extras)) not in found:
            found[key] = metadata.distribution(need.name)
            needed(found[key].requires, found, need.extras)
    return found


def install(folder, *arguments):
    pip = sys.executable, "-m", "pip", "--python", folder / "env"
    run(folder, *pip, "install", "--no-compile", *arguments)


def call(folder, tool, *arguments):
    program = folder / "env" / ("Scripts" if os.name == "nt" else "bin") / tool
    return run(folder, program, *arguments)


def run(folder, program, *arguments):
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        [program, *arguments], cwd=folder, env=clean, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


def test_the_environment_holds_nothing_that_is_not_declared(home):
    find = "import sys, importlib.util as u; print(*filter(u.find_spec, sys.argv[1:]))"
    names = "numba", "pandas", "networkx", "gurobipy", "hydra_plugins", "polars", "pytest"
    assert call(home, "python", "-c", find, *names).stdout.split() == ["numba"]


@pytest.fixture
def compiled(home):
    """Offers the kernels that other tests have compiled. It takes only those of the same code."""
    for source in (ROOT / "framework", ROOT / "plugins"):
        for kernel in source.rglob("*.nbc"):
            (copy := site(home) / kernel.relative_to(source)).parent.mkdir(exist_ok=True)
            shutil.copyfile(kernel, copy)


def test_from_a_wheel_it_runs_and_reports_and_says_once_that_it_compiles(home, compiled):
    for kernel in site(home).rglob("cascades.count-*.nbc"):
        kernel.unlink()
    first, second = (call(home, "swaylab", *QUICK, f"output={name}") for name in "ab")
    assert "Compiling" in first.stderr
    assert "Compiling" not in second.stderr
    assert json.loads((home / "a" / "result.json").read_text())["mov"]["mean"] > 0
    call(home, "swaylab", "report", "a")
    assert "data:image/svg+xml" in (home / "a" / "report.html").read_text("utf-8")


@pytest.fixture(scope="module")
def plugin(home):
    install(home, "--no-deps", "./source/docs/example_plugin")


def test_the_example_plugin_runs_by_name_with_its_own_option_in_a_sweep(home, plugin, compiled):
    call(
        home, "swaylab", "-m", *QUICK, "attack=spoiler", "attack.credulity=0,0.5,1", "output=sweep"
    )
    with (home / "sweep" / "results.csv").open(encoding="utf-8") as file:
        gains = [float(row["mov"]) for row in csv.DictReader(file)]
    assert 0 == gains[0] < gains[1] < gains[2]
    check = "import swaylab, swaylab.testing as t; t.check(swaylab.make('attack', 'spoiler'))"
    call(home, "python", "-c", check)


def test_the_example_notebook_runs_and_shows_its_results_and_figures(home, compiled):
    lend(home, tools := ("pandas", "nbclient", "ipykernel"))
    install(home, *tools)
    shutil.copy(ROOT / "docs" / "example.ipynb", home)
    call(
        home, "python", "-c", "from nbclient.cli import main; main()", "--inplace", "example.ipynb"
    )
    cells = json.loads((home / "example.ipynb").read_text("utf-8"))["cells"]
    shown = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    pages = "".join("".join(data.get("text/html", "")) for data in shown)
    assert "the plugin Smear" in pages
    assert sum("image/png" in data for data in shown) == 2
    assert (home / "attacks.pdf").is_file()


def test_its_lever_works_through_a_sweep_and_an_audit(home, plugin, compiled):
    lever = "lever=broadcast", "network.voters=100", "lever.p=0.5", "scenarios=64", "holdout=500"
    call(home, "swaylab", "-m", *lever, "budget=0.1,0.2,0.5", "output=channels")  # 0.2 each
    with (home / "channels" / "results.csv").open(encoding="utf-8") as file:
        gains = [float(row["mov"]) for row in csv.DictReader(file)]
    assert 0 == gains[0] < gains[1] < gains[2]
    assert "channel" in call(home, "swaylab", "audit", *lever, "output=bought").stdout
    audit = json.loads((home / "bought" / "audit.json").read_text())
    assert audit["tipping_budget"] == pytest.approx(0.2 * len(audit["moves"]))
    assert list(audit["moves"][0]) == ["channel"]


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_from_a_git_url_it_runs(home):
    shutil.rmtree(home / "source" / "build", ignore_errors=True)
    git = [
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "-C",
        home / "source",
    ]
    for words in (["init"], ["add", "."], ["commit", "-m", "Everything"]):
        subprocess.run([*git, *words], check=True, capture_output=True)
    install(home, "--force-reinstall", "--no-deps", f"git+{(home / 'source').as_uri()}")
    assert "Chance of success" in call(home, "swaylab", *QUICK, "output=c").stdout
