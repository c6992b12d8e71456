"""The flags that Hydra answers itself: --info, --hydra-help and tab completion."""

from __future__ import annotations

import logging
import os
import re
import sys
from collections.abc import Sequence
from unittest.mock import patch

import hydra
from omegaconf import DictConfig

from swaylab.cli.arguments import Arguments
from swaylab.cli.compose import Composer, translated
from swaylab.cli.request import Request
from swaylab.cli.terminal import Exit
from swaylab.cli.values import written
from swaylab.config.groups import VERSION_BASE, register_groups
from swaylab.plugin.interfaces import KINDS
from swaylab.plugin.registry import installed
from swaylab.study.sweep.grid import flattened
from swaylab.support.errors import SwaylabError


def info(arguments: Arguments, composer: Composer, request: Request) -> Exit:
    """Hydra's account of the first job."""
    usual, overrides = composer.config.hydra.runtime.choices, list(composer.overrides)
    for key, value in flattened(request.jobs[0]).items():
        if key in KINDS and key in usual and value != composer.given({}).get(key):
            overrides.append(f"{key}={value}")
        elif key not in (*KINDS, "case") and value != composer.given({}).get(key, ...):
            overrides.append(f"++{key}={written(value)}")
    folder = ["--config-dir", str(arguments.config_dir)] if arguments.config_dir else []
    return _ask([*overrides, *folder, "-cn", composer.name, "--info", str(arguments.info)])


def complete(arguments: Arguments) -> Exit:
    """Hydra reads the line from COMP_LINE. It is shown only the words that decide the answer."""
    if [word.partition("=")[0] for word in arguments.words] not in (
        ["install"],
        ["uninstall"],
        ["query"],
    ):
        raise SwaylabError('To set up tab completion, run: eval "$(swaylab -sc install=bash)"')
    register_groups(with_options=True)
    *before, last = re.split(r"\s+", os.environ.get("COMP_LINE", "").lstrip())
    plugins = {f"{kind}={name}" for kind, named in installed().classes.items() for name in named}
    kept = [word for word in before if word in plugins or word.startswith("hydra/")]
    name = "audit" if "audit" in before[1:] else "config"
    if last.startswith("-"):
        return Exit.OK
    line = " ".join(["swaylab", *kept, last])
    return _ask(["-sc", *arguments.words, "-cn", name], COMP_LINE=line)


def usage() -> Exit:
    return _ask(["--hydra-help"])


def _ask(words: Sequence[str], **environment: str) -> Exit:
    @hydra.main("pkg://swaylab_conf", "config", **VERSION_BASE)
    def swaylab(config: DictConfig) -> None:
        """Never called: Hydra answers these flags before it runs a job."""

    # Hydra takes its words from sys.argv alone, and prints by taking over the root logger.
    root = logging.getLogger()
    level = root.level
    with (
        patch.object(sys, "argv", ["swaylab", *words]),
        patch.dict(os.environ, environment, HYDRA_FULL_ERROR="1"),
        patch.object(root, "handlers", []),
        translated(),
    ):
        try:
            swaylab()
        except SystemExit as ending:
            return Exit.MISTAKE if ending.code else Exit.OK
        finally:
            root.setLevel(level)
    return Exit.OK
