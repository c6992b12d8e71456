"""Finds the installed plugins and builds them by name."""

from __future__ import annotations

import inspect
import re
from collections.abc import Mapping, Sequence
from functools import cache, partial
from importlib.metadata import entry_points
from typing import Any

import pluggy

from swaylab.plugin import files, hooks, options
from swaylab.plugin.interfaces import KINDS, Plugin
from swaylab.support.errors import SwaylabError, unknown


class Registry:
    """Plugin classes by kind and name. A plugin that cannot load is listed in `problems`."""

    def __init__(self) -> None:
        self.classes: dict[str, dict[str, type[Plugin]]] = {kind: {} for kind in KINDS}
        self.packages: dict[type[Plugin], tuple[str, str]] = {}  # name and version
        self.problems: list[str] = []
        self.loaded: dict[str, files.Imported] = {}
        """By the path or the name that `load` gives each, which is also its package's name."""
        self._manager = pluggy.PluginManager("swaylab")
        self._manager.add_hookspecs(hooks)

    def add(self, module: object, package: str, version: str) -> None:
        """Register what one module offers. Its hook runs alone, so a fault is traced to it."""
        others = self._manager.get_plugins()
        self._manager.register(module)
        try:
            self._manager.check_pending()
            hook = self._manager.subset_hook_caller("swaylab_register", others)
            hook(register=partial(self._register, package, version))
        except Exception:
            self._manager.unregister(module)
            raise

    def load(self, given: Sequence[str]) -> tuple[str, ...]:
        """Add the plugins of these files or modules. Gives their absolute paths, or their names.

        They stay for later calls, until their file changes or a call names others.
        """
        sources = tuple(dict.fromkeys(map(files.source_of, given)))
        for source, old in list(self.loaded.items()):
            if old.changed or (sources and source not in sources):
                self._unload(source)
        for source in (source for source in sources if source not in self.loaded):
            new, known = files.imported(source), len(self.problems)
            if self._manager.is_registered(new.module):  # an installed package offers it already
                continue
            self.loaded[source] = new
            try:
                self.add(new.module, source, "")
                if not (self.problems[known:] or self._manager.get_hookcallers(new.module)):
                    raise SwaylabError("its hook lacks the decorator @swaylab.hookimpl")
                for problem in self.problems[known:]:
                    raise SwaylabError(problem.removesuffix("."))
            except Exception as error:
                self._unload(source)
                del self.problems[known:]
                raise SwaylabError(f"plugins: {source} failed to register: {error}.") from None
        return sources

    def source_of(self, part: Plugin) -> str | None:
        """That of the `loaded` which gave this plugin, if any."""
        package = self.packages.get(type(part), ("", ""))[0]
        return package if package in self.loaded else None

    def _unload(self, source: str) -> None:
        (old := self.loaded.pop(source)).forget()
        if self._manager.is_registered(old.module):
            self._manager.unregister(old.module)
        for named in self.classes.values():
            for name in [name for name, cls in named.items() if self.packages[cls][0] == source]:
                del named[name]

    def _register(self, package: str, version: str, name: str, cls: type[Plugin]) -> None:
        kinds = [k for k, base in KINDS.items() if inspect.isclass(cls) and issubclass(cls, base)]
        if len(kinds) != 1:
            fault = "it must be a subclass of exactly one kind of plugin"
        elif not re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*", name):
            fault = "a name is made of letters, digits, '_' and '-'"
        elif inspect.isabstract(cls):
            fault = f"it lacks {', '.join(sorted(getattr(cls, '__abstractmethods__', ())))}()"
        elif "plugin" in options.defaults(cls):
            fault = "no option may be called 'plugin'"
        elif taken := self.classes[kinds[0]].get(name):
            fault = f"{kinds[0]}={name} is taken by {self.packages[taken][0]}, which keeps it"
        else:
            self.classes[kinds[0]][name] = cls
            self.packages[cls] = package, version
            return
        self.problems.append(f"The plugin '{name}' of {package} was left out: {fault}.")

    def find(self, kind: str, name: str) -> type[Plugin]:
        if kind not in KINDS:
            raise unknown("kind of plugin", kind, KINDS)
        if not isinstance(name, str) or name not in self.classes[kind]:
            error = unknown(kind, name, self.classes[kind])
            raise SwaylabError(" ".join([str(error), *self.problems]))
        return self.classes[kind][name]

    def make(self, kind: str, name: str, settings: Mapping[str, Any]) -> Plugin:
        return options.build(self.find(kind, name), kind, name, settings)

    def adapt(self, kind: str, value: object) -> Plugin | None:
        plugin: Plugin | None = self._manager.hook.swaylab_adapt(kind=kind, value=value)
        return plugin

    def name_of(self, kind: str, plugin: Plugin) -> str:
        """The registered name, or the class's full name for an instance that has none."""
        cls = type(plugin)
        names = (name for name, known in self.classes[kind].items() if known is cls)
        return next(names, f"{cls.__module__}.{cls.__qualname__}")


@cache
def installed() -> Registry:
    """The plugins of every installed package. Swaylab's own come first and keep their names."""
    registry = Registry()
    found = [
        (entry.dist.name, entry.dist.version, entry) if entry.dist else (entry.name, "", entry)
        for entry in entry_points(group="swaylab")
    ]
    for package, version, entry in sorted(found, key=lambda f: (f[0] != "swaylab", f[0])):
        try:
            registry.add(entry.load(), package, version)
        except (Exception, SystemExit) as error:
            registry.problems.append(
                f"The plugin module '{entry.value}' of {package} failed to load: "
                f"{type(error).__name__}: {error}."
            )
    return registry


def make(kind: str, name: str, /, **settings: Any) -> Any:
    """The installed plugin of that kind and name, as in `make("weights", "uniform", p=0.2)`."""
    return installed().make(kind, name, settings)


def plugins() -> dict[str, list[str]]:
    """The names of the installed plugins, by kind."""
    return {kind: list(named) for kind, named in installed().classes.items()}
