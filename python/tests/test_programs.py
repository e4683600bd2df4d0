"""Functions and chains as programs, and what a store makes of their numbers."""

import os
import pathlib
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import slelab


def rows(observables, samples, **keys):
    job = {"name": "j", "model": "program", "program": "p", "measure": "rows"}
    job |= {"observables": observables, "samples": samples, **keys}
    return {"name": "c", "seed": 1, "job": [job]}


def normal(seed, size=1):
    x = np.random.default_rng(seed).normal() * size**0.75
    return x, x**2, x**4


class Drift:
    """Its mean is 0 and its variance 1/(1 - pull²)."""

    def __init__(self, pull=0.5):
        self.pull = pull

    def start(self, seed):
        self.x = 30.0

    def advance(self, updates, seed):
        for kick in np.random.default_rng(seed).normal(size=updates):
            self.x = self.pull * self.x + kick

    def emit(self):
        return self.x, self.x**2


def test_a_sweep_of_a_function_has_a_table_an_exponent_and_a_ratio(cli):
    campaign = rows(["x", "x2", "x4"], 10_000, variables={"size": [1, 4, 16, 64]})
    slelab.run(campaign, programs={"p": normal})
    store = slelab.Store()

    table = pd.DataFrame(store.table("c")).query("observable == 'x2'")
    assert table["size"].tolist() == [1, 4, 16, 64]
    assert (abs(table["mean"] - table["size"] ** 1.5) < 4 * table["error"]).all()

    fit = store.fit("c", "j", "x2")
    assert fit == cli.json("fit", "c", "j", "--observable", "x2")
    assert abs(fit["exponent"]["value"] - 1.5) < 3 * fit["exponent"]["error"] < 0.1
    assert list(fit.figures) == ["fit-j-x2.svg"]

    ratio, error = store.estimate("c", "j@size=4", lambda mean: mean["x4"] / mean["x2"] ** 2)
    assert error == pytest.approx((24 / 10_000) ** 0.5, rel=0.4) and abs(ratio - 3) < 3 * error
    column = store.results("c", "j@size=4")["columns"]["x"]
    assert store.estimate("c", "j@size=4", lambda mean: mean["x"]) == pytest.approx(
        (column["mean"], column["mean_error"]), rel=0.05
    )
    with pytest.raises(KeyError, match="x3"):
        store.estimate("c", "j@size=4", lambda mean: mean["x3"])


def test_a_known_law_may_be_an_array():
    slelab.run(rows(["u"], 2000), programs={"p": lambda seed: np.random.default_rng(seed).random()})
    store = slelab.Store()
    assert store.compare("c", "j", cdf=[[0, 0], [1, 1]])["verdict"] == "agree"
    assert store.compare("c", "j", cdf=[[0, 0], [1.1, 1]])["verdict"] == "differ"
    with pytest.raises(ValueError, match="shape"):
        store.compare("c", "j", cdf=[0, 1])


def test_a_chain_is_extended_as_if_it_had_never_stopped():
    def run(samples, store, threads):
        keys = {"chains": 2, "burn_in": 200, "variables": {"pull": 0.8}}
        campaign = rows(["x", "x2"], samples, **keys)
        return slelab.run(campaign, store, threads=threads, programs={"p": Drift})["jobs"][0]

    assert "too short" in " ".join(run(21, "twice", 2)["warnings"])
    found = run(8000, "twice", 2)
    assert found == run(8000, "once", 1)
    square = found["columns"]["x2"]
    assert abs(square["mean"] - 1 / 0.36) < 3 * square["mean_error"]
    assert found["columns"]["x"]["autocorrelation_time"] == pytest.approx(9, rel=0.35)


def test_an_observer_sees_the_curves_that_the_store_streams():
    job = {"name": "j", "model": "lerw", "radius": 20, "measure": "program", "observer": "p"}
    campaign = {"name": "c", "job": [job | {"observables": ["top"], "samples": 50}]}
    slelab.run(campaign, programs={"p": lambda curve: curve[:, 1].max()})
    store = slelab.Store()
    tops = [curve[:, 1].max() for curve in store.curves("c", "j", stream=True)]
    assert tops == store.samples("c", "j")["top"].tolist()
    unfinished = store.curves("c", "j", stream=True)
    assert next(unfinished)[:, 1].max() == tops[0]
    unfinished.close()


def test_a_script_that_serves_gives_the_functions_numbers(cli):
    script = pathlib.Path("p.py")
    script.write_text(
        f"#!{sys.executable}\nimport numpy as np, slelab\n"
        "def draw(seed, size):\n    print('a word of its own')\n"
        "    return np.random.default_rng(seed).normal() * size**0.75\n"
        "slelab.serve(draw)\n"
    )
    script.chmod(0o700)
    campaign = rows(["x"], 300, variables={"size": 9})
    slelab.run(campaign, "script", programs={"p": os.path.abspath(script)})
    slelab.run(campaign, "function", programs={"p": lambda seed, size: normal(seed, size)[0]})
    first, second = (slelab.Store(name).samples("c", "j")["x"] for name in ["script", "function"])
    assert first.tolist() == second.tolist()


def test_a_function_that_raises_fails_its_job_with_the_seed_and_the_exception():
    with pytest.raises(RuntimeError, match=r"(?s)at seed \d+.*ZeroDivisionError"):
        slelab.run(rows(["x"], 50), programs={"p": lambda seed: 1 / (seed % 4)})
    with pytest.raises(RuntimeError, match="returned NoneType"):
        slelab.run(rows(["x"], 50), "none", programs={"p": lambda seed: None})
    with pytest.raises(TypeError, match="a path, a function or a chain"):
        slelab.run(rows(["x"], 50), programs={"p": 3})


def test_a_job_keeps_to_its_function_and_the_values_that_it_refers_to():
    def scaled(factor):
        return lambda seed: factor * (seed % 10)

    slelab.run(rows(["x"], 50), programs={"p": scaled(2)})
    assert slelab.run(rows(["x"], 60), programs={"p": scaled(2)})["jobs"][0]["samples"] == 60
    with pytest.raises(ValueError, match="SHA-256"):
        slelab.run(rows(["x"], 70), programs={"p": scaled(3)})


def test_the_hash_of_a_function_has_the_objects_of_libraries_and_is_the_same_in_each_process():
    code = """
import argparse, fractions, pathlib, sys, types
import numpy as np, pandas as pd, scipy.sparse, scipy.stats
from slelab._fingerprint import fingerprint
for k in 1, 2:
    for value in [
        types.SimpleNamespace(beta=k), argparse.Namespace(beta=k), range(k), (sys.stderr, k),
        pathlib.Path(f"{k}"), pd.Series([k]), scipy.sparse.csr_matrix([[k]]), np.array([k], object),
        scipy.stats.norm(0, k), [scipy.stats.norm, scipy.stats.cauchy][k - 1](0, 3),
        fractions.Fraction(k, 3),
    ]:
        print(fingerprint(lambda seed, value=value: value))
"""
    first, second = (subprocess.check_output([sys.executable, "-c", code]).split() for _ in "12")
    assert first == second and len(set(first)) == 22
