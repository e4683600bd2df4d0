"""A campaign's results as one table."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

MOMENTS = ["variance", "variance_error", "autocorrelation_time", "effective_size"]
OWN = ["observable", "samples", "mean", "error", *MOMENTS]
LOOPS = ["dimension", "accessible_dimension", "area_coefficient", "winding_kappa"]


def table(jobs: list[dict[str, Any]]) -> dict[str, NDArray[Any]]:
    """Of what `slelab results --json` says of each job."""
    keys = {key: None for job in jobs for key in job["parameters"]}
    # A variable goes by its own name, unless that is taken.
    short = {key: key.removeprefix("variables.") for key in keys}
    taken = {"job", *OWN, *keys}
    names = {key: key if short[key] in taken else short[key] for key in keys}
    rows = [
        {"job": job["job"], "samples": job["samples"]}
        | {names[key]: value for key, value in job["parameters"].items()}
        | found
        for job in jobs
        for found in _observables(job)
    ]
    return {
        name: _column([row.get(name) for row in rows]) for name in ["job", *names.values(), *OWN]
    }


def _observables(job: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for name, column in job["columns"].items():
        moments = {key: column[key] for key in MOMENTS}
        yield {"observable": name, "mean": column["mean"], "error": column["mean_error"]} | moments
    estimates = {f"kappa_{name}": each for name, each in job.get("kappa", {}).items()}
    for name, each in (estimates | {name: job[name] for name in LOOPS if name in job}).items():
        yield {"observable": name, "mean": each["value"], "error": each["error"]}
    if job.get("slope") is not None:
        yield {"observable": "slope", "mean": job["slope"], "error": job["slope_error"]}


def _column(values: list[Any]) -> NDArray[Any]:
    """What is absent is NaN among numbers, and empty among words."""
    if any(isinstance(value, str | list) for value in values):
        return np.array(["" if value is None else str(value) for value in values])
    return np.array([np.nan if value is None else value for value in values])
