"""Checking the types and shapes of arrays, and cutting them into blocks for the extension."""

import itertools
from collections.abc import Iterable, Iterator, ValuesView
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Blocks = Iterable[Floats]

#: The numbers that are converted at a time.
BLOCK = 1 << 16
SHAPES = "give (points, 2), (curves, points, 2), complex numbers, or a list of curves"


def with_mask(given: Any) -> NDArray[Any]:
    """An array, which is masked if any part of it is: NumPy drops the masks inside a list."""
    if isinstance(given, list | tuple) and not _is_plain(given):
        parts = [with_mask(part) for part in given]
        given = np.ma.stack(parts) if any(map(is_masked, parts)) else parts
    found: NDArray[Any] = np.asanyarray(given)
    return found


def _is_plain(items: Any) -> bool:
    """Whether it holds only numbers, or lists of them."""
    kinds = set(map(type, items))
    if kinds and kinds <= {list, tuple}:
        kinds = set(map(type, itertools.chain.from_iterable(items)))
    return all(issubclass(kind, int | float | complex | np.generic) for kind in kinds)


def is_masked(values: NDArray[Any]) -> bool:
    return values.dtype.names is None and bool(np.any(np.ma.getmask(values)))


def array(name: str, given: Any, kinds: str, may_have_gaps: bool = False) -> NDArray[Any]:
    """An array whose dtype is of one of these kinds. It is not copied if it is an array already."""
    if type(given) is not np.ndarray:
        try:
            given = with_mask(given)
        except ValueError:
            raise ValueError(f"the rows of {name} are not equally long") from None
        if is_masked(given) and not may_have_gaps:
            raise ValueError(f"{name} has masked values: fill them, or leave them out")
        if is_masked(given) and given.dtype.kind in kinds:
            given = np.where(np.ma.getmask(given), np.float64("nan"), np.asarray(given))
        given = np.asarray(given)
    found: NDArray[Any] = given
    if found.dtype.kind not in kinds:
        what = "real or complex numbers" if "c" in kinds else "real numbers"
        raise TypeError(f"{name} must hold {what}, not {found.dtype}")
    return found


def blocks(values: NDArray[Any]) -> Iterator[Floats]:
    kind = np.complex128 if values.dtype.kind == "c" else np.float64
    rows = max(BLOCK * len(values) // max(values.size, 1), 1)
    for first in range(0, len(values), rows):
        block = np.ascontiguousarray(values[first : first + rows], dtype=kind)
        block = block if block.flags.aligned else block.copy()
        yield block.ravel().view(np.float64)


def numbers(name: str, given: object) -> tuple[int, Blocks]:
    values = array(name, given, "fiu")
    if values.ndim != 1 or len(values) == 0:
        raise ValueError(f"{name} must be a list of numbers, and has the shape {values.shape}")
    return len(values), blocks(values)


def field(given: object) -> tuple[int, int, Blocks]:
    """What is masked is a gap."""
    values = array("a field", given, "fiub", may_have_gaps=True)
    if values.ndim != 2:
        raise ValueError(f"an array of shape {values.shape} is no field: give (rows, columns)")
    return values.shape[0], values.shape[1], blocks(values)


def curves(given: Any) -> tuple[bool, Iterable[Blocks]]:
    """Whether there are many curves rather than one, and the blocks of each."""
    is_many, given = peek(given, _is_a_curve)
    return is_many, map(_curve, given) if is_many else [_curve(given)]


def peek(given: Any, test: Any) -> tuple[bool, Any]:
    """Whether its first item passes the test, and all of it again."""
    if isinstance(given, Iterator | ValuesView):
        given = iter(given)
        first = list(itertools.islice(given, 1))
        if first and test(first[0]):
            return True, itertools.chain(first, given)
        return False, [*first, *given]
    is_sequence = isinstance(given, list | tuple) or getattr(given, "ndim", 0) > 0
    if not is_sequence and hasattr(given, "__array__") and not hasattr(given, "columns"):
        given = np.asanyarray(given)
        is_sequence = given.ndim > 0
    if not is_sequence or hasattr(given, "columns") or len(given) == 0:
        return False, given
    return test(next(iter(given))), given


def _is_a_curve(item: Any) -> bool:
    if isinstance(item, list | tuple):
        return len(item) > 0 and (isinstance(item[0], list | tuple) or _is_a_point(item[0]))
    dimensions = len(getattr(item, "shape", ()))
    return dimensions > 1 or (dimensions == 1 and bool(np.iscomplexobj(item)))


def _is_a_point(item: Any) -> bool:
    return np.ndim(item) > 0 or bool(np.iscomplexobj(item))


def _curve(given: Any) -> Blocks:
    # A table's x and y are taken by name, so that they cannot be swapped.
    if set(getattr(given, "columns", ())) == {"x", "y"}:
        given = given[["x", "y"]]
    points = array("a curve", given, "fciu")
    if points.size == 0:
        raise ValueError("a curve has no points")
    if points.dtype.kind != "c" and points.ndim == 2 and len(points) == 2 and points.size > 8:
        points = points.T
    if points.shape[1:] != (() if points.dtype.kind == "c" else (2,)) or points.ndim == 0:
        raise ValueError(f"an array of shape {points.shape} holds no curve: {SHAPES}")
    return blocks(points)
