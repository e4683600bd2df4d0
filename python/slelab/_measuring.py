"""Driving functions, lengths and level lines."""

import itertools
from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike

from . import _arrays, _fields, _lib, _options
from ._arrays import Floats
from ._options import Names, Number, Path, number
from ._results import Result, result

Curves = ArrayLike | Iterable[ArrayLike]


def unzip(
    z: Curves,
    *,
    boundary: Number = "bottom",
    strip: bool = False,
    height: Number | None = None,
    end: str | None = None,
    disc: bool = False,
    threads: int | None = None,
) -> Any:
    """The Loewner driving function of a curve: arrays `t` and `w`, with an entry for each point.

    Of many curves it gives a list of such pairs. A curve is moved to start at the origin. Loewner's
    equation is dg/dt = 2/(g - w), so SLE has Var w = kappa t.

    `boundary` is the side of the first point on which the boundary lies, or its angle in degrees.
    With `strip` the curves cross a strip, whose `height` is by default that of their ends. `end`
    is "fixed" if they were made to end at one point, and "free" if not, which gives the dipolar
    equation. With `disc` each runs from the edge of a disc to the centre, which is its last point.
    The equation is then the radial one, and `w` is an angle.

    >>> t, w = slelab.unzip([(0, 0), (0, 1), (0, 2)])
    >>> t.round(9).tolist(), w.tolist()
    ([0.0, 0.25, 1.0], [0.0, 0.0, 0.0])
    """
    is_many, curves = _arrays.curves(z)
    domain = _options.domain(boundary, strip, height, end, disc)
    found = _lib.unzip(curves, domain, _options.threads(threads))
    return found if is_many else found[0]


def trace(t: ArrayLike, w: ArrayLike) -> Floats:
    """The curve of any driving function: its tip at each time, as an array of shape (n, 2).

    The times must not fall. The curve starts at the origin, and this undoes `unzip` in the half
    plane.

    >>> slelab.trace([0, 0.25, 1], [0, 0, 0]).round(9)[:, 1].tolist()
    [0.0, 1.0, 2.0]
    """
    return _lib.trace(_arrays.numbers("t", t), _arrays.numbers("w", w)).reshape(-1, 2)


def fvar(
    z: Curves, dt: Number | Iterable[Number], dimension: Number, *, threads: int | None = None
) -> Any:
    """The fractal variation of a curve: `dt` for each whole chord of length dt^(1/dimension).

    It is a float for one curve and one `dt`. Many curves add a first axis, and a list of `dt` a
    last one.

    >>> line = np.linspace([0, 0], [0, 10.25], 1000)
    >>> slelab.fvar(line, dt=2, dimension=1)
    10.0
    >>> slelab.fvar([line, line / 2], dt=[2, 3], dimension=1).tolist()
    [[10.0, 9.0], [4.0, 3.0]]
    """
    is_many, curves = _arrays.curves(z)
    dts, asked = _options.several("dt", dt), _options.threads(threads)
    return _shaped(_lib.fvar(curves, dts, number("dimension", dimension), asked), is_many, dt, dts)


def content(
    z: Curves, epsilon: Number | Iterable[Number], dimension: Number, *, threads: int | None = None
) -> Any:
    """The Minkowski content of a curve: epsilon^(dimension - 2) times the area within epsilon.

    Its shape is as for `fvar`.

    >>> line = np.linspace([0, 0], [3, 4], 1000)
    >>> round(slelab.content(line, epsilon=0.1, dimension=1), 1)  # 2 L + pi epsilon
    10.3
    """
    is_many, curves = _arrays.curves(z)
    widths, asked = _options.several("epsilon", epsilon), _options.threads(threads)
    values = _lib.content(curves, widths, number("dimension", dimension), asked)
    return _shaped(values, is_many, epsilon, widths)


def measure(
    z: Curves,
    *,
    dimension: Number | None = None,
    dt: Number | Iterable[Number] | None = None,
    epsilon: Number | Iterable[Number] | None = None,
    radius: Number | None = None,
    height: Number | None = None,
    clock: str | None = None,
    clock_dt: Number | None = None,
    clock_epsilon: Number | None = None,
) -> Result:
    """The dimension of curves, and the mean and variance of their fractal variation, with errors.

    The keywords are the options of `slelab measure`, and the result has the keys of its `--json`.
    `epsilon` adds the Minkowski content. `radius`, or the `height` of a strip, adds midpoints,
    where each curve is halved by its `clock`: "steps", "fvar" or "content".

    >>> found = slelab.measure(slelab.curves("lerw", 100, radius=300), radius=1)
    >>> abs(found["dimension"] - 1.25) < 3 * found["dimension_error"] < 0.1
    True
    >>> found["midpoint"]["samples"]
    100
    """
    single = {
        "dimension": dimension,
        "radius": radius,
        "height": height,
        "clock_dt": clock_dt,
        "clock_epsilon": clock_epsilon,
    }
    lists = {"dt": dt, "epsilon": epsilon}
    given = {key: [_options.number(key, one)] for key, one in single.items() if one is not None}
    given |= {key: _options.several(key, each) for key, each in lists.items() if each is not None}
    found: Result = result(*_lib.measure(_arrays.curves(z)[1], str(clock or "steps"), given), [])
    return found


def contours(
    field: ArrayLike | Path,
    level: Number | Iterable[Number] | None = None,
    *,
    label: Number | None = None,
    nodata: Number | None = None,
    pixel_aspect: Number | None = None,
    detrend: str | None = None,
    periodic: bool = False,
    array: Names | None = None,
    band: int | None = None,
    stack_axis: int | None = None,
    columns: Names | None = None,
) -> list[Any]:
    """The level lines of a matrix, or of a file's fields, each as an array of shape (n, 2).

    x counts its columns and y its rows, from 0. The level is by default the median. A list of
    levels gives a list of lines for each. A closed line ends at its first point. The keywords are
    as for `kappa`, which tests the lines for SLE.

    >>> [line] = slelab.contours([[0, 4], [0, 4]], level=1)
    >>> line[:, 0].tolist()
    [0.25, 0.25]
    """
    choice = array, band, stack_axis, columns
    keywords = _options.fields(level, label, nodata, pixel_aspect, detrend, periodic, choice)
    with _fields.source(field, keywords) as source:
        found = _lib.contours(source, keywords)
    each = []
    for flat, ends in found:
        points = flat.reshape(-1, 2)
        each.append([points[start:end] for start, end in itertools.pairwise([0, *ends])])
    return each if _options.is_list(level) else each[0]


def _shaped(values: Floats, is_many: bool, given: object, scales: list[float]) -> Any:
    if not _options.is_list(given):
        return values if is_many else float(values[0])
    return values.reshape(-1, len(scales)) if is_many else values
