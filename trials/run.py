"""How often `slelab kappa` is right, on data that makers.py makes. It prints the manual's tables.

    python3 trials/run.py --seed 1 --repeats 20 [--keep DIR] [TRIAL...]

It needs NumPy and Numba, and `slelab` on the PATH. `--keep` saves the data for another run.
"""

import argparse
import json
import subprocess
import tempfile
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from makers import MAKERS, Array, Maker, Random, film, rough, smoothed, stack, stretched, white

METHODS = "driving", "passage", "winding", "dimension"
VERDICTS = "consistent with SLE", "cannot tell", "not SLE"


class Trial(NamedTuple):
    maker: Maker
    size: int
    #: None if the lines are not SLE.
    kappa: float | None
    flags: str = "--field"
    #: Whether each repeat starts anew, where otherwise one chain goes on.
    is_fresh: bool = False


def any_stretch(random: Random) -> Iterator[Array]:
    """From 1.3 to 2, along x, y or a diagonal, of smoothed noise or of a free field."""
    factor, degrees = random.choice([1.3, 1.3, 1.5, 2]), random.choice([0, 45, 90, 135])
    if random.random() < 0.5:
        return smoothed(1.5, factor, degrees, (256, 512))(random)
    return stretched(factor, degrees, (256, 512))(random)


TRIALS = {
    "free-field": Trial(MAKERS["free-field"], 100, 4),
    "ising": Trial(MAKERS["ising"], 200, 3),
    "potts": Trial(MAKERS["potts"], 60, 10 / 3, "--field --label 0"),
    "white": Trial(white, 100, 6),
    "smoothed": Trial(MAKERS["smoothed"], 100, 6),
    "waves": Trial(MAKERS["waves"], 100, 6),
    "watersheds": Trial(MAKERS["watersheds"], 300, 1.734, "--bulk"),
    "one-field": Trial(rough(0, (2048, 2048)), 1, 4),
    "film": Trial(film(white, 0.999), 40, 6, is_fresh=True),
    "stretched-3": Trial(any_stretch, 3, None, is_fresh=True),
    "stretched-20": Trial(any_stretch, 20, None, is_fresh=True),
    "stretched-200": Trial(any_stretch, 200, None, is_fresh=True),
    "hurst-0.3": Trial(MAKERS["hurst-0.3"], 60, None),
    "hurst-0.7": Trial(MAKERS["hurst-0.7"], 200, None),
    "off-level": Trial(white, 40, None, "--field --level 0.5"),
}


def files(name: str, seed: int, repeats: int, directory: Path) -> Iterator[Path]:
    trial, random = TRIALS[name], np.random.default_rng([seed, zlib.crc32(name.encode())])
    paths = [directory / f"{name}-{seed}-{repeat}.npy" for repeat in range(repeats)]
    are_kept = all(path.exists() for path in paths)
    made = trial.maker(random)
    for path in paths:
        if not are_kept:
            made = trial.maker(random) if trial.is_fresh else made
            np.save(path, stack(made, trial.size))
        yield path


def row(name: str, found: list[dict[str, Any]]) -> str:
    trial, verdicts = TRIALS[name], Counter(each["verdict"] for each in found)
    cells = [name, str(trial.size), " / ".join(str(verdicts[each]) for each in VERDICTS)]
    for method in METHODS if trial.kappa else ():
        estimates = [each["kappa"][method] for each in found if method in each["kappa"]]
        values, errors = (np.array([each[key] for each in estimates]) for key in ("value", "error"))
        covered = np.sum(abs(values - trial.kappa) <= 1.96 * errors)
        mean = f"{values.mean():.3f} ± {errors.mean():.3f}" if estimates else "absent"
        cells.append(f"{mean}, {covered} of {len(estimates)}")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trials", nargs="*", default=list(TRIALS))
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--repeats", type=int, default=20)
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    print(f"| trial | size | {' / '.join(VERDICTS)} | {' | '.join(METHODS)} |")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.trials:
            found = []
            for path in files(name, options.seed, options.repeats, options.keep or Path(scratch)):
                command = ["slelab", "kappa", str(path), "--json", *TRIALS[name].flags.split()]
                found.append(json.loads(subprocess.check_output(command)))
                if options.keep:
                    path.with_suffix(".json").write_text(json.dumps(found[-1]))
                else:
                    path.unlink()
            print(row(name, found), flush=True)


if __name__ == "__main__":
    main()
