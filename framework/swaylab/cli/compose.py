"""Hydra's part: composes conf/, the plugins and the user's own YAML files into a config."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml
from hydra import initialize_config_module
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra.core.config_loader import ConfigLoader
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from swaylab.cli.arguments import Arguments, pairs
from swaylab.plugin.interfaces import KINDS
from swaylab.plugin.registry import installed
from swaylab.support.errors import SwaylabError, unknown

_EXTRAS = {"joblib": "joblib", "submitit": "slurm"}  # a word in a launcher's name, and its extra
_FROM_FILE = "_file_"


@contextmanager
def translated() -> Iterator[None]:
    """Turn the errors of Hydra, OmegaConf and YAML into one message."""
    try:
        yield
    except SwaylabError:
        raise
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


@contextmanager
def composing(arguments: Arguments) -> Iterator[Composer]:
    store = ConfigStore.instance()
    for kind, classes in installed().classes.items():
        for name in classes:
            # Without its defaults, a config shows which options somebody really set.
            store.store(group=kind, name=name, node={"plugin": name}, provider="swaylab")
    with initialize_config_module("swaylab_conf", job_name="swaylab", version_base="1.3"):
        yield Composer(arguments)


class Composer:
    """Gives Hydra its own overrides, and leaves swaylab's keys in `typed`.

    Composing takes about 0.1 s, so a sweep does it once and not for each job.
    """

    def __init__(self, arguments: Arguments) -> None:
        self.loader = _loader(arguments.config_dir)
        self.name = arguments.config_name or ("audit" if arguments.command == "audit" else "config")
        self.folder: Path | None = None  # of an experiment file; its relative paths start there
        self.typed: dict[str, str] = {}
        self.overrides: list[str] = []
        self._extra = arguments.config_dir
        self._composed: dict[tuple[str, ...], dict[str, Any]] = {}
        for key, text in pairs(arguments.words).items():
            self._take(key, text)
        self.config = self.compose([])
        self._composed[()] = _job(self.config)

    def compose(self, more: Sequence[str]) -> DictConfig:
        with translated():
            return self.loader.load_configuration(self.name, [*self.overrides, *more], RunMode.RUN)

    def given(self, choices: Mapping[str, str]) -> dict[str, Any]:
        """What the YAML files say, once each kind in `choices` is that plugin or user's config."""
        classes, before = installed().classes, self.config.hydra.runtime.choices
        needed, swapped = [], {}
        for kind, name in choices.items():
            own = name not in classes[kind] and name in self.options(kind)
            if own or (name in classes[kind] and before.get(kind, name) not in classes[kind]):
                needed.append(f"{kind}={name}")
            if not own:
                swapped[kind] = name
        if tuple(needed) not in self._composed:
            self._composed[tuple(needed)] = _job(self.compose(needed))
        return flattened(self._composed[tuple(needed)]) | swapped

    def options(self, group: str) -> list[str]:
        return sorted(set(self.loader.get_group_options(group)) - {_FROM_FILE})

    def _take(self, key: str, text: str) -> None:
        bare = key.lstrip("+")
        if bare in ("hydra.run.dir", "hydra.sweep.dir"):
            raise SwaylabError(f"swaylab does not use {bare}. Set output={text} instead.")
        if bare == "experiment":
            self.overrides.append(f"+experiment={self._experiment(text)}")
        elif bare == "hydra/launcher" and text not in self.options(bare):
            for word, extra in _EXTRAS.items():
                if word in text and not any(word in name for name in self.options(bare)):
                    raise _needs(extra)
            raise unknown("launcher", text, self.options(bare))
        elif bare.startswith(("hydra.", "hydra/")) or self._is_own_group(bare):
            self.overrides.append(f"{key}={text}")
        else:
            self.typed[bare] = text

    def _is_own_group(self, key: str) -> bool:
        return bool(self._extra and key not in KINDS and any((self._extra / key).glob("*.yaml")))

    def _experiment(self, text: str) -> str:
        """The name under which Hydra finds a preset, or the user's file."""
        if text in self.options("experiment"):
            return text
        path = Path(text).expanduser()
        if not path.is_file():
            if path.suffix in (".yaml", ".yml"):
                raise SwaylabError(f"There is no experiment file {path.absolute()}.")
            error = unknown("experiment", text, self.options("experiment"))
            raise SwaylabError(f"{error} For a file of your own, give its path.")
        with translated():
            node = OmegaConf.load(path)
            if not isinstance(node, DictConfig):
                raise SwaylabError(f"{path} must hold keys and values, such as 'budget: 10'.")
            ConfigStore.instance().store(_FROM_FILE, node, group="experiment", package="_global_")
        self.folder = path.absolute().parent
        return _FROM_FILE


def flattened(config: Mapping[str, Any]) -> dict[str, Any]:
    """A config under the keys of the command line: `solver`, `solver.gap`, `solver.NAME.gap`."""
    flat = {}
    for key, value in config.items():
        if key not in (*KINDS, "report") or not isinstance(value, Mapping):
            flat[str(key)] = value
            continue
        for option, item in value.items():
            if isinstance(item, Mapping) and option in installed().classes.get(key, ()):
                flat |= {f"{key}.{option}.{name}": inner for name, inner in item.items()}
            else:
                flat[key if option == "plugin" else f"{key}.{option}"] = item
    return flat


def plain(node: DictConfig, *, resolve: bool = False) -> dict[str, Any]:
    with translated():
        data: Any = OmegaConf.to_container(node, resolve=resolve)
    return dict(data)


def _loader(extra: Path | None) -> ConfigLoader:
    loader = GlobalHydra.instance().config_loader()
    if extra is None:
        return loader
    if not extra.is_dir():
        raise SwaylabError(f"--config-dir: {extra} is not a folder.")
    # Hydra has no public way to do what its own --config-dir does.
    search_path = loader.get_search_path()
    search_path.append("command-line", f"file://{extra.absolute()}", SearchPathQuery("main"))
    return ConfigLoaderImpl(search_path)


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
