"""Sets up .venv on first use, then runs swaylab or its checks in it.

python3 dev.py run [KEY=VALUE ...]   swaylab; with no keys, the built-in example
python3 dev.py test [PYTEST ARGS]    the tests; with no arguments, on several cores
python3 dev.py lint                  ruff, mypy and the import check
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
TOOLS = HOME / ("Scripts" if os.name == "nt" else "bin")


def call(tool: str, *arguments: str, folder: Path = ROOT) -> None:
    """Run a tool of the environment, and stop if it fails."""
    with subprocess.Popen([str(TOOLS / tool), *arguments], cwd=folder) as process:
        while process.returncode is None:
            try:
                process.wait()
            except KeyboardInterrupt:  # the tool got it too, and may have a plan to save
                continue
    if process.returncode:
        sys.exit(process.returncode)


def install(extras: str) -> None:
    """Install the project, unless this pyproject.toml is installed already."""
    if not (3, 11) <= sys.version_info[:2] < (3, 14):
        sys.exit("swaylab needs Python 3.11, 3.12 or 3.13. Run dev.py with one of those.")
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = HOME / f"installed{extras}"
    if stamp.exists() and stamp.read_text() == digest:
        return
    print("Installing into .venv. This happens once, and takes about a minute.", file=sys.stderr)
    if not list(TOOLS.glob("pip*")):
        venv.create(HOME, with_pip=True)
    call("python", "-m", "pip", "install", "--quiet", "--editable", f".{extras}")
    stamp.write_text(digest)


def main(command: str = "", *arguments: str) -> None:
    if command not in ("run", "test", "lint"):
        sys.exit(__doc__)
    install("" if command == "run" else "[dev]")
    if command == "run":
        call("swaylab", *arguments, folder=Path.cwd())
    elif command == "test":
        call(
            "pytest",
            *(arguments or ("--numprocesses=logical", "--maxprocesses=4", "--dist=loadfile")),
        )
    else:
        call("ruff", "check", ".")
        call("ruff", "format", "--check", ".")
        call("mypy")
        call("lint-imports")


if __name__ == "__main__":
    main(*sys.argv[1:])
