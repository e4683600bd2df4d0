"""A hash of what a function computes, which stands for the hash of a program's file.

It has the function's code and the values that this refers to, and the same of the functions and
classes of its own module that it uses. Those of other modules count by name, as libraries do.
An object of another module's class counts by what pickle would save of it.
"""

import dis
import functools
import hashlib
import inspect
import random
import types
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

#: Objects within objects count down to this depth.
DEEPEST = 200
#: A library's own generator differs in each process. A model's numbers must not use it.
GENERATORS = np.random.RandomState, np.random.Generator, random.Random


def fingerprint(model: Any) -> str:
    named = model.func if isinstance(model, functools.partial) else model
    modules = {"__main__", getattr(named, "__module__", None)}
    digest = hashlib.sha256()
    for part in _parts(model, modules, {}):
        digest.update(b"%d:%b" % (len(part), part))
    return digest.hexdigest()


def _parts(
    value: Any, modules: set[str | None], seen: dict[int, Any], depth: int = 0
) -> Iterator[bytes]:
    if value is None or isinstance(value, bool | int | float | complex | str | bytes | np.generic):
        yield repr(value).encode(errors="backslashreplace")
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield from (repr((value.dtype, value.shape)).encode(), value.tobytes())
    elif isinstance(value, set | frozenset):
        yield from sorted(b"".join(_parts(each, modules, seen, depth + 1)) for each in value)
    elif depth < DEEPEST and (id(value) not in seen or isinstance(value, tuple)):
        # It is kept, or another could get its id.
        seen[id(value)] = value
        yield type(value).__name__.encode()
        for member in _members(value, modules):
            yield from _parts(member, modules, seen, depth + 1)


def _members(value: Any, modules: set[str | None]) -> list[Any]:
    if isinstance(value, list | tuple):
        return [len(value), *value]
    if isinstance(value, Mapping):
        return [len(value), *value.items()]
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, types.ModuleType):
        return [value.__name__]
    if wrapped := inspect.getattr_static(value, "__wrapped__", None):
        return [getattr(value, "__wrapped__", wrapped)]
    if getattr(value, "__module__", "") not in modules:
        name = getattr(value, "__qualname__", None)
        return [name] if name or isinstance(value, GENERATORS) else _pickled(value)
    if isinstance(value, types.FunctionType):
        used = [value.__globals__.get(name) for name in _globals(value.__code__)]
        closure = [_contents(cell) for cell in value.__closure__ or ()]
        return [value.__code__, value.__defaults__, value.__kwdefaults__, closure, used]
    if inspect.isclass(value):
        own = {name: each for name, each in vars(value).items() if _is_own(name, each)}
        return [value.__bases__, own]
    return [type(value), getattr(value, "__dict__", None)]


def _pickled(value: Any) -> list[Any]:
    """Nothing for what has no value to save, such as an open file."""
    try:
        saved = value.__reduce_ex__(4)
    except Exception:
        return []
    if isinstance(saved, str):
        return [saved]
    return [list(part) if isinstance(part, Iterator) else part for part in saved]


def _is_own(name: str, member: Any) -> bool:
    """Python keeps notes of its own in a class, such as the line that it starts on."""
    return not name.startswith("__") or inspect.isfunction(member)


def _contents(cell: types.CellType) -> Any:
    try:
        return cell.cell_contents
    except ValueError:
        return None


def _globals(code: types.CodeType) -> Iterator[str]:
    loads = ("LOAD_GLOBAL", "LOAD_NAME")
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in loads)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _globals(constant)
