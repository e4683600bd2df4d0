"""Where fields come from: arrays, tables or files."""

import contextlib
import os
import tempfile
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from . import _arrays, _lib
from ._options import Fields

#: A file's path, or a field's rows, columns and values.
Source = str | tuple[int, int, _arrays.Blocks]


def _is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def _chosen(given: Any, keywords: Fields) -> Any:
    """The array that is asked for of a dict, or of anything like one."""
    if not keywords.arrays or _is_path(given) or isinstance(given, list | tuple | Iterator):
        return given
    try:
        found = [given[name] for name in keywords.arrays]
    except (KeyError, IndexError, TypeError):
        raise ValueError(f"the fields have no array {','.join(keywords.arrays)!r}") from None
    return found[0] if len(found) == 1 else found


def _arranged(given: Any, keywords: Fields) -> Any:
    """One field, or fields along the first axis, as the command would find them in a file."""
    shape = tuple(getattr(given, "shape", ()))
    if keywords.band is None and keywords.stack_axis is None and len(shape) < 3:
        return given
    axes, corner = _lib.layout(shape or np.shape(given), keywords)
    # A stack that is read a field at a time stays so.
    if axes == list(range(len(corner))):
        return given
    values = _arrays.array("a field", given, "fiub", may_have_gaps=True)
    places: tuple[Any, ...] = ..., *(at for axis, at in enumerate(corner) if axis not in axes)
    return np.moveaxis(values, axes, range(len(axes)))[places]


@contextlib.contextmanager
def _saved(table: Any) -> Iterator[str]:
    """A table of pixels as a file, for the reader that makes grids of those."""
    names = getattr(table, "columns", table if isinstance(table, dict) else None)
    if names is not None:
        numeric = [name for name in names if np.asarray(table[name]).dtype.kind in "fiub"]
        columns = [_arrays.array("a column", table[name], "fiub", True) for name in numeric]
        table = np.rec.fromarrays(columns, [(str(name), "f8") for name in numeric])
    elif getattr(getattr(table, "dtype", None), "names", None) is None:
        table = _arrays.array("a table", table, "fiub", may_have_gaps=True)
    with tempfile.TemporaryDirectory() as directory:
        path = os.path.join(directory, "table.npy")
        np.save(path, table, allow_pickle=False)
        yield path


@contextlib.contextmanager
def source(given: Any, keywords: Fields) -> Iterator[Source]:
    """Of one file, table or field."""
    if _is_path(given):
        # The command takes - for its standard input.
        path = os.path.expanduser(given)
        yield os.path.join(".", path) if path == "-" else path
    elif keywords.columns not in ([], ["none"]):
        with _saved(given) as path:
            yield path
    else:
        yield _arrays.field(_arranged(_chosen(given, keywords), keywords))


def sources(given: Any, keywords: Fields) -> Iterator[Source]:
    """Of one of those, or of a stack, a list or an iterator of them."""
    chosen = _chosen(given, keywords)
    if chosen is not given:
        given, keywords = chosen, keywords._replace(arrays=[])
    is_table = keywords.columns not in ([], ["none"])

    def is_whole(item: Any) -> bool:
        return _is_path(item) or isinstance(item, Mapping) or np.ndim(item) > 1

    if not (_is_path(given) or is_table or isinstance(given, list | tuple | Iterator)):
        given = _arranged(given, keywords)
        keywords = keywords._replace(band=None, stack_axis=None)
    is_many, given = _arrays.peek(given, is_whole)
    for item in given if is_many else [given]:
        with source(item, keywords) as found:
            yield found
