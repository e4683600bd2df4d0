"""Curves of the models."""

import shlex
from collections.abc import Iterable
from typing import Any, Literal, overload

from . import _lib, _options
from ._arrays import Floats
from ._functions import hosted
from ._options import MOST_SAMPLES, Number, Programs, whole

Key = Number | Iterable[Number] | None


@overload
def curve(
    model: str,
    /,
    *,
    seed: int = ...,
    sample: int = ...,
    programs: Programs | None = ...,
    driving: Literal[False] = ...,
    **keys: Key,
) -> Floats: ...
@overload
def curve(
    model: str, /, *, seed: int = ..., sample: int = ..., driving: Literal[True], **keys: Key
) -> tuple[Floats, Floats, Floats]: ...
def curve(
    model: str,
    /,
    *,
    seed: int = 1,
    sample: int = 0,
    programs: Any = None,
    driving: bool = False,
    **keys: Key,
) -> Floats | tuple[Floats, Floats, Floats]:
    """Draw one curve, as an array of shape (n, 2) that starts at the origin, or in a disc at 1.

    `model` is "sle", "lerw", "saw", "ising", "percolation", "potts", "free-field", "watershed" or
    "program". The keys are those of a midpoint job, and sizes that are left out are those of a good
    picture. The semicircle's radius, or the strip's height, is 1. A seed has any number of curves,
    and `sample` says which is meant.

    >>> z = slelab.curve("percolation", radius=40, seed=2)
    >>> z[0].tolist(), round(float(np.hypot(*z[-1])), 9)
    ([0.0, 0.0], 1.0)
    >>> slelab.curve("lerw", steps=100).shape
    (101, 2)

    With `driving`, an SLE comes with the `t` and `w` that it was drawn from, in the units that
    `unzip` gives. In the half plane, the last are those of the tip just beyond the semicircle.

    >>> z, t, w = slelab.curve("sle", kappa=3, dx=0.01, driving=True)
    >>> bool(abs(slelab.trace(t, w) - z).max() < 0.03)
    True
    """
    samples = whole("sample", sample, 0, MOST_SAMPLES), 1
    if driving:
        job = _job(model, keys, seed)
        if model.strip().lower() != "sle":
            raise ValueError('driving is for the model "sle": `unzip` finds that of any curve')
        z, t, w = _lib.driven_curve(job, samples[0])
        return z.reshape(-1, 2), t, w
    with hosted(programs) as allowed:
        [only] = _lib.curves(_job(model, keys, seed), samples, allowed, 1)
    return only.reshape(-1, 2)


def curves(
    model: str,
    /,
    count: int,
    *,
    seed: int = 1,
    first: int = 0,
    programs: Programs | None = None,
    threads: int | None = None,
    **keys: Key,
) -> list[Floats]:
    """Draw `count` curves, as by `curve`, from sample number `first` on.

    Independent curves are drawn on all cores, unless `threads` says otherwise.

    >>> walks = slelab.curves("lerw", 3, radius=30)
    >>> np.array_equal(walks[2], slelab.curve("lerw", radius=30, sample=2))
    True
    """
    samples = whole("first", first, 0, MOST_SAMPLES), whole("count", count, 1, MOST_SAMPLES)
    with hosted(programs) as allowed:
        drawn = _lib.curves(_job(model, keys, seed), samples, allowed, _options.threads(threads))
    return [each.reshape(-1, 2) for each in drawn]


def field(
    model: str, /, *, seed: int = 1, sample: int = 0, programs: Programs | None = None, **keys: Key
) -> Floats:
    """Draw one field of "ising", "potts" or "free-field" on the torus, as an array of rows.

    Ising spins are -1 and 1, and Potts colours count from 0. With `interface="fk"` the pixels are
    half as large: 1 at sites and bonds, and 0 elsewhere. A "program" with fields will do too.

    >>> spins = slelab.field("potts", q=3, rows=32, columns=48)
    >>> spins.shape, np.unique(spins).tolist()
    ((32, 48), [0.0, 1.0, 2.0])
    """
    first = whole("sample", sample, 0, MOST_SAMPLES)
    return fields(model, 1, seed=seed, first=first, programs=programs, **keys)[0]


def fields(
    model: str,
    /,
    count: int,
    *,
    seed: int = 1,
    first: int = 0,
    programs: Programs | None = None,
    **keys: Key,
) -> list[Floats]:
    """Draw `count` fields, as by `field`, from sample number `first` on.

    >>> rough = slelab.fields("free-field", 3, rows=16, hurst=0.5)
    >>> np.array_equal(rough[2], slelab.field("free-field", rows=16, hurst=0.5, sample=2))
    True
    """
    samples = whole("first", first, 0, MOST_SAMPLES), whole("count", count, 1, MOST_SAMPLES)
    name, given, number = _job(model, keys, seed)
    kind = name.strip().lower()
    if kind not in ("ising", "potts", "free-field", "program"):
        raise ValueError(f'"{name}" has no fields: give "ising", "potts" or "free-field"')
    given.setdefault(*(("output", "fields") if kind == "program" else ("domain", "torus")))
    with hosted(programs) as allowed:
        drawn = _lib.fields((name, given, number), samples, allowed)
    return [values.reshape(-1, width) for width, values in drawn]


def _job(model: str, keys: dict[str, Key], seed: int) -> tuple[str, dict[str, Any], int]:
    if not isinstance(model, str):
        raise TypeError(f'the model must be a name, such as "sle", not {type(model).__name__}')
    given = {name: _value(name, value) for name, value in keys.items() if value is not None}
    return model, given, whole("seed", seed, 0, 2**64 - 1)


def _value(name: str, value: Any) -> str | float | list[float]:
    if not _options.is_list(value):
        return _options.word_or_number(name, value)
    if name != "arguments":
        return _options.several(name, value)
    for item in (items := list(value)):
        _options.word_or_number(name, item)
    return shlex.join(map(str, items))
