"""The numbers are the command line's, to the bit."""

import numpy as np
import pytest

import slelab

MODELS = {
    "sle": {"kappa": "8/3", "dx": 0.02},
    "lerw": {"radius": 60},
    "saw": {"steps": 500, "rho": 0.3},
    "ising": {"rows": 16, "columns": 32},
    "percolation": {"steps": 300},
    "potts": {"q": 2.5, "interface": "fk", "rows": 8},
    "free-field": {"rows": 20},
    "watershed": {"rows": 20},
}


def points(table):
    return np.column_stack([table["x"], table["y"]])


def same(a, b):
    return np.shape(a) == np.shape(b) and np.array_equal(a, b)


@pytest.fixture
def walks(cli):
    cli.text("curves", "lerw", "--radius=200", "--count=60", "--out=walks.csv")
    return slelab.curves("lerw", 60, radius=200)


@pytest.mark.parametrize("model", MODELS)
def test_curves(cli, model):
    flags = [f"--{key}={value}" for key, value in MODELS[model].items()]
    table = cli.table("curves", model, "--seed=4", "--count=5", *flags)
    drawn = slelab.curves(model, 5, seed=4, **MODELS[model])
    assert same(np.concatenate(drawn), points(table))
    assert same(slelab.curve(model, seed=4, sample=3, **MODELS[model]), drawn[3])


def test_a_jobs_fields_give_its_kappa():
    job = {"name": "f", "model": "free-field", "domain": "torus", "rows": 128, "measure": "bulk"}
    slelab.run({"name": "c", "seed": 1, "job": [job | {"samples": 20}]}, "store")
    store = slelab.Store("store")
    found = slelab.kappa(fields=store.fields("c", "f"), periodic=True)
    assert found["kappa"] == store.kappa("c", "f")["kappa"] and "driving" in found["kappa"]
    with pytest.raises(ValueError, match="has fields, and no curves"):
        slelab.curve("ising", domain="torus")
    with pytest.raises(ValueError, match="has no fields"):
        slelab.field("watershed")


def test_unzip_and_back(cli, walks):
    table = cli.table("unzip", "walks.csv")
    t, w = np.concatenate(slelab.unzip(walks), axis=1)
    assert same(t, table["t"]) and same(w, table["w"])
    assert abs(slelab.trace(*slelab.unzip(walks[0])) - walks[0]).max() < 1e-5


def test_lengths(cli, walks):
    flags = "--dimension=5/4", "--dt=0.1,0.05", "--epsilon=0.05"
    for number in range(3):
        np.save("one.npy", walks[number])
        found = cli.json("measure", "one.npy", *flags)
        assert slelab.fvar(walks, [0.1, 0.05], 1.25)[number].tolist() == [
            row["mean"] for row in found["fvar"]
        ]
        assert slelab.content(walks[number], 0.05, "5/4") == found["content"][0]["mean"]


def test_kappa(cli, walks):
    expected, found = cli.json("kappa", "walks.csv"), slelab.kappa(walks)
    del expected["read"]
    expected["curves"] = expected["curves"].partition("; x is")[0]
    assert found == expected and "driving" in found["kappa"]
    assert found["verdict"] in repr(found) and "image/svg+xml" in found._repr_html_()


def test_fields(cli):
    fields = np.random.default_rng(2).normal(size=(8, 80, 160))
    np.save("all.npy", fields)
    np.save("one.npy", fields[0])
    lines = slelab.contours(fields[0])
    assert same(np.concatenate(lines), points(cli.table("contours", "one.npy")))
    expected, found = cli.json("kappa", "--field", "all.npy"), slelab.kappa(fields=iter(fields))
    assert all(found[key] == expected[key] for key in ("kappa", "tests", "verdict", "fields"))
    assert found.figures["field.png"].startswith(b"\x89PNG")


def test_options_of_fields(cli):
    fields = np.random.default_rng(3).normal(size=(8, 128, 160))
    fields[:, :20, :20] = -99
    np.save("all.npy", fields)
    flags = "--field", "all.npy", "--nodata=-99", "--pixel-aspect=1.1", "--detrend=plane"
    masked = np.ma.masked_equal(fields, -99)
    for name, call in [("kappa", slelab.kappa), ("loops", slelab.loops)]:
        found = call(fields=masked, level=[0, 0.1], pixel_aspect=1.1, detrend="plane")
        expected = cli.json(name, *flags, "--level=0,0.1")
        for each in expected:
            each["curves"] = each["curves"].removesuffix(f"; {each.pop('read')}")
        assert found == expected and found[0]["gaps"] == 3200
        assert isinstance(call(fields=fields[0], level=[0]), list)
    with pytest.warns(slelab.SlelabWarning, match="only one value"):
        assert slelab.contours(np.ones((5, 5))) == []
    with pytest.raises(ValueError, match="label"):
        slelab.kappa(fields=np.random.default_rng(4).integers(3, size=(40, 40)))


def test_loops_and_measure(cli, walks):
    lines = slelab.contours(np.random.default_rng(5).normal(size=(300, 300)))
    np.savez("lines.npz", *(line @ [1, 1j] for line in lines))
    found, expected = slelab.loops(lines, save_lines="used.csv"), cli.json("loops", "lines.npz")
    assert all(found[key] == expected[key] for key in ("loops", "absent", "plots"))
    assert slelab.kappa(lines)["lines"] == slelab.kappa(walks, bulk=True)["lines"] == "bulk"

    found = slelab.measure(walks, radius=1, clock="fvar", epsilon=[0.1, 0.05])
    expected = cli.json("measure", "walks.csv", "--radius=1", "--clock=fvar", "--epsilon=0.1,0.05")
    assert found == {**expected, "read": found["read"]}
    with pytest.raises(ValueError, match="from 1 to 2"):
        slelab.measure(walks, dimension=3)
