"""Sorts the words of a command line into a command, flags and the rest."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from swaylab.cli import values
from swaylab.config.limits import check_brackets
from swaylab.support.errors import SwaylabError, quoted, unknown

COMMANDS = "run", "audit", "fit", "inspect", "repeat", "report", "plugins", "fetch"
_TOPICS = "all", "config", "defaults", "defaults-tree", "plugins", "searchpath"
USAGE = """\
Simulate election control through social influence.

Usage:
  swaylab [KEY=VALUE ...]          plan an attack and score it; with no keys, a built-in example
  swaylab -m KEY=A,B ...           sweep over every combination; run it again to resume
  swaylab +experiment=NAME         run a preset, or your own FILE.yaml
  swaylab audit [KEY=VALUE ...]    find the smallest attack that tips the race; -m sweeps it
  swaylab fit [KEY=VALUE ...]      fit the spread to the cascades or the reach in `evidence`
  swaylab inspect [KEY=VALUE ...]  show how the network and the ballots are read
  swaylab report DIR               write DIR/report.html for a run, a sweep, an audit or a fit
  swaylab repeat PATH              do a saved run, audit, fit or sweep again
  swaylab plugins [KIND [NAME]]    list the plugins, with their options and defaults
  swaylab fetch NAME               download a named network

Example:
  swaylab network=file network.path=edges.csv preferences=file preferences.path=ballots.csv \\
          weights.p=0.1 target=A objective=pov_constructive budget=50 output=runs/a

{keys}

Flags:
  -m, --multirun            sweep over lists (25,50) and ranges ('range(30)')
  -c, --cfg job|hydra|all   print the config and run nothing
  -cd, --config-dir DIR     look in DIR too for Hydra configs, such as experiment/NAME.yaml
  -cn, --config-name NAME   start from NAME.yaml in that folder
  -i, --info [TOPIC]        print Hydra's account of the config, its sources and its plugins
  -sc install=SHELL         set up tab completion, as in eval "$(swaylab -sc install=bash)"
  -h, --help                print this help
  --version                 print the version
"""


@dataclass(frozen=True)
class Arguments:
    command: str
    words: list[str]
    multirun: bool
    cfg: str | None
    config_dir: Path | None
    config_name: str | None
    info: str | None
    shell_completion: bool
    hydra_help: bool
    help: bool
    version: bool
    plugins: list[str] | None = None
    """The value of that key, which every command takes. It is not among the `words`."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise SwaylabError(f"{message[0].upper()}{message[1:]}. See swaylab --help.")


def parse(argv: Sequence[str]) -> Arguments:
    parser = _Parser(add_help=False, allow_abbrev=False)
    flags = [
        parser.add_argument("--multirun", "-m", action="store_true"),
        parser.add_argument("--cfg", "-c", choices=["job", "hydra", "all"]),
        parser.add_argument("--config-dir", "-cd", type=Path),
        parser.add_argument("--config-name", "-cn"),
        parser.add_argument("--info", "-i", nargs="?", const="all", choices=_TOPICS),
        parser.add_argument("--shell-completion", "-sc", action="store_true"),
        parser.add_argument("--hydra-help", action="store_true"),
        parser.add_argument("--help", "-h", action="store_true"),
        parser.add_argument("--version", action="store_true"),
    ]
    # Hydra's users type it out of habit; --cfg always resolves.
    known, words = parser.parse_known_args([word for word in argv if word != "--resolve"])
    if stray := next((word for word in words if word.startswith("-")), None):
        error = unknown("flag", stray, [flag.option_strings[0] for flag in flags])
        raise SwaylabError(f"{error} Settings have no dashes, as in budget=10.")
    command = words.pop(0) if words and not {"=", "~"} & set(words[0]) else "run"
    if command not in COMMANDS:
        error = unknown("command", command, COMMANDS)
        raise SwaylabError(f"{error} A setting is written KEY=VALUE.")
    if command not in ("run", "audit") and (known.multirun or known.cfg or known.info):
        raise SwaylabError(f"swaylab {command} takes none of -m, --cfg and --info.")
    plugins = None
    for word in [word for word in words if word.lstrip("+~").partition("=")[0] == "plugins"]:
        words.remove(word)
        text = "[]" if word.startswith("~") else pair(word)[1]
        (plugins,) = values.read(
            "plugins", text if text.startswith("[") else f"[{text}]", tuple[str, ...], sweep=False
        )
    return Arguments(command, words, **vars(known), plugins=plugins)


def pair(word: str) -> tuple[str, str]:
    """The key, with any `+` or `~` before it, and the text after `=`."""
    key, equals, text = word.partition("=")
    if not key.lstrip("+~") or not (equals or key.startswith("~")):
        raise SwaylabError(
            f"Expected KEY=VALUE, not '{word}'. If a value has spaces, quote it for the "
            f"shell: {quoted('network.path=my edges.csv')}."
        )
    check_brackets(text, key)
    return key, text
