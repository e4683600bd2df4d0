#!/usr/bin/env python3
"""The spin interface of the critical 3-state Potts model, which tends to SLE(10/3), for slelab.

The spins sit on a triangular lattice, in a strip three times as wide as it is high. On its rim they
have the colour 0 left of x = 0, and any other colour right of it. An update is a sweep of Swendsen
and Wang's. The curve runs between colour 0 and the others, from the origin to the far side.

    printf '%s\\n' 'start 1' 'advance 100 2' emit | ./potts.py --rows 10
"""

import argparse
import math
import random
import sys
from pathlib import Path

Site = tuple[int, int]  # (row, column) is at x = sqrt(3) * (column + (row + 1)/2), y = 3 * row/2
V = 2 * math.cos(math.pi / 9) - 1  # exp(K) - 1 at the critical point, where V^3 + 3 V^2 = 3
AHEAD = [(0, 1), (1, 0), (1, -1)]

parser = argparse.ArgumentParser(description="The 3-state Potts interface")
parser.add_argument("--rows", type=int, default=20, help="an even number. The height is 1.5 rows")
ROWS = parser.parse_args().rows
HALF = round(1.3 * ROWS)
SITES = [(r, c - r // 2) for r in range(ROWS + 1) for c in range(-HALF - r % 2, HALF)]
NUMBER = {site: number for number, site in enumerate(SITES)}
PAIRS = [((r, c), (r + up, c + along)) for r, c in SITES for up, along in AHEAD]
BONDS = [(NUMBER[a], NUMBER[b]) for a, b in PAIRS if b in NUMBER]
IS_RIGHT = [2 * c + r + 1 > 0 for r, c in SITES]
RIM = [n for n, (r, c) in enumerate(SITES) if r in (0, ROWS) or abs(2 * c + r + 1) >= 2 * HALF - 1]


def sweep(spins: list[int], rng: random.Random) -> list[int]:
    parent = list(range(len(spins)))

    def root(site: int) -> int:
        while parent[site] != site:
            parent[site] = site = parent[parent[site]]
        return site

    for a, b in BONDS:
        if spins[a] == spins[b] and rng.random() < V / (1 + V):
            parent[root(a)] = root(b)
    colours = [int(3 * rng.random()) for _ in spins]
    for site in RIM:
        colours[root(site)] = 1 + int(2 * rng.random()) if IS_RIGHT[site] else 0
    return [colours[root(site)] for site in range(len(spins))]


def interface(spins: list[int]) -> list[list[Site]]:
    """The sites about each of its points."""
    left, right, ahead = (0, -1), (0, 0), (1, -1)
    points = [[left, right]]
    while ahead[0] <= ROWS:
        points.append([left, right, ahead])
        left, right, behind = (left, ahead, right) if spins[NUMBER[ahead]] else (ahead, right, left)
        ahead = left[0] + right[0] - behind[0], left[1] + right[1] - behind[1]
    return [*points, [left, right]]


def main() -> None:
    spins: list[int] = []
    for line in sys.stdin:
        command, _, rest = line.rstrip("\n").partition(" ")
        if command == "start":
            spins = [int(is_right) for is_right in IS_RIGHT]
        elif command == "advance":
            updates, seed = map(int, rest.split())
            rng = random.Random(seed)
            for _ in range(updates):
                spins = sweep(spins, rng)
        elif command == "emit":
            for about in interface(spins):
                x = math.sqrt(3) * sum(c + (r + 1) / 2 for r, c in about) / len(about)
                print(f"{x:.6f} {1.5 * sum(r for r, _ in about) / len(about):.6f}")
            print()
        elif command == "save":
            Path(rest).write_bytes(bytes(spins))
            print("ok")
        elif command == "load":
            spins = list(Path(rest).read_bytes())
            print("ok")
        sys.stdout.flush()


if __name__ == "__main__":
    main()
