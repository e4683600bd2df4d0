"""Conformal maps, and curves by another clock."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _lib, _options
from ._measuring import Curves
from ._options import Number, optional


def conformal_map(
    t: ArrayLike,
    w: ArrayLike,
    points: ArrayLike,
    inverse: bool = False,
    *,
    disc: bool = False,
    height: Number | None = None,
    threads: int | None = None,
) -> tuple[Any, Any]:
    """Loewner's map g at the last time, and its derivative, at each of the points.

    g takes the half plane less the curve onto the half plane, and the tip to the last `w`. With
    `inverse` it goes the other way. With `disc` the equation is the radial one, in the unit disc.
    With a `height` it is the dipolar one, in the strip from y = 0 to that height.

    The points are complex numbers in an array of any shape, or real ones whose last axis has x and
    y. The images have the same form, and the derivatives are complex. Each point goes through
    every step.

    >>> g, slope = slelab.conformal_map([0, 1], [0, 0], [1.5 + 0j, 2.5j])
    >>> np.allclose(g, [2.5, 1.5j]), np.allclose(slope, [0.6, 5 / 3])
    (True, True)
    """
    if disc and height is not None:
        raise ValueError("disc cannot be used with height")
    given = _arrays.array("points", points, "fciu")
    is_complex = given.dtype.kind == "c"
    if not is_complex and given.shape[-1:] != (2,):
        raise ValueError(
            f"an array of shape {given.shape} holds no points: give complex numbers, "
            "or a last axis with x and y"
        )
    found = _lib.conformal_map(
        (_arrays.numbers("t", t), _arrays.numbers("w", w)),
        _arrays.blocks(given.reshape(-1) if is_complex else given.reshape(-1, 2)),
        (bool(disc), optional("height", height)),
        bool(inverse),
        _options.threads(threads),
    ).view(np.complex128)
    images, slopes = found[0::2].copy(), found[1::2].copy()
    if is_complex:
        return images.reshape(given.shape)[()], slopes.reshape(given.shape)[()]
    return images.view(np.float64).reshape(given.shape), slopes.reshape(given.shape[:-1])[()]


def resample(
    z: Curves,
    n: int,
    clock: str = "fvar",
    dimension: Number | None = None,
    *,
    dt: Number | None = None,
) -> Any:
    """`n` points of a curve, from its first to its last, that are equally spaced by a clock.

    "fvar" is the natural length of a curve of this `dimension`. It is counted in chords of length
    dt^(1/dimension), which by default are three of the curve's steps. "steps" counts the steps.
    Of many curves it gives a list.

    >>> slelab.resample([(0, 0), (0, 1), (0, 4)], 3, dimension=1, dt=0.5).tolist()
    [[0.0, 0.0], [0.0, 2.0], [0.0, 4.0]]
    >>> slelab.resample([(0, 0), (0, 1), (0, 4)], 3, clock="steps").tolist()
    [[0.0, 0.0], [0.0, 1.0], [0.0, 4.0]]
    """
    count, name = _options.whole("n", n, 2, 10**10), str(clock).lower()
    if name not in ("fvar", "steps"):
        raise ValueError(f"invalid value '{clock}' for clock: it must be fvar or steps")
    if name == "fvar" and dimension is None:
        raise TypeError('clock="fvar" needs the dimension, which is 1 + kappa/8 for an SLE')
    if name == "steps" and dt is not None:
        raise ValueError('dt is for clock="fvar"')
    fractal = optional("dimension", dimension) if name == "fvar" else None
    is_many, curves = _arrays.curves(z)
    found = [_lib.resample(each, count, fractal, optional("dt", dt)) for each in curves]
    return [each.reshape(-1, 2) for each in found] if is_many else found[0].reshape(-1, 2)
