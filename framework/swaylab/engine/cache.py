"""Compiled kernels on disk. A bad cache may cost time, but never a run or a right answer.

numba keeps an index of numbered files. Two writers can leave it pointing at each other's code, and
it knows only the kernel's own source file. Here each compiled form is one file that says what it
was made from, so there is no index to damage and nothing to lock.
"""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from swaylab.support.files import drafting
from swaylab.support.fingerprint import fingerprint


class KernelCache(FunctionCache):  # type: ignore[misc]
    """Takes from numba the choice of a folder, and how to turn compiled code into data."""

    def __init__(self, function: Callable[..., Any], flags: object) -> None:
        super().__init__(function)
        self._made_from = function, flags, self._impl.locator.get_source_stamp()

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            key = self._index_key(signature, context.codegen())
            content = self._path(key).read_bytes()
            seal, data = content[:32], content[32:]
            if seal == self._seal(data):
                stored_key, symbols, compiled = pickle.loads(data)
                if stored_key == key:  # two types can print alike
                    _provide(symbols, context)
                    return self._impl.rebuild(context, compiled)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if self._impl.check_cachable(compiled):
                key = self._index_key(signature, compiled.codegen)
                data = dumps((key, _symbols(compiled), self._impl.reduce(compiled)))
                with drafting(self._path(key)) as draft:
                    draft.write_bytes(self._seal(data) + data)

    def _path(self, key: Any) -> Path:
        name = hashlib.sha256(repr(key).encode()).hexdigest()[:12]
        return Path(self.cache_path, f"{self._impl.filename_base}.{name}.nbc")

    def _seal(self, data: bytes) -> bytes:
        """A checksum of the data, and of all the code and constants that the kernel reads."""
        versions = numba.__version__, llvmlite.__version__
        if not (source := fingerprint((self._made_from, versions), own_code=True)):
            raise ValueError("The kernel reads a value that cannot be compared.")
        return hashlib.sha256(source.encode() + data).digest()


def _symbols(compiled: Any) -> list[str]:
    """What the compiled code calls or reads outside itself."""
    module = compiled.library._final_module
    names = (x.name for x in (*module.functions, *module.global_variables) if x.is_declaration)
    return [name for name in names if not name.startswith("llvm.")]


def _provide(symbols: list[str], context: Any) -> None:
    """Load numba's compiler only if it defines one of these. It takes 20 MB and 0.25 s."""
    rtsys.initialize(context)
    if not all(map(llvmlite.binding.address_of_symbol, symbols)):
        context.refresh()
