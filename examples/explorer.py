#!/usr/bin/env python3
"""The harmonic explorer of Schramm and Sheffield, which tends to SLE(4), as a model for slelab.

The curve runs between hexagons, with white on its left and black on its right. Those on the real
axis are white left of the origin and black right of it. The hexagon ahead takes the colour of the
first coloured one that a random walk from it meets.

For each seed on standard input it prints a curve, as lines of "x y", and then a blank line:

    echo 1 | ./explorer.py --size 50
"""

import argparse
import math
import random
import sys
from collections.abc import Iterator

Hexagon = tuple[int, int]  # (a, b) is in row b, with its centre at x = (a + b/2 - 1/2) * sqrt(3)
NEIGHBOURS = [(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)]


def meets_white(start: Hexagon, colours: dict[Hexagon, bool], top: int, rng: random.Random) -> bool:
    """Walks at random until a coloured hexagon is met. None is above row `top`."""
    a, b = start
    while b > 0 and (a, b) not in colours:
        if b > 2 * top + 8:
            # The way back could take very long. From so far up, it ends as Brownian motion does.
            drop = b - top - 1
            cauchy = math.tan(math.pi * (rng.random() - 0.5))
            a, b = a + round(drop / 2 + drop * math.sqrt(0.75) * cauchy), top + 1
        da, db = NEIGHBOURS[int(6 * rng.random())]
        a, b = a + da, b + db
    return colours[a, b] if b > 0 else a <= 0


def explore(size: float, rng: random.Random) -> Iterator[tuple[float, float]]:
    """The curve's vertices, until it is over `size` edges from the origin."""
    colours: dict[Hexagon, bool] = {}
    white, black, top = (0, 0), (1, 0), 0
    x = y = 0.0
    yield x, y
    while math.hypot(x, y) < size + 1:
        da, db = black[0] - white[0], black[1] - white[1]
        ahead = (white[0] - db, white[1] + da + db)
        a, b = (sum(three) / 3 for three in zip(white, black, ahead, strict=True))
        x, y = (a + b / 2 - 0.5) * math.sqrt(3), 1.5 * b
        yield x, y
        colours[ahead] = meets_white(ahead, colours, top, rng)
        white, black = (ahead, black) if colours[ahead] else (white, ahead)
        top = max(top, ahead[1])


def main() -> None:
    parser = argparse.ArgumentParser(description="The harmonic explorer")
    parser.add_argument("--size", type=float, default=100, help="the radius to reach")
    size = parser.parse_args().size
    for line in sys.stdin:
        points = explore(size, random.Random(int(line)))
        print("".join(f"{x:.6f} {y:.6f}\n" for x, y in points), flush=True)


if __name__ == "__main__":
    main()
