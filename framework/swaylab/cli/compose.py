"""Hydra's part: composes conf/, the plugins and the user's own YAML files into a config."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, ClassVar
from unittest.mock import patch

import hydra
import yaml
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.global_hydra import GlobalHydra
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.plugins.search_path_plugin import SearchPathPlugin
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from swaylab.cli.arguments import Arguments, pair
from swaylab.cli.values import written
from swaylab.config.groups import VERSION_BASE, register_groups, store
from swaylab.config.keys import checked
from swaylab.config.limits import check_yaml
from swaylab.plugin.interfaces import KINDS
from swaylab.plugin.registry import installed
from swaylab.study.sweep.grid import flattened
from swaylab.support.errors import SwaylabError, unknown

_EXTRAS = {"joblib": "joblib", "submitit": "slurm"}  # a word in a launcher's name, and its extra
_FROM_FILE = "_file_"
OUTPUTS = "hydra.run.dir", "hydra.sweep.dir"  # other names for `output`


def _load(file: Any, load: Callable[[Any], Any] = OmegaConf.load) -> Any:
    """`OmegaConf.load`, of a path or an open file, once that is within the limits."""
    named = isinstance(file, str | Path)
    with Path(file).open(encoding="utf-8") if named else nullcontext(file) as opened:
        check_yaml(opened.read(), file if named else getattr(opened, "name", "The config"))
        opened.seek(0)
        return load(opened)


@contextmanager
def translated() -> Iterator[None]:
    """Hold each YAML file to the limits, and turn the errors of the libraries into one message."""
    try:
        # Hydra has no hook for the files that it finds, and reads them all through this.
        with patch.object(OmegaConf, "load", _load):
            yield
    except SwaylabError:
        raise
    except RecursionError:
        raise SwaylabError(
            "Cannot compose the config: it refers to itself, or is too deep."
        ) from None
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
        text = str(error) or str(error.__cause__)
        if error.__cause__ and str(error.__cause__) not in text:
            text += ": " + str(error.__cause__)
        for clutter in ("Config search path", "Search path", "full_key:", "See https:"):
            text = text.partition(clutter)[0]
        text = " ".join(text.split())
        for word, extra in _EXTRAS.items():
            if f"Could not load 'hydra/launcher/{word}" in text:
                raise _needs(extra) from None
        raise SwaylabError(f"Cannot compose the config: {text}") from None


class _ConfigDir(SearchPathPlugin):
    """What --config-dir does, for Hydra's Compose API."""

    folder: ClassVar[Path | None] = None

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        if self.folder:
            place = f"file://{self.folder.absolute()}"
            search_path.append("command-line", place, SearchPathQuery("main"))


@contextmanager
def composing(arguments: Arguments) -> Iterator[Composer]:
    if arguments.config_dir and not arguments.config_dir.is_dir():
        raise SwaylabError(f"--config-dir: {arguments.config_dir} is not a folder.")
    register_groups(with_options=False)
    Plugins.instance().register(_ConfigDir)
    _ConfigDir.folder = arguments.config_dir
    with hydra.initialize_config_module("swaylab_conf", job_name="swaylab", **VERSION_BASE):
        _ConfigDir.folder = None
        yield Composer(arguments)


class Composer:
    """Gives Hydra its own overrides, and leaves the words with swaylab's keys in `words`.

    Composing takes about 0.1 s, so a sweep does it once and not for each job.
    """

    def __init__(self, arguments: Arguments) -> None:
        self.name = arguments.config_name or ("audit" if arguments.command == "audit" else "config")
        self.folder: Path | None = None  # of an experiment file; its relative paths start there
        self.words: list[str] = []
        self.overrides: list[str] = []
        self._extra, self._typed = arguments.config_dir, arguments.plugins
        for word in arguments.words:
            self._take(word)
        self.config = self.compose([])
        self._composed = {(): _job(self.config)}
        self.plugins = self._load(self._composed[()].get("plugins"))
        """Those that were typed, or else those of the YAML files."""

    def compose(self, more: Sequence[str]) -> DictConfig:
        with translated():
            return hydra.compose(self.name, [*self.overrides, *more], return_hydra_config=True)

    def for_launcher(self, folder: Path, options: Mapping[str, Any]) -> DictConfig:
        """The config under which Hydra writes no logs, and only in that folder."""
        quiet = "hydra.output_subdir=null", "hydra/job_logging=none", "hydra/hydra_logging=none"
        own = (f"hydra.launcher.{name}={written(value)}" for name, value in options.items())
        return self.compose(
            [f"hydra.sweep.dir={written(folder)}", "hydra.sweep.subdir=.", *quiet, *own]
        )

    def given(self, choices: Mapping[str, str]) -> dict[str, Any]:
        """What the YAML files say, once each kind in `choices` is that plugin or user's config."""
        classes, before = installed().classes, self.config.hydra.runtime.choices
        needed, swapped = [], {}
        for kind, name in choices.items():
            own = name not in classes[kind] and name in options(kind)
            if own or (name in classes[kind] and before.get(kind, name) not in classes[kind]):
                needed.append(f"{kind}={name}")
            if not own:
                swapped[kind] = name
        key: Any = tuple(needed)
        if key not in self._composed:
            self._composed[key] = _job(self.compose(needed))
        return flattened(self._composed[key]) | swapped

    def _take(self, word: str) -> None:
        key, text = pair(word)
        bare, removed = key.lstrip("+~"), key.startswith("~")
        # As with any key, the last word holds.
        self.overrides = [old for old in self.overrides if pair(old)[0].lstrip("+~") != bare]
        if bare == "experiment":
            self.folder = None
            self.overrides += [] if removed else [f"+experiment={self._experiment(text)}"]
        elif bare == "hydra/launcher" and not removed and text not in options(bare):
            for name, extra in _EXTRAS.items():
                if name in text and not any(name in known for known in options(bare)):
                    raise _needs(extra)
            raise unknown("launcher", text, options(bare))
        elif bare not in OUTPUTS and (bare.startswith(("hydra.", "hydra/")) or self._is_own(bare)):
            self.overrides.append(word)
        else:
            self.words.append(word)

    def _load(self, listed: Any) -> tuple[str, ...]:
        """Load the plugins. A YAML file's own paths start at its folder."""
        if self._typed is not None:
            return installed().load(self._typed)
        names = checked("plugins", listed or ())
        beside = (
            self.folder / x if self.folder and x.endswith(".py") and x[0] != "~" else x
            for x in names
        )
        return installed().load(list(map(str, beside)))

    def _is_own(self, group: str) -> bool:
        folder = self._extra
        return bool(folder and group not in KINDS and any((folder / group).glob("*.yaml")))

    def _experiment(self, text: str) -> str:
        """The name under which Hydra finds a preset, or the user's file."""
        if text in options("experiment"):
            return text
        path = Path(text).expanduser()
        if not path.is_file():
            if path.suffix in (".yaml", ".yml"):
                raise SwaylabError(f"There is no experiment file {path.absolute()}.")
            error = unknown("experiment", text, options("experiment"))
            raise SwaylabError(f"{error} For a file of your own, give its path.")
        with translated():
            node = OmegaConf.load(path)
            if not isinstance(node, DictConfig):
                raise SwaylabError(f"{path} must hold keys and values, such as 'budget: 10'.")
            store(_FROM_FILE, node, group="experiment", package="_global_")
        self.folder = path.absolute().parent
        if self._load(plain(node).get("plugins")):  # its defaults may name them
            register_groups(with_options=False)
        return _FROM_FILE


def options(group: str) -> list[str]:
    """The configs in one of Hydra's groups."""
    found = GlobalHydra.instance().config_loader().get_group_options(group)
    return sorted(set(found) - {_FROM_FILE})


def plain(node: DictConfig, *, resolve: bool = False) -> dict[str, Any]:
    with translated():
        data: Any = OmegaConf.to_container(node, resolve=resolve)
    return dict(data)


def _job(config: DictConfig) -> dict[str, Any]:
    job = {key: value for key, value in plain(config).items() if key != "hydra"}
    if "experiment" in job:
        raise SwaylabError("An experiment in --config-dir must start with '# @package _global_'.")
    return job


def _needs(extra: str) -> SwaylabError:
    return SwaylabError(
        f"This launcher needs swaylab's extra '{extra}'. In swaylab's folder, run: "
        f'pip install ".[{extra}]"'
    )
