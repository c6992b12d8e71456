"""The decorator that compiles a kernel."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba, cached on disk and free of the GIL, so `Context.map` can thread it.

    The cache does not notice a changed callee in another file: keep kernels that call each
    other together.
    """
    import numba

    # Reordering sums lets them vectorize; the order is still the same on every run.
    flags = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "nsz"}}
    try:
        return cast(Function, numba.njit(cache=True, **flags)(function))
    except RuntimeError:  # no folder to cache in is writable
        return cast(Function, numba.njit(**flags)(function))
