"""A plugin's options: its dataclass fields, checked against their annotations."""

import copy
import inspect
import math
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, MISSING, fields, is_dataclass
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from swaylab.support.errors import SwaylabError, unknown

Built = TypeVar("Built")
REQUIRED = "???"  # OmegaConf's mark for a value that must be given
_KIND = "of the kind"  # marks the annotation of an option that the core declared
_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def declare_kind_options(cls: Any) -> None:
    """Annotate a new class with its kind's options, so that @dataclass makes fields of them.

    A base class cannot hold the fields: plugins may be frozen or not, and a base must match.
    """
    own = inspect.get_annotations(cls)
    for name, (annotation, default) in cls.kind_options.items():
        if name not in own and (not hasattr(cls, name) or _is_declared(cls, name)):
            if not any(map(_starts_keywords, own.values())):
                own["_keywords"] = KW_ONLY
            own[name] = Annotated[annotation, _KIND]
            setattr(cls, name, default)
            cls.__annotations__ = own


def own_annotations(cls: type) -> set[str]:
    """The names that a class's author annotated as options."""
    found = inspect.get_annotations(cls).items()
    return {
        name
        for name, x in found
        if not (_is_the_cores(x) or _starts_keywords(x) or "ClassVar" in str(x))
    }


def _starts_keywords(annotation: Any) -> bool:
    return annotation is KW_ONLY or str(annotation).endswith("KW_ONLY")


def _is_declared(cls: type, name: str) -> bool:
    """Whether the class has that name from `declare_kind_options`."""
    owner = next(base for base in cls.__mro__ if name in vars(base))
    return _is_the_cores(inspect.get_annotations(owner).get(name))


def _is_the_cores(annotation: Any) -> bool:
    return _KIND in getattr(annotation, "__metadata__", ())


def defaults(cls: type) -> dict[str, Any]:
    """Each option's default as plain data, or REQUIRED."""
    found = {}
    for option in fields(cls) if is_dataclass(cls) else ():
        if option.init and not _is_the_cores(option.type):
            factory = option.default_factory
            value = option.default if factory is MISSING else factory()
            found[option.name] = REQUIRED if value is MISSING else plain(value)
    return found | {name: default for name, (_, default) in _of_kind(cls).items()}


@cache
def annotations(cls: type) -> dict[str, Any]:
    """Each option's type. One that cannot be resolved is Any."""
    found = {}
    for name in defaults(cls):
        if name in _of_kind(cls):
            found[name] = _of_kind(cls)[name][0]
            continue
        field = _field(cls, name)
        owner = next(base for base in reversed(cls.__mro__) if _field(base, name) is field)
        # One at a time, so that a name imported only for type checkers spoils no other option.
        holder = type("Option", (), {"__annotations__": {name: field.type}})
        try:
            scope = getattr(sys.modules.get(owner.__module__), "__dict__", {})
            found[name] = get_type_hints(holder, scope)[name]
        except NameError:
            found[name] = Any
    return found


def _field(cls: type, name: str) -> Any:
    return getattr(cls, "__dataclass_fields__", {}).get(name)


def build(cls: type[Built], kind: str, name: str, options: Mapping[str, Any]) -> Built:
    """An instance of the plugin `name`, with its options checked."""
    types = annotations(cls)  # type: ignore[arg-type]
    for option in options:
        if option not in types:
            raise unknown(f"option of {kind}={name}:", option, types)
    for option, value in (defaults(cls) | dict(options)).items():
        if isinstance(value, str) and value == REQUIRED:
            raise SwaylabError(f"{kind}={name} needs a value for {kind}.{option}.")
    own = {key: value for key, value in options.items() if key not in _of_kind(cls)}
    plugin = cls(**{key: convert(f"{kind}.{key}", v, types[key]) for key, v in own.items()})
    return _with_kind_options(plugin, kind, options)


def changed(plugin: Built, kind: str, name: str, options: Mapping[str, Any]) -> Built:
    """A like instance with these options changed."""
    cls = type(plugin)
    if options.keys() <= _of_kind(cls).keys():  # it may hold more than its options
        return _with_kind_options(copy.copy(plugin), kind, options)
    return build(cls, kind, name, {o: value_of(plugin, o) for o in defaults(cls)} | dict(options))


def value_of(plugin: object, name: str) -> Any:
    """The value of one option."""
    return kind_option(plugin, name) if name in _of_kind(type(plugin)) else getattr(plugin, name)


def kind_option(plugin: Any, name: str) -> Any:
    """An option that the core sees to. It has its default if the plugin has one so named."""
    annotation, default = plugin.kind_options[name]
    if _field(type(plugin), name) and name in _of_kind(type(plugin)):
        return convert(name, getattr(plugin, name), annotation)
    return default


def _of_kind(cls: type) -> dict[str, Any]:
    own, offered = getattr(cls, "__dataclass_fields__", {}), getattr(cls, "kind_options", {})
    return {k: v for k, v in offered.items() if k not in own or _is_the_cores(own[k].type)}


def _with_kind_options(plugin: Built, kind: str, options: Mapping[str, Any]) -> Built:
    for name, (annotation, _) in _of_kind(type(plugin)).items():
        if name in options:
            value = convert(f"{kind}.{name}", options[name], annotation)
            if _field(type(plugin), name):
                object.__setattr__(plugin, name, value)
            else:  # it may mean something else by that name, so it gets a default of its own
                own = {**plugin.kind_options, name: (annotation, value)}  # type: ignore[attr-defined]
                object.__setattr__(plugin, "kind_options", own)
    return plugin


def convert(key: str, value: Any, annotation: Any) -> Any:
    """`value` as the annotated type. Only conversions that lose nothing are made."""
    origin, members = get_origin(annotation), get_args(annotation)
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        raise SwaylabError(f"{key} is too large: no number may pass {sys.float_info.max:.1e}.")
    if origin in (Union, UnionType):
        if value is None and NoneType in members:
            return None
        first, *others = (member for member in members if member is not NoneType)
        if type(value) in others:
            return value
        for member in others:
            with suppress(SwaylabError):
                return convert(key, value, member)
        return convert(key, value, first)
    if origin is Literal:
        if value not in members:
            raise unknown(key, value, map(str, members))
        return value
    if origin in (tuple, list, Sequence):
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
            raise SwaylabError(f"{key} must be a list such as [a,b], not {value!r}.")
        items = [convert(f"Each of {key}", item, members[0]) for item in value]
        return items if origin is list else tuple(items)
    if annotation is Path:
        if not isinstance(value, str | os.PathLike):
            raise SwaylabError(f"{key} must be a path, not {value!r}.")
        if sys.getfilesystemencoding() == "ascii":  # as under LC_ALL=C, where names are UTF-8
            value = os.fsdecode(str(value).encode(errors="surrogateescape"))
        return Path(os.path.expanduser(value)).absolute()
    return _scalar(key, value, annotation) if annotation in _WORDS else value


def _scalar(key: str, value: Any, wanted: type) -> Any:
    if isinstance(value, bool | np.bool_):
        fits = wanted is bool
    elif isinstance(value, Integral):
        fits = wanted is not bool
    elif isinstance(value, Real):
        fits = math.isfinite(value) and (wanted is float or (wanted is int and value % 1 == 0))
    else:
        fits = wanted is str and isinstance(value, str | os.PathLike)
    if not fits:
        raise SwaylabError(f"{key} must be {_WORDS[wanted]}, not {value!r}.")
    return wanted(value)


def describe(plugin: object) -> dict[str, Any]:
    """An instance's options as plain data."""
    return {name: plain(value_of(plugin, name)) for name in defaults(type(plugin))}


def plain(value: Any) -> Any:
    """`value` as JSON can hold it. An object that it cannot hold is named by its type."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    return f"<{type(value).__name__}>"
