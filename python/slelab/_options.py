"""From Python's values to the options that the command line has."""

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

#: A number, or one as text, such as "8/3".
Number = float | np.floating | np.integer | Fraction | str
Path = str | os.PathLike[str]
#: The user's programs, by the name that jobs call each: a path, or whatever `serve` takes.
Programs = Mapping[str, Any]
#: Names or numbers of columns or arrays: a list, or one text with commas.
Names = str | Iterable[str | int]
Domain = tuple[str, bool, float | None, str | None, bool]

MOST_SAMPLES = 10**12


class Fields(NamedTuple):
    """What the user says of fields."""

    levels: list[float]
    label: float | None
    nodata: float | None
    pixel_aspect: float | None
    is_detrended: bool
    is_periodic: bool
    arrays: list[str]
    band: int | None
    stack_axis: int | None
    columns: list[str]


def number(name: str, value: object) -> float:
    """Text is a decimal or a fraction."""
    if type(value) is float:
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise TypeError(f"{name} must be a number, not {type(value).__name__}")
    try:
        if isinstance(value, str):
            above, slash, below = value.partition("/")
            return float(above) / float(below) if slash else float(above)
        return float(value)
    except (ValueError, ArithmeticError):
        problem = "it must be a number or a fraction"
        raise ValueError(f"invalid value '{value}' for {name}: {problem}") from None


def word_or_number(name: str, value: object) -> str | float:
    return value if isinstance(value, str) else number(name, value)


def optional(name: str, value: object) -> float | None:
    return None if value is None else number(name, value)


def is_list(value: object) -> bool:
    if type(value) is float or isinstance(value, str | bytes):
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0


def several(name: str, given: Any) -> list[float]:
    """Of one number, or of a list of them."""
    return [number(name, each) for each in (given if is_list(given) else [given])]


def whole(name: str, value: object, least: int, most: int) -> int:
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
        raise TypeError(f"{name} must be a whole number, not {type(value).__name__}")
    if value < least or not value <= most or value % 1 != 0:
        raise ValueError(
            f"invalid value '{value}' for {name}: it must be a whole number from {least} to {most}"
        )
    return int(math.floor(value))


def threads(count: int | None) -> int | None:
    return None if count is None else whole("threads", count, 1, 4096)


def domain(
    boundary: Number, strip: bool, height: Number | None, end: str | None, disc: bool
) -> Domain:
    side = str(word_or_number("boundary", boundary))
    if disc and (side != "bottom" or strip or height is not None or end is not None):
        raise ValueError("disc cannot be used with boundary, strip, height or end")
    return side, bool(strip), optional("height", height), end, bool(disc)


def names(given: Any) -> list[str]:
    """Of a list, or of one text with commas."""
    if given is None:
        return []
    return [str(each) for each in given] if is_list(given) else str(given).split(",")


def fields(
    level: object,
    label: object,
    nodata: object,
    aspect: object,
    detrend: object,
    periodic: bool,
    choice: tuple[object, object, object, object],
) -> Fields:
    """`choice` is the array, the band, the stack's axis and the columns."""
    array, band, axis, columns = choice
    levels = [] if level is None else several("level", level)
    if level is not None and not levels:
        raise ValueError("level is an empty list")
    if detrend is not None and str(detrend).lower() != "plane":
        raise ValueError(f"invalid value '{detrend}' for detrend: it must be plane")
    if label is not None and (levels or detrend):
        raise ValueError("label cannot be used with level or detrend")
    if detrend and periodic:
        raise ValueError("detrend cannot be used with periodic")
    values = optional("label", label), optional("nodata", nodata), optional("pixel_aspect", aspect)
    return Fields(
        levels,
        *values,
        detrend is not None,
        bool(periodic),
        names(array),
        None if band is None else whole("band", band, 1, 2**31),
        None if axis is None else whole("stack_axis", axis, -64, 64),
        names(columns),
    )
