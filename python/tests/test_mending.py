"""Mending and sharing campaigns, and plotting results."""

import csv
import pathlib
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot

import slelab


def states(store, campaign="demo"):
    return {job["name"]: job["state"] for job in store.status(campaign)["campaigns"][0]["jobs"]}


def test_a_job_is_cancelled_replaced_pruned_and_deleted(demo, capsys):
    store = slelab.Store()
    store.submit(demo)
    store.cancel("demo", "sle2")
    assert states(store) == {"lerw": "running", "sle2": "cancelled"}
    slelab.run(demo)
    demo["job"][0]["radius"] = 100
    with pytest.raises(ValueError, match="--replace lerw"):
        store.submit(demo)
    results = slelab.run(demo, replace="lerw")
    assert "400 samples are dropped" in results["changes"][0]
    assert results["jobs"] == slelab.run(demo, "fresh")["jobs"]

    store.submit({"name": "demo", "job": demo["job"][:1]}, prune=True)
    assert 'job "sle2" is dropped, with its 400 samples' in capsys.readouterr().err
    assert store.delete("demo", "lerw") == {"lerw": 400} and states(store) == {}
    store.delete("demo")
    assert store.status()["campaigns"] == []


def test_a_campaign_goes_to_another_store(demo):
    results, first, second = slelab.run(demo, "a"), slelab.Store("a"), slelab.Store("b")
    assert second.import_(first.backup("demo.backup", ["demo"]), name="-kept") == ["-kept"]
    with pytest.raises(ValueError, match="already has"):
        second.import_("a", "demo", name="-kept")
    pathlib.Path("c.toml").write_text(second.show("-kept"))
    assert slelab.run("c.toml", "c")["jobs"] == results["jobs"]

    row = first.compare("demo", "lerw", "sle2", other="-kept", other_store=second)
    assert row["y"] == results["compare"][0]["y"] and len(row.figures) == 1
    twins = first.compare("demo", "lerw", "lerw", other="-kept", other_store="b")
    assert "same random numbers" in twins["notes"][0]


def test_a_plot_has_the_numbers_of_the_reports_csv(demo):
    demo["job"][0]["name"] = demo["compare"][0]["a"] = r"_$\oops$"
    row = slelab.run(demo)
    name = next(iter(row.figures)).replace(".svg", ".csv")
    with open(pathlib.Path(row["report"]).with_name(name), encoding="utf-8") as file:
        first = [line for line in csv.DictReader(file) if line["panel"] == line["series"] == "1"]
    figure, ax = pyplot.subplots()
    assert row.plot(ax=ax) is ax
    assert ax.lines[0].get_xydata().tolist() == [[float(at["x"]), float(at["y"])] for at in first]
    assert len(ax.get_legend().get_texts()) == 2
    assert (ax.get_xlabel(), row.plot(panel=1).get_xlabel()) == ("X", "Y")
    figure.savefig("one.png")
    assert len(row.plot()) == 8
    with pytest.raises(ValueError, match="no figure 'x.svg', only midpoint"):
        row.plot(figure="x.svg")

    found = slelab.kappa(fields=np.random.default_rng(1).normal(size=(4, 256, 256)))
    np.ravel(found.plot())[0].figure.savefig("kappa.png")
    pyplot.close("all")


def test_matplotlib_is_not_imported_unless_it_is_used():
    check = "import sys, slelab; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", check], check=True)
