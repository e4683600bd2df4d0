"""A function or a chain, as a program that slelab can run."""

import contextlib
import inspect
import io
import itertools
import os
import pickle
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, BinaryIO

import numpy as np

#: What is printed waits for at most so many seconds.
FLUSH = 0.05


def serve(model: Any) -> None:
    """Make this script a program for `--program NAME=PATH`. It returns when its input ends.

    `model` is a function of a seed, a function of a curve or a field, or a Markov chain: a class or
    an object with `start(seed)`, `advance(updates, seed)` and `emit()`. A chain's attributes are
    its state, unless it has `save(path)` and `load(path)` too. What is returned is a row of
    numbers, a curve of shape (n, 2), or a field.

    The job's `variables`, or any arguments `--name value`, go to the function's or the class's
    parameters of those names. What the model prints goes to standard error.

    >>> def walk(seed, size=100):
    ...     return np.random.default_rng(seed).normal(size=size).sum() ** 2
    >>> slelab.serve(walk)  # doctest: +SKIP
    """
    answer(model, sys.argv[1:], is_strict=False)


def answer(model: Any, words: Sequence[str], is_strict: bool) -> None:
    """Unless `is_strict`, arguments that the model does not take are the script's own."""
    sys.stdout.flush()
    with open(os.dup(1), "wb") as out:
        os.dup2(2, 1)
        try:
            last = time.monotonic()
            for reply in _replies(model, words, is_strict, iter(sys.stdin.buffer)):
                out.write(reply)
                if time.monotonic() > last + FLUSH:
                    out.flush()
                    last = time.monotonic()
        finally:
            sys.stdout.flush()
            os.dup2(out.fileno(), 1)


def _replies(
    model: Any, words: Sequence[str], is_strict: bool, lines: Iterator[bytes]
) -> Iterable[bytes]:
    first = next(lines, None)
    if first is None:
        return []
    lines = itertools.chain([first], lines)
    is_chain = hasattr(model, "advance")
    if is_chain != first[:1].isalpha():
        raise TypeError(
            "a chain's job needs `chains`, `burn_in` and `every`"
            if is_chain
            else "a job with `chains` needs a chain, which has start, advance and emit"
        )
    if is_chain and inspect.isclass(model):
        chain = _bound(model, 0, words, is_strict)()
        return _of_chain(chain, chain.start, lines)
    if is_chain:
        return _of_chain(model, _bound(model.start, 1, words, is_strict), lines)
    function = _bound(model, 1, words, is_strict)
    given = map(int, lines) if len(first.split()) == 1 else _matrices(lines)
    return (_text(function(each)) for each in given)


def _of_chain(chain: Any, start: Callable[[int], Any], lines: Iterator[bytes]) -> Iterator[bytes]:
    if hasattr(chain, "save") != hasattr(chain, "load"):
        raise TypeError("a chain has both save(path) and load(path), or neither")
    for line in lines:
        command, _, rest = os.fsdecode(line).rstrip("\n").partition(" ")
        if command == "start":
            start(int(rest))
        elif command == "advance":
            chain.advance(*map(int, rest.split()))
        elif command == "emit":
            yield _text(chain.emit())
        elif command not in ("save", "load"):
            raise ValueError(f"{command!r} is no command for a chain")
        elif hasattr(chain, command):
            getattr(chain, command)(rest)
            yield b"ok\n"
        else:
            with open(rest, "wb" if command == "save" else "rb") as file:
                _keep(chain, file, command)
            yield b"ok\n"


def _keep(chain: Any, file: BinaryIO, command: str) -> None:
    if command == "save":
        pickle.dump(vars(chain), file)
    else:
        vars(chain).update(pickle.load(file))


def _matrices(lines: Iterator[bytes]) -> Iterator[Any]:
    while rows := list(itertools.takewhile(bytes.strip, lines)):
        yield np.array(list(map(float, b"".join(rows).split()))).reshape(len(rows), -1)


def _text(value: Any) -> bytes:
    """A row, a curve or a field, as a program prints it."""
    if type(value) is float:
        return b"%a\n" % value
    if value is None or isinstance(value, Mapping | str):
        raise TypeError(
            f"the model returned {type(value).__name__}, and must return numbers in the order of "
            "`observables`, a curve or a field"
        )
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(np.result_type(value, float)), np.nan)
    array = np.asarray(value)
    if array.dtype.kind == "c" and array.ndim == 1:
        array = np.stack([array.real, array.imag], axis=1)
    if array.dtype.kind == "c" or array.ndim > 2:
        raise TypeError(f"the model returned {array.dtype} of the shape {array.shape}")
    array = array.astype(float)
    if array.ndim < 2:
        return " ".join(map(repr, array.reshape(-1).tolist())).encode() + b"\n"
    if array.size == 0:
        raise ValueError("the model returned an empty array")
    if array.shape[1] == 2:
        return b"%a %a\n" * len(array) % tuple(array.reshape(-1).tolist()) + b"\n"
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def _bound(
    function: Callable[..., Any], leading: int, words: Sequence[str], is_strict: bool
) -> Callable[..., Any]:
    """The function with the program's arguments, which come after so many of its own."""
    if not words:
        return function
    ordered, named = _arguments(words)
    if not is_strict:
        taken = list(inspect.signature(function).parameters.values())[leading:]
        if all(each.kind != each.VAR_KEYWORD for each in taken):
            named = {name: named[name] for name in (each.name for each in taken) if name in named}
        needed = (each for each in taken if each.default is each.empty and each.name not in named)
        ordered = ordered if next(needed, None) else []
    return lambda *own: function(*own, *ordered, **named)


def _arguments(words: Sequence[str]) -> tuple[list[Any], dict[str, Any]]:
    ordered: list[Any] = []
    named: dict[str, Any] = {}
    rest = list(words)
    while rest:
        word = rest.pop(0)
        name, equals, value = word.removeprefix("--").partition("=")
        if not word.startswith("--"):
            ordered.append(_value(word))
        elif equals or (rest and not rest[0].startswith("--")):
            named[name.replace("-", "_")] = _value(value if equals else rest.pop(0))
        else:
            named[name.replace("-", "_")] = True
    return ordered, named


def _value(word: str) -> Any:
    for kind in int, float:
        with contextlib.suppress(ValueError):
            return kind(word)
    return {"true": True, "false": False}.get(word, word)
