"""A bad cache may cost time, but never a run or a right answer."""

import importlib
import os
import pkgutil
import shutil
import subprocess
import sys

import numba
import pytest

import swaylab.engine
import swaylab_plugins
from swaylab.support.fingerprint import _version, fingerprint

CALLER = """
from swaylab import kernel
from cached_callee import OFFSET, scaled
@kernel
def answer(x):
    return scaled(x) + OFFSET
"""
CALLEE = """
from swaylab.engine.jit import inner
OFFSET = {offset}
@inner
def scaled(x):
    return {factor} * x
"""


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives the kernel as a new process would find it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "cached_caller.py").write_text(CALLER)

    def load(factor=2, offset=1):
        (tmp_path / "cached_callee.py").write_text(CALLEE.format(factor=factor, offset=offset))
        importlib.invalidate_caches()
        forget()
        return importlib.import_module("cached_caller").answer

    def forget():
        for name in ("cached_caller", "cached_callee"):
            sys.modules.pop(name, None)

    yield load
    forget()


def files(folder):
    return sorted(path for path in (folder / "cache").rglob("*") if path.is_file())


def hits(kernel):
    return sum(kernel.stats.cache_hits.values())


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-99], lambda data: data.replace(b"ELF", b"elf")]
)
def test_a_damaged_file_is_replaced(fresh, tmp_path, damage):
    fresh()(10)
    for path in files(tmp_path):
        path.write_bytes(damage(path.read_bytes()))
    assert fresh()(10) == 21
    again = fresh()
    assert (again(10), hits(again)) == (21, 1)


def test_a_change_in_another_file_is_noticed(fresh):
    assert [fresh(*numbers)(10) for numbers in ((2, 1), (3, 1), (3, 5))] == [21, 31, 35]


@pytest.mark.skipif(sys.platform == "win32", reason="there is no limit on a file's size")
def test_a_full_disk_leaves_nothing_behind(fresh, tmp_path):
    import resource

    answer, usual = fresh(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, usual[1]))
    try:
        found = answer(10)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert (found, files(tmp_path)) == (21, [])


def test_two_writers_cannot_swap_their_code(fresh, tmp_path):
    """Each finds the cache empty, and either may be the last to write any one file."""
    fresh()(10)
    first = {path: path.read_bytes() for path in files(tmp_path)}
    shutil.rmtree(tmp_path / "cache")
    fresh()(0.25)
    for path, data in first.items():
        if path.suffix == ".nbc":
            path.write_bytes(data)
    answer = fresh()
    assert (answer(0.25), answer(10), hits(answer)) == (1.5, 21, 2)


def test_each_of_our_kernels_can_be_cached():
    kernels = [
        value
        for package in (swaylab.engine, swaylab_plugins)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        for value in vars(importlib.import_module(module.name)).values()
        if isinstance(value, numba.core.dispatcher.Dispatcher)
    ]
    assert len(kernels) > 20
    assert [kernel for kernel in kernels if not fingerprint(kernel, own_code=True)] == []


def test_so_can_they_where_the_libraries_are_in_no_site_packages(monkeypatch):
    """As after `pip install --target`."""
    from swaylab.engine import cascades

    usual = fingerprint(cascades.draw, own_code=True)
    monkeypatch.setattr("swaylab.support.fingerprint._version", _version.__wrapped__)
    for name in ("numpy", "numba", "llvmlite"):
        monkeypatch.setattr(sys.modules[name], "__file__", f"libraries/{name}/__init__.py")
    assert fingerprint(cascades.draw, own_code=True) == usual


def test_our_own_callees_count_by_their_code(monkeypatch):
    from swaylab.engine import bits, gains

    def digests():
        kernels = (value for value in vars(gains).values() if hasattr(value, "py_func"))
        return [fingerprint(kernel, own_code=True) for kernel in kernels]

    before = digests()
    monkeypatch.setattr(bits._popcount, "__code__", bits._lowest.__code__)
    assert digests() != before


def test_a_new_process_runs_cached_kernels_without_the_compiler(tmp_path):
    (tmp_path / "program.py").write_text(
        "import sys, swaylab\n"
        "@swaylab.kernel\ndef hashed(text): return [hash(text)]\n"
        "print(hashed('voters') == [hash('voters')], 'numba.misc.cffiimpl' in sys.modules)\n"
    )
    command, own = [sys.executable, "program.py"], os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    said = [subprocess.check_output(command, cwd=tmp_path, env=own, text=True) for _ in range(2)]
    assert said == ["True True\n", "True False\n"]


@pytest.mark.parametrize("defined", [True, False])
def test_the_compiler_is_loaded_for_a_symbol_that_is_not_defined_yet(fresh, monkeypatch, defined):
    fresh()(10)
    kernel, calls = fresh(), []
    monkeypatch.setattr("llvmlite.binding.address_of_symbol", lambda name: defined)
    monkeypatch.setattr(kernel.targetctx, "refresh", lambda: calls.append(1))
    assert (kernel(10), hits(kernel), bool(calls)) == (21, 1, not defined)
