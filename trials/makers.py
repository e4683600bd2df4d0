"""Fields and curves whose kappa is known, made with NumPy and Numba and with no code of slelab's.

    python3 trials/makers.py KIND COUNT SEED OUT.npy

Fields are periodic, and have 512 rows of 1,024 pixels unless their name says otherwise.
"""

import itertools
import sys
from collections.abc import Callable, Iterator
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Random = np.random.Generator
Maker = Callable[[Random], Iterator[Array]]

SHAPE = (512, 1024)


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    fast: Callable[..., Any] = numba.njit(function)
    return fast


def gaussian(amplitude: Callable[[Array, Array], Array], shape: tuple[int, int] = SHAPE) -> Maker:
    """Of unit variance, with this amplitude at the wave numbers along x and along y."""

    def make(random: Random) -> Iterator[Array]:
        p, q = np.meshgrid(np.fft.rfftfreq(shape[1]), np.fft.fftfreq(shape[0]))
        p[0, 0] = 1
        weights = amplitude(2 * np.pi * p, 2 * np.pi * q).astype(np.float32)
        weights[0, 0] = 0
        weights /= np.sqrt(np.sum(np.fft.irfft2(weights, shape) ** 2))
        while True:
            noise = random.standard_normal(shape, dtype=np.float32)
            yield np.fft.irfft2(np.fft.rfft2(noise) * weights, shape)

    return make


def rough(hurst: float, shape: tuple[int, int] = SHAPE) -> Maker:
    """With the lattice's Laplacian. For a Hurst exponent of 0 it is the free field."""

    def amplitude(p: Array, q: Array) -> Array:
        laplacian: Array = np.maximum(4 - 2 * np.cos(p) - 2 * np.cos(q), 1e-12)
        return laplacian ** (-(1 + hurst) / 2)

    return gaussian(amplitude, shape)


def squared(p: Array, q: Array, stretch: float, degrees: float) -> Array:
    """The squared wave number, in a plane that is stretched at an angle to the x axis."""
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    squares: Array = (stretch * (cosine * p + sine * q)) ** 2 + (cosine * q - sine * p) ** 2
    return squares


def stretched(stretch: float, degrees: float, shape: tuple[int, int] = SHAPE) -> Maker:
    """The free field of such a plane."""
    return gaussian(lambda p, q: squared(p, q, stretch, degrees) ** -0.5, shape)


def smoothed(
    width: float, stretch: float = 1, degrees: float = 0, shape: tuple[int, int] = SHAPE
) -> Maker:
    """Noise under a Gaussian of this deviation."""
    return gaussian(lambda p, q: np.exp(-squared(p, q, stretch, degrees) * width**2 / 2), shape)


def waves(length: float) -> Maker:
    """Plane waves of one length, in all directions."""
    return gaussian(lambda p, q: abs(np.hypot(p, q) - 2 * np.pi / length) < np.pi / SHAPE[0])


def white(random: Random) -> Iterator[Array]:
    while True:
        yield random.standard_normal(SHAPE, dtype=np.float32)


def film(maker: Maker, correlation: float) -> Maker:
    """Gaussian fields, each of which has this correlation with the one before."""

    def make(random: Random) -> Iterator[Array]:
        fresh = maker(random)
        frame = next(fresh)
        while True:
            yield frame
            frame = correlation * frame + (1 - correlation**2) ** 0.5 * next(fresh)

    return make


@compiled
def root(parents: Array, site: int) -> int:
    while parents[site] != site:
        parents[site] = parents[parents[site]]
        site = parents[site]
    return site


@compiled
def swendsen_wang(spins: Array, is_open: Array, colours: Array) -> None:
    rows, columns = spins.shape
    parents = np.arange(rows * columns, dtype=np.int32)
    for y in range(rows):
        for x in range(columns):
            for way in range(2):
                v = y if way == 0 else (y + 1 if y + 1 < rows else 0)
                u = x if way == 1 else (x + 1 if x + 1 < columns else 0)
                if is_open[y, x, way] & (spins[y, x] == spins[v, u]):
                    a, b = root(parents, y * columns + x), root(parents, v * columns + u)
                    parents[max(a, b)] = min(a, b)
    flat = spins.ravel()
    for site in range(rows * columns):
        flat[site] = colours[site] if parents[site] == site else flat[parents[site]]


def potts(q: int, every: int, burn_in: int) -> Maker:
    """Critical spins from 0 to q - 1, by Swendsen and Wang's update. Ising's have q = 2."""

    def make(random: Random) -> Iterator[Array]:
        spins, chance = np.zeros(SHAPE, dtype=np.int8), np.sqrt(q) / (1 + np.sqrt(q))
        for sweep in itertools.count(1 - burn_in):
            is_open = random.random((*SHAPE, 2), dtype=np.float32) < chance
            swendsen_wang(spins, is_open, random.integers(q, size=spins.size, dtype=np.int8))
            if sweep > 0 and sweep % every == 0:
                yield spins.copy()

    return make


@compiled
def basins(order: Array, rows: int, columns: int) -> Array:
    """Whether each site drains to the left. Bonds join in this order, but never the two sides."""
    parents = np.arange(rows * columns, dtype=np.int32)
    left, right = 0, columns - 1
    parents[::columns], parents[right::columns] = left, right
    for bond in order:
        site = bond >> 1
        other = site + (columns if bond & 1 else 1)
        if other < rows * columns and (bond & 1 or other % columns != 0):
            a, b = root(parents, site), root(parents, other)
            if a == left or a == right:
                a, b = b, a
            if a != left and a != right:
                parents[a] = b
    return np.array([root(parents, site) == left for site in range(rows * columns)])


@compiled
def divide(is_left: Array) -> Array:
    """The corners of the sites between the two basins, from the first row to the last."""
    x, y, dx, dy = int(np.argmin(is_left[0])), 0, 0, 1
    points = [(x, y)]
    while True:
        x, y = x + dx, y + dy
        points.append((x, y))
        if y == len(is_left):
            return np.array(points)
        if not is_left[y + (dy + dx - 1) // 2, x + (dx - dy - 1) // 2]:
            dx, dy = -dy, dx
        elif is_left[y + (dy - dx - 1) // 2, x + (dx + dy - 1) // 2]:
            dx, dy = dy, -dx


def watersheds(random: Random) -> Iterator[Array]:
    """Across 512 rows."""
    order = np.arange(2 * SHAPE[0] * SHAPE[1], dtype=np.int32)
    while True:
        random.shuffle(order)
        yield divide(basins(order, *SHAPE).reshape(SHAPE)).astype(np.float32)


MAKERS: dict[str, Maker] = {
    "free-field": rough(0),
    "ising": potts(2, every=5, burn_in=300),
    "potts": potts(3, every=15, burn_in=1500),
    "white": white,
    "smoothed": smoothed(2),
    "waves": waves(8),
    "watersheds": watersheds,
    "hurst-0.3": rough(0.3),
    "hurst-0.7": rough(0.7),
}


def stack(made: Iterator[Array], count: int) -> Array:
    """The next so many. NaN pads a short curve."""
    each = list(itertools.islice(made, count))
    longest = max(map(len, each))
    if any(len(one) < longest for one in each):
        each = [
            np.pad(one, ((0, longest - len(one)), (0, 0)), constant_values=np.nan) for one in each
        ]
    return np.stack(each)


if __name__ == "__main__":
    kind, count, seed, out = sys.argv[1:]
    np.save(out, stack(MAKERS[kind](np.random.default_rng(int(seed))), int(count)))
