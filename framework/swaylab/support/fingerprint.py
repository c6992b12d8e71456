"""A digest of a value in memory, the same in every process for the same content and code.

A pickle will not do: its bytes vary with sharing and with the order of sets, and it names a class
without its code. Here an installed package's code goes by its name, and the user's by its content,
with the globals that it reads.
"""

from __future__ import annotations

import copyreg
import hashlib
import sys
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from importlib import metadata
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType, NoneType
from typing import Any

import numpy as np

_OURS = "swaylab", "swaylab_plugins"
_LIBRARIES = "numpy", "numba", "llvmlite"  # kernels read these, wherever they are installed
_SIMPLE = {NoneType, bool, int, float, complex, str, bytes}
# What Python keeps in a class for itself. The fields of a dataclass show in its __init__.
_INNARDS = {
    *("__dict__", "__weakref__", "__doc__", "__annotations__", "__firstlineno__", "__slotnames__"),
    *("__dataclass_fields__", "__dataclass_params__", "_abc_impl", "__static_attributes__"),
    *("__annotate_func__", "__annotations_cache__", "__repr__"),
}


def fingerprint(value: object, *, own_code: bool = False) -> str | None:
    """The digest, or None for a value that cannot be looked into, such as an open file.

    With `own_code`, swaylab's code too goes by its content, which may change within a version.
    """
    try:
        return _Walk(own_code).digest(value)
    except Exception:
        return None


def holds_only(value: object, names: Iterable[str]) -> bool:
    """Whether the object has no state but those attributes, and what it has cached."""
    slots = {name for cls in type(value).__mro__ for name in getattr(cls, "__slots__", ())}
    held = _uncached(value, getattr(value, "__dict__", {})).keys() | slots
    return held <= set(names)


class _Walk:
    def __init__(self, own_code: bool) -> None:
        self._own_code = own_code
        self._open: list[int] = []
        self._done: dict[int, tuple[object, str]] = {}  # the object is kept, to keep its id

    def digest(self, value: Any) -> str:
        if type(value) in _SIMPLE:
            return repr(value)
        if id(value) in self._open:
            return f"^{self._open[::-1].index(id(value))}"
        if id(value) in self._done:
            return self._done[id(value)][1]
        self._open.append(id(value))
        text = ",".join(map(self.digest, self._content(value)))
        self._open.pop()
        found = hashlib.sha256(f"{type(value).__name__}({text})".encode()).hexdigest()
        self._done[id(value)] = value, found
        return found

    def _content(self, value: Any) -> Any:
        if type(value) in (list, tuple):
            return value
        if type(value) in (set, frozenset):
            return sorted(map(self.digest, value))
        if type(value) in (dict, MappingProxyType):
            return [item for pair in value.items() for item in pair]
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return repr(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, ModuleType):
            if version := self._version(value.__name__):
                return value.__name__, version
            return sorted((k, v) for k, v in vars(value).items() if not k.startswith("__"))
        if isinstance(value, type):
            if version := self._version(value.__module__):
                return value.__module__, value.__qualname__, version
            own = sorted((k, v) for k, v in vars(value).items() if k not in _INNARDS)
            return value.__qualname__, value.__bases__, own
        if isinstance(value, FunctionType):
            return _function(value, self._version(value.__globals__.get("__name__")))
        if isinstance(value, CodeType):
            return value.co_code, value.co_consts, value.co_names
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, cached_property):
            return [value.func]
        if isinstance(value, staticmethod | classmethod):
            return [value.__func__]
        # A compiled kernel, or one of numba's intrinsics.
        if inner := getattr(value, "py_func", None) or getattr(value, "_defn", None):
            return [inner]
        return _state(value)

    def _version(self, module: str | None) -> str | None:
        by_content = self._own_code and (module or "").partition(".")[0] in _OURS
        return None if by_content else _version(module)


def _function(function: FunctionType, version: str | None) -> tuple[Any, ...]:
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    scope, code = function.__globals__, function.__code__
    own = code, cells, function.__defaults__, function.__kwdefaults__
    if version:
        return function.__qualname__, version, own if "<" in function.__qualname__ else None
    return *own, {name: scope[name] for name in _names(code) if name in scope}


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _state(value: Any) -> list[Any]:
    """What a pickle would hold, less what the object has merely cached."""
    reduce = copyreg.dispatch_table.get(type(value))
    reduced: Any = reduce(value) if reduce else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return [getattr(value, "__module__", None), reduced, getattr(value, "__wrapped__", None)]
    parts = [list(part) if isinstance(part, Iterator) else part for part in reduced]
    if len(parts) > 2 and type(parts[2]) is dict:
        parts[2] = _uncached(value, parts[2]) or None
    return parts


def _uncached(value: object, state: dict[str, Any]) -> dict[str, Any]:
    return {
        key: item
        for key, item in state.items()
        if not isinstance(getattr(type(value), str(key), None), cached_property)
    }


@cache
def _version(module: str | None) -> str | None:
    """The version of a module that is installed; None for the user's own code."""
    top = (module or "").partition(".")[0]
    if top in sys.stdlib_module_names:
        return sys.version
    if top in _OURS:
        return metadata.version("swaylab")
    file = Path(getattr(sys.modules.get(top), "__file__", None) or "")
    installed = top in _LIBRARIES or {"site-packages", "dist-packages"} & set(file.parts)
    if top == "__main__" or not installed:
        return None
    return str(getattr(sys.modules[top], "__version__", None) or file.stat().st_mtime_ns)
