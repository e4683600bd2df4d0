"""Draw the pictures of concepts.md into a directory. It needs slelab's package and Matplotlib."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Circle
from numpy.typing import NDArray

import slelab

Curve = NDArray[np.float64]
BLUE, ORANGE, PALE = "#0072b2", "#d55e00", "#f5cfa8"


def show(axes: Axes, z: Curve, title: str = "", width: float = 0.6) -> None:
    axes.plot(*z.T, color=BLUE, linewidth=width)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set_title(title, fontsize=11)
    axes.set_aspect("equal")
    axes.set_axis_off()


def semicircle(axes: Axes) -> None:
    axes.add_patch(Arc((0, 0), 2, 2, theta2=180, color="grey", linewidth=0.5))
    axes.set(xlim=(-1.03, 1.03), ylim=(-0.02, 1.03))


def sle(kappa: float, dx: float, seed: int, domain: str = "half-plane") -> Curve:
    refine = "pockets" if kappa > 4 else "ends"
    return slelab.curve(
        "sle", kappa=kappa, dx=dx, seed=seed, scheme="rational", refine=refine, domain=domain
    )


def curves() -> Figure:
    figure, (top, bottom) = plt.subplots(2, 4, figsize=(10, 3.3), layout="constrained")
    lattice = {
        "Loop-erased walk": slelab.curve("lerw", radius=400, seed=3),
        "Self-avoiding walk": slelab.curve("saw", steps=10_000, rho=0.3, seed=2),
        "Ising interface": slelab.curve("ising", rows=200, columns=400, seed=1),
        "Percolation interface": slelab.curve("percolation", radius=300, seed=8),
    }
    limits = {
        "SLE(2)": sle(2, 0.003, 1),
        "SLE(8/3)": sle(8 / 3, 0.003, 2),
        "SLE(3)": sle(3, 0.003, 3, "strip"),
        "SLE(6)": sle(6, 0.02, 4),
    }
    for row, drawn in (top, lattice), (bottom, limits):
        for column, (title, z) in enumerate(drawn.items()):
            show(row[column], z, title, 0.5)
            if column == 2:
                row[column].axhline(1, color="black", linewidth=0.8)
                row[column].set(xlim=(-1.03, 1.03), ylim=(-0.02, 1.03))
            else:
                semicircle(row[column])
    return figure


def driving() -> Figure:
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 2.8), layout="constrained")
    z = sle(2, 0.002, 7)
    t, w = slelab.unzip(z)
    show(left, z, "An SLE(2)")
    semicircle(left)
    right.plot(t, w, color=BLUE, linewidth=0.6)
    right.set(xlabel="capacity t", ylabel="W")
    right.set_title("Its driving function", fontsize=11)
    half = np.searchsorted(t, t[-1] / 2)
    left.plot(*z[half], "o", color=ORANGE)
    right.plot(t[half], w[half], "o", color=ORANGE)
    return figure


def lengths() -> Figure:
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3), layout="constrained")
    z = sle(8 / 3, 0.002, 5)
    corners = [z[0]]
    for point in z:
        if np.hypot(*(point - corners[-1])) >= 0.15:
            corners.append(point)
        right.add_patch(Circle(point, 0.04, color=PALE, linewidth=0))
    show(left, z, "Fractal variation counts chords")
    left.plot(*np.transpose(corners), "o-", color=ORANGE, markersize=3, linewidth=1.2)
    show(right, z, "Content takes the area within ε")
    left.set(xlim=right.get_xlim(), ylim=right.get_ylim())
    return figure


def midpoint() -> Figure:
    figure, axes = plt.subplots(figsize=(5.6, 3), layout="constrained")
    z = slelab.curve("lerw", radius=300, seed=1)
    x, y = z[len(z) // 2]
    show(axes, z, width=0.9)
    semicircle(axes)
    axes.plot(*z[: len(z) // 2 + 1].T, color=ORANGE, linewidth=0.9)
    axes.plot([0, x], [0, y], "k--", [x], [y], "ko", linewidth=0.8)
    axes.add_patch(Arc((0, 0), 0.24, 0.24, theta2=np.degrees(np.arctan2(y, x))))
    axes.annotate("θ", (0.13, 0.04))
    axes.annotate("R", (x / 2, y / 2), (8, -4), textcoords="offset points")
    axes.annotate("(X, Y)", (x, y), (10, -4), textcoords="offset points")
    axes.set_title("The two colours have the same number of steps", fontsize=11)
    return figure


def pocket() -> Figure:
    figure, axes = plt.subplots(figsize=(5.6, 3.6), layout="constrained")
    # This curve was picked for its large pocket.
    z, first, last = slelab.curve("percolation", radius=120, seed=735), 1084, 1536
    show(axes, z[: first + 1], "The orange stretch is long, but its two ends are close", 0.9)
    axes.plot(*z[first : last + 1].T, color=ORANGE, linewidth=0.9)
    axes.plot(*z[[first, last]].T, "ko", markersize=4)
    return figure


if __name__ == "__main__":
    for draw in curves, driving, lengths, midpoint, pocket:
        draw().savefig(Path(sys.argv[1], f"{draw.__name__}.png"), dpi=130)
