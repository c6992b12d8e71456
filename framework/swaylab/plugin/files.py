"""Imports the files and modules that the key `plugins` names, and again when they change."""

from __future__ import annotations

import hashlib
import importlib
import importlib.util
import os
import sys
import traceback
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from swaylab.support.errors import SwaylabError


@dataclass(frozen=True)
class Imported:
    """A module, and the content of its file and of the modules beside it that it imports."""

    module: ModuleType
    files: dict[Path, bytes]
    names: list[str]

    @property
    def changed(self) -> bool:
        return any(not x.is_file() or x.read_bytes() != text for x, text in self.files.items())

    def forget(self) -> None:
        for name in self.names:
            sys.modules.pop(name, None)
        for file in self.files:  # Python tells an edit by whole seconds and the size
            Path(importlib.util.cache_from_source(str(file))).unlink(missing_ok=True)


def source_of(given: str) -> str:
    """The absolute path of a file, or else the name of a module."""
    path = Path(os.path.expanduser(given))
    for file in (path, Path(f"{path}.py")):
        if file.is_file():
            return os.path.abspath(file)
    if path.suffix == ".py" or not all(map(str.isidentifier, given.split("."))):
        raise SwaylabError(f"plugins: there is no file {os.path.abspath(path)}.")
    return given


def imported(source: str) -> Imported:
    """Run the file, or import the module. Its own errors are told with their line."""
    before, file = set(sys.modules), Path(source)
    try:
        module = _executed(file) if file.is_absolute() else importlib.import_module(source)
    except (Exception, SystemExit) as error:
        lines = [x for x in traceback.extract_tb(error.__traceback__) if x.filename == source]
        where = f", line {lines[-1].lineno}" if lines else ""
        raise SwaylabError(
            f"plugins: {source}{where} failed to load: {type(error).__name__}: {error}"
        ) from None
    if not any(hasattr(module, hook) for hook in ("swaylab_register", "swaylab_adapt")):
        raise SwaylabError(
            f"plugins: {source} has no hook. Give it a function swaylab_register(register), under "
            '@swaylab.hookimpl, that calls register("NAME", YourClass).'
        )
    folder, files, names = Path(module.__file__ or "").parent, dict[Path, bytes](), []
    for name in (module.__name__, *(sys.modules.keys() - before)):
        own, top = getattr(sys.modules[name], "__file__", None), name.partition(".")[0]
        beside = own and (Path(own).parent == folder or Path(own).is_relative_to(folder / top))
        if own and beside and own.endswith(".py"):
            files[Path(own)] = Path(own).read_bytes()
            names.append(name)
    return Imported(module, files, names)


def _executed(file: Path) -> ModuleType:
    name = f"{file.stem}_{hashlib.sha256(bytes(file)).hexdigest()[:8]}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(file)
    if str(file.parent) not in sys.path:  # as for a script, but it shadows nothing
        sys.path.append(str(file.parent))
    importlib.invalidate_caches()
    exec(compile(file.read_bytes(), file, "exec", dont_inherit=True), vars(module))
    return module
