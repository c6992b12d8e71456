"""Sets up .venv on first use, then runs swaylab or its checks in it.

python3 dev.py run [KEY=VALUE ...]   swaylab; with no keys, the built-in example
python3 dev.py test [PYTEST ARGS]    the tests; with no arguments, on several cores
python3 dev.py lowest [PYTEST ARGS]  the tests on the lowest declared versions, in .venv-lowest
python3 dev.py lint                  ruff, mypy and the import check
python3 dev.py docs                  the manual, as a site in build/docs that works offline
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
TOOLS = "Scripts" if os.name == "nt" else "bin"


def call(home: Path, tool: str, *arguments: str, folder: Path = ROOT) -> None:
    """Run a tool of the environment in `home`, and stop if it fails."""
    with subprocess.Popen([str(home / TOOLS / tool), *arguments], cwd=folder) as process:
        while process.returncode is None:
            try:
                process.wait()
            except KeyboardInterrupt:  # the tool got it too, and may have a plan to save
                continue
    if process.returncode:
        sys.exit(process.returncode)


def floors() -> list[str]:
    """Each requirement that has a lower bound, pinned to that bound."""
    import tomllib  # here, so that an older Python gets as far as being told so

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    used = (name for name in extras if name not in ("dev", "docs"))
    groups = project["dependencies"], *(extras[name] for name in used)
    return [need.replace(">=", "==", 1) for group in groups for need in group if ">=" in need]


def install(home: Path, extras: str, lowest: bool) -> None:
    """Install the project, unless this pyproject.toml is installed already."""
    if not (3, 11) <= sys.version_info[:2] < (3, 15):
        sys.exit("swaylab needs Python 3.11 to 3.14. Run dev.py with one of those.")
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = home / f"installed{extras}"
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(
        f"Installing into {home.name}. This happens once, and takes about a minute.",
        file=sys.stderr,
    )
    if not list((home / TOOLS).glob("pip*")):
        venv.create(home, with_pip=True)
    pins = floors() if lowest else []
    call(home, "python", "-m", "pip", "install", "--quiet", "--editable", f".{extras}", *pins)
    stamp.write_text(digest)


def main(command: str = "", *arguments: str) -> None:
    if command not in ("run", "test", "lowest", "lint", "docs"):
        sys.exit(__doc__)
    home = ROOT / (".venv-lowest" if command == "lowest" else ".venv")
    # The linters need newer libraries than swaylab does.
    extras = {"run": "", "lowest": "[test]", "docs": "[docs]"}.get(command, "[dev]")
    install(home, extras, command == "lowest")
    if command == "run":
        call(home, "swaylab", *arguments, folder=Path.cwd())
    elif command == "lint":
        call(home, "ruff", "check", ".")
        call(home, "ruff", "format", "--check", ".")
        call(home, "mypy")
        call(home, "lint-imports")
    elif command == "docs":
        site = ROOT / "build" / "docs"
        # From scratch, since Sphinx checks the links of only the pages that it reads again.
        shutil.rmtree(site, ignore_errors=True)
        call(home, "sphinx-build", "--quiet", "--fail-on-warning", "docs", str(site))
        print(f"Open {(site / 'index.html').as_uri()}")
    else:
        spread = "--numprocesses=logical", "--maxprocesses=4", "--dist=loadfile"
        call(home, "pytest", *(arguments or (*spread, "--no-loadscope-reorder")))


if __name__ == "__main__":
    main(*sys.argv[1:])
