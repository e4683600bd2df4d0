"""Campaigns, in a directory and behind a coordinator."""

import contextlib
import pathlib
import shutil
import subprocess

import numpy as np
import pandas as pd
import polars as pl
import pytest

import slelab


@contextlib.contextmanager
def running(*arguments, until):
    with subprocess.Popen(["slelab", *arguments], stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any(until in line for line in process.stderr)
            yield
        finally:
            process.terminate()
            process.communicate()


def test_a_store_gives_what_the_command_does(cli, demo):
    results, store = slelab.run(demo), slelab.Store()
    assert pathlib.Path(results["report"]).is_file()
    assert store.results("demo", "lerw") == cli.json("results", "demo", "lerw")
    assert store.compare("demo") == results["compare"] == cli.json("compare", "demo")
    assert repr(store.compare("demo")) == cli.text("compare", "demo").rstrip()
    assert list(store.compare("demo", "lerw", "sle2").figures) == ["midpoint-lerw-sle2.svg"]

    samples, table = store.samples("demo", "sle2"), cli.table("export", "demo", "sle2")
    assert all(
        np.array_equal(samples[key], table[key], equal_nan=True) for key in table.dtype.names
    )
    assert pd.DataFrame(samples).shape == pl.DataFrame(samples).shape == (400, 8)
    curves = cli.table("curves", "demo", "lerw", "--first=390")
    assert np.array_equal(
        np.concatenate(store.curves("demo", "lerw", first=390))[:, 0], curves["x"]
    )


def test_a_file_and_a_dict_are_one_campaign_which_can_be_extended(demo):
    pathlib.Path("c.toml").write_text(
        'name = "demo"\nseed = 1\n[[job]]\nname = "lerw"\nmodel = "lerw"\n'
        'measure = "midpoint"\nradius = 200\nsamples = 50\n'
    )
    assert slelab.run(pathlib.Path("c.toml"), "a")["jobs"][0]["samples"] == 50
    assert slelab.run(demo, "a")["jobs"] == slelab.run(demo, "b", threads=1)["jobs"]
    demo["job"][0]["radius"] = np.int64(100)
    with pytest.raises(ValueError, match="radius"):
        slelab.run(demo, "a")


def test_a_coordinator_takes_a_campaign_and_is_waited_for(demo):
    with running("coordinator", until="listening on"):
        shutil.copy("slelab-store/access.json", "copy.json")
        store = slelab.Store("elsewhere", access="copy.json")
        assert store.submit(demo) == "demo"
        with pytest.raises(TimeoutError):
            store.wait("demo", timeout=0.3)
        with running("worker", until="connected"):
            assert store.wait("demo")["coordinator"]
        assert store.results("demo")["jobs"] == slelab.run(demo, "local")["jobs"]


def test_a_program_is_a_model(cli):
    cli.text("init", "explorer")
    programs = {"explorer": "./explorer.py"}
    keys = {"dimension": 1.5, "radius": 25, "arguments": ["--size", 25]}
    job = {"name": "a", "model": "program", "program": "explorer", "measure": "midpoint"}
    slelab.run({"name": "c", "job": [{**job, **keys, "samples": 3}]}, programs=programs)
    lengths = slelab.Store().samples("c", "a")["length"]
    drawn = slelab.Store().curves("c", "a", programs=programs)
    assert [len(curve) - 1 for curve in drawn] == lengths.tolist()


def test_names_stay_text_in_a_notebook(demo):
    demo["job"][0]["name"] = demo["compare"][0]["a"] = "<script>"
    page = slelab.run(demo)._repr_html_()
    assert "<script>" not in page and "&lt;script&gt;" in page and "<img" in page


def two_walks(samples):
    job = {"model": "lerw", "measure": "midpoint", "radius": 30, "samples": samples}
    jobs = [job | {"name": "a"}, job | {"name": "b"}]
    return {"name": "c", "seed": 1, "job": jobs, "compare": [{"a": "a", "b": "b"}]}


def test_figures_are_of_the_samples_of_their_result():
    slelab.run(two_walks(200), store="grows")
    store = slelab.Store("grows")
    calls = [lambda: store.results("c"), lambda: store.results("c", "a")]
    calls.append(lambda: store.compare("c", "a", "b"))
    early, late = [call().figures for call in calls], [call() for call in calls]
    slelab.run(two_walks(900), store="grows")
    assert [result.figures for result in late] == early != [call().figures for call in calls]


def test_damage_is_warned_of_and_stands_in_the_report():
    slelab.run(two_walks(200), store="damaged")
    next(pathlib.Path("damaged").glob("campaigns/*/plan")).unlink()
    store = slelab.Store("damaged")
    with pytest.warns(slelab.SlelabWarning, match="plan is missing"):
        assert "plan is missing" in store.status()["damage"]
    with pytest.warns(slelab.SlelabWarning, match="plan is missing"):
        assert "plan is missing" in store.report("c").read_text()
