"""Is it SLE, and what are its loops like?"""

import os
from collections.abc import Iterable
from typing import Any

from . import _arrays, _fields, _lib, _options
from ._measuring import Curves
from ._options import Names, Number, Path, optional
from ._results import Figure, Results, result

FIELD_CAPTION = "The first field, light above the level, with the lines that were used."


def kappa(
    curves: Curves | None = None,
    *,
    radius: Number | None = None,
    boundary: Number = "bottom",
    strip: bool = False,
    height: Number | None = None,
    end: str | None = None,
    fields: Curves | Path | Iterable[Path] | None = None,
    level: Number | Iterable[Number] | None = None,
    tiles: int | None = None,
    threads: int | None = None,
    bulk: bool = False,
    lines: str = "bulk",
    label: Number | None = None,
    nodata: Number | None = None,
    pixel_aspect: Number | None = None,
    detrend: str | None = None,
    periodic: bool = False,
    array: Names | None = None,
    band: int | None = None,
    stack_axis: int | None = None,
    columns: Names | None = None,
    save_lines: Path | None = None,
    disc: bool = False,
) -> Any:
    """Estimate kappa in four ways, and say whether the curves are SLE.

    The result has the keys of `slelab kappa --json`, among them `kappa`, `tests` and `verdict`.
    Each curve is followed up to `radius` from its start, by default their median reach. `boundary`,
    `strip`, `height`, `end` and `disc` are as for `unzip`. With `bulk`, or if they are closed, the
    curves need no boundary. `save_lines` is a file for the lines that were used.

    >>> found = slelab.kappa(slelab.curves("lerw", 300, radius=300))
    >>> driving = found["kappa"]["driving"]
    >>> abs(driving["value"] - 2) < 3 * driving["error"] < 0.3
    True

    In place of curves it takes `fields`: a matrix, or a stack, a list or an iterator of them. Their
    lines are taken at `level`, which is by default each field's median. A list of levels gives a
    list of results. `label` takes one value against all others. NaN, masked values and `nodata`
    are gaps. `pixel_aspect` is a pixel's height over its width, `detrend="plane"` takes out a tilt,
    and `periodic` joins opposite sides. With `tiles`, each field is cut into that many by that many
    independent pieces. `lines="forced"` forces lines in from the long sides.

    `fields` may also be the path of a file, or a list of paths, which are read as by the command.
    `array`, `band`, `stack_axis` and `columns` are its options, and apply to arrays and tables in
    memory too.

    >>> noise = np.random.default_rng(1).normal(size=(8, 64, 128))
    >>> slelab.kappa(fields=noise, level=0)["fields"]
    8
    """
    asked, reach = _options.threads(threads), optional("radius", radius)
    domain = _options.domain(boundary, strip, height, end, disc)
    choice = array, band, stack_axis, columns
    keywords = _options.fields(level, label, nodata, pixel_aspect, detrend, periodic, choice)
    _check(curves, fields, keywords)
    if lines not in ("bulk", "forced"):
        raise ValueError(f"invalid value '{lines}' for lines: it must be bulk or forced")
    if bulk and lines == "forced":
        raise ValueError('bulk cannot be used with lines="forced"')
    if domain != ("bottom", False, None, None, False) and (bulk or fields is not None):
        which = "bulk" if bulk else "fields"
        raise ValueError(f"{which} cannot be used with boundary, strip, height, end or disc")
    if fields is None:
        if tiles is not None or lines != "bulk":
            raise ValueError("tiles and lines are for fields")
        if reach is not None and any(domain[1:]):
            raise ValueError("radius cannot be used with strip, height, end or disc")
        each = _arrays.curves(curves)[1]
        return found(_lib.kappa(each, domain, reach, bool(bulk), _path(save_lines), asked))
    pieces = None if tiles is None else _options.whole("tiles", tiles, 1, 1000)
    stack = _fields.sources(fields, keywords)
    answer = _lib.of_fields(stack, lines, keywords, reach, pieces, _path(save_lines), asked)
    return found(answer, _options.is_list(level))


def loops(
    curves: Curves | None = None,
    *,
    fields: Curves | Path | Iterable[Path] | None = None,
    level: Number | Iterable[Number] | None = None,
    label: Number | None = None,
    nodata: Number | None = None,
    pixel_aspect: Number | None = None,
    detrend: str | None = None,
    periodic: bool = False,
    array: Names | None = None,
    band: int | None = None,
    stack_axis: int | None = None,
    columns: Names | None = None,
    save_lines: Path | None = None,
    threads: int | None = None,
) -> Any:
    """The geometry of closed curves, or of the closed level lines of `fields`.

    The result has the keys of `slelab loops --json`: `dimension`, `accessible_dimension`,
    `area_coefficient` and `winding_kappa`, each with its `value` and `error`. One that cannot be
    had is under `absent`, with the reason. The keywords are as for `kappa`.

    >>> noise = np.random.default_rng(1).normal(size=(10, 512, 512))
    >>> dimension = slelab.loops(fields=noise)["dimension"]
    >>> abs(dimension["value"] - 7 / 4) < 3 * dimension["error"] < 0.4
    True
    """
    asked = _options.threads(threads)
    choice = array, band, stack_axis, columns
    keywords = _options.fields(level, label, nodata, pixel_aspect, detrend, periodic, choice)
    _check(curves, fields, keywords)
    if fields is None:
        return found(_lib.loops(_arrays.curves(curves)[1], _path(save_lines), asked))
    stack = _fields.sources(fields, keywords)
    answer = _lib.of_fields(stack, "loops", keywords, None, None, _path(save_lines), asked)
    return found(answer, _options.is_list(level))


def _check(curves: object, fields: object, keywords: _options.Fields) -> None:
    if (curves is None) == (fields is None):
        raise TypeError("give either curves or fields")
    is_given = (each is not None and each is not False and each != [] for each in keywords)
    if fields is None and any(is_given):
        raise ValueError(
            "level, label, nodata, pixel_aspect, detrend and periodic are for fields, "
            "as are array, band, stack_axis and columns"
        )


def _path(given: Path | None) -> str | None:
    return None if given is None else os.path.expanduser(given)


def found(
    answer: tuple[tuple[str, str], list[tuple[str, str, str, str]], bytes | None],
    is_list: bool = False,
) -> Any:
    (document, text), plots, picture = answer
    figures: list[Figure] = [*plots]
    if picture is not None:
        figures.append(("field.png", FIELD_CAPTION, picture, None))
    shown = result(document, text, figures)
    return (
        result([dict(shown)], text, figures)
        if is_list and not isinstance(shown, Results)
        else shown
    )
