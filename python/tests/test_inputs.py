"""Arrays in every form, and bad input."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import slelab

#: Whole numbers, which every type holds exactly.
WALK = np.random.default_rng(1).integers([-1, 1], [2, 3], (40, 2)).cumsum(axis=0).astype(float)
FORMS = {
    "list": WALK.tolist(),
    "iterator": WALK,
    "complex": WALK @ [1, 1j],
    "complex list": (WALK @ [1, 1j]).tolist(),
    "complex64": (WALK @ [1, 1j]).astype(np.complex64),
    "Fortran order": np.asfortranarray(WALK),
    "strides": np.repeat(WALK[::-1], 3, axis=1)[::-1, ::3],
    "transposed": WALK.T,
    "unaligned": np.frombuffer(b"\0" + WALK.tobytes(), offset=1).reshape(-1, 2),
    "pandas": pd.DataFrame({"y": WALK[:, 1], "x": WALK[:, 0]}),
    "Polars": pl.DataFrame({"y": WALK[:, 1], "x": WALK[:, 0]}),
    **{kind: WALK.astype(kind) for kind in ("f2", "f4", ">f8", "longdouble", "i2")},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_curve_gives_the_same(form):
    given = iter(FORMS[form]) if form == "iterator" else FORMS[form]
    assert np.array_equal(slelab.unzip(given), slelab.unzip(WALK))


def test_many_curves_may_be_a_stack_a_list_or_a_generator():
    expected = [slelab.fvar(WALK, 20, 1), slelab.fvar(2 * WALK, 20, 1)]
    stack = np.stack([WALK, 2 * WALK])
    for given in (
        stack,
        list(stack),
        stack.tolist(),
        iter(stack),
        dict(enumerate(stack)).values(),
        stack @ [1, 1j],
    ):
        assert slelab.fvar(given, 20, 1).tolist() == expected


@pytest.mark.parametrize(
    "call, error, words",
    [
        (lambda: slelab.curve("lerv"), ValueError, "lerw"),
        (lambda: slelab.curve("lerw", radios=5), ValueError, "`radios` .* takes .*radius"),
        (lambda: slelab.curve("lerw", seed=-1), ValueError, "seed"),
        (lambda: slelab.curve("lerw", radius=object()), TypeError, "radius"),
        (lambda: slelab.curve(3), TypeError, "model"),
        (lambda: slelab.unzip([]), ValueError, "no points"),
        (lambda: slelab.unzip("walks.csv"), TypeError, "numbers"),
        (lambda: slelab.unzip([[0, 0], [1]]), ValueError, "equally long"),
        (lambda: slelab.unzip([[0, 0], [1, np.nan]]), ValueError, "row 1"),
        (lambda: slelab.unzip(np.ones((5, 3))), ValueError, "shape"),
        (lambda: slelab.unzip(np.ma.masked_less(WALK, 2)), ValueError, "masked"),
        (lambda: slelab.trace([0, 1], [0]), ValueError, "2 times and 1 values"),
        (lambda: slelab.trace([0, 2, 1], [0, 0, 0]), ValueError, "less than the time before"),
        (lambda: slelab.fvar(WALK, 0, 1), ValueError, "dt"),
        (lambda: slelab.fvar(WALK, 1, 3), ValueError, "dimension"),
        (lambda: slelab.content(WALK, [], 1), ValueError, "epsilon"),
        (lambda: slelab.contours([[1, np.inf], [0, 0]]), ValueError, "finite"),
        (lambda: slelab.contours(np.broadcast_to(0.0, (10**5, 10**5))), ValueError, "pixels"),
        (lambda: slelab.kappa(), TypeError, "curves or fields"),
        (lambda: slelab.run({"name": "c", "job": [{"name": "a"}]}), ValueError, "`"),
        (lambda: slelab.run("absent.toml"), ValueError, "cannot read absent.toml"),
        (lambda: slelab.Store("absent").status(), ValueError, "no store"),
    ],
)
def test_bad_input_is_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_the_message_is_the_command_lines(cli):
    with pytest.raises(ValueError) as raised:
        slelab.curve("sle", kappa=9)
    assert cli.error("curves", "sle", "--kappa=9") == f"error: {raised.value}\n"


@pytest.mark.filterwarnings("ignore::slelab.SlelabWarning")
def test_no_numbers_cause_a_panic():
    rng = np.random.default_rng(3)
    odd = [0.0, 1.0, -1.0, 2.5, 1e-300, 5e-324, 1e-9, 1e29, -1e29, 1e308, np.nan, np.inf]
    calls = [
        slelab.unzip,
        slelab.kappa,
        slelab.contours,
        lambda z: slelab.unzip(z, strip=True),
        lambda z: slelab.kappa(fields=z),
        lambda z: slelab.trace(np.sort(abs(z[:, 0])), z[:, 1]),
        lambda z: slelab.fvar(z, abs(z).max() / 10, 1),
        lambda z: slelab.content(z, abs(z).max() / 10, 1),
    ]
    refused = 0
    for _ in range(300):
        z = rng.choice(odd[: rng.integers(1, len(odd) + 1)], (rng.integers(1, 7), 2))
        for call in calls:
            try:
                call(z)
            except ValueError:
                refused += 1
    assert 0 < refused < 300 * len(calls)


class Wrapped:
    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return self.values


def test_a_mask_is_seen_wherever_it_is():
    walk = np.ma.masked_greater(WALK, 50)
    x, y = walk.T
    for form in (x, y), [x, y], list(walk), [tuple(row) for row in walk], Wrapped(walk), [walk]:
        with pytest.raises(ValueError, match="masked"):
            slelab.fvar(form, 1, 1)
    field = np.ma.masked_greater(np.random.default_rng(2).normal(size=(9, 9)), 1)
    expected = np.concatenate(slelab.contours(field.filled(np.nan)))
    for form in field, list(field), tuple(field), Wrapped(field):
        assert np.array_equal(np.concatenate(slelab.contours(form)), expected)
    stack = Wrapped(np.ma.stack([field, -field]))
    assert slelab.kappa(fields=stack)["gaps"] == 2 * field.mask.sum() > 0


def test_files_and_arrays_take_the_options_of_the_command(tmp_path):
    stack = np.random.default_rng(3).normal(size=(3, 20, 30))
    last = np.moveaxis(stack, 0, 2)
    np.savez(tmp_path / "two.npz", u=last, v=-last)
    y, x = np.indices((20, 30)).reshape(2, -1)
    table = pd.DataFrame({"a": x, "b": 2 * y, "h": stack[1].ravel(), "site": "north"})
    table.to_csv(tmp_path / "table.csv")
    expected = np.concatenate(slelab.contours(stack[1]))
    for given, keywords in [
        (tmp_path / "two.npz", {"array": "u", "band": 2}),
        ({"u": last}, {"array": "u", "band": 2}),
        (str(tmp_path / "table.csv"), {"columns": "a,b,h"}),
        (table, {"columns": ["a", "b", "h"]}),
        (table.iloc[:, :3].to_numpy(), {"columns": [1, 2, 3]}),
    ]:
        assert np.array_equal(np.concatenate(slelab.contours(given, **keywords)), expected)
    with pytest.raises(ValueError, match="choose with --array"):
        slelab.kappa(fields=tmp_path / "two.npz")
    of_file = slelab.kappa(fields=[tmp_path / "two.npz"], array="u", stack_axis=2)
    assert 'from "u"' in of_file["read"]
    assert of_file["levels"] == slelab.kappa(fields=last, stack_axis=-1)["levels"]
    assert of_file["levels"] == slelab.kappa(fields=stack)["levels"]


def test_saved_lines_never_replace_their_fields(tmp_path):
    path = tmp_path / "fields.npy"
    np.save(path, np.random.default_rng(1).normal(size=(2, 20, 30)))
    before = path.read_bytes()
    for function in slelab.kappa, slelab.loops:
        with pytest.raises(ValueError, match="overwrite"):
            function(fields=path, save_lines=path)
    assert path.read_bytes() == before


def test_no_keyword_is_ignored():
    for keywords in {"label": 0}, {"nodata": 0}, {"stack_axis": 0}:
        with pytest.raises(ValueError, match="are for fields"):
            slelab.kappa([[0, 0], [0, 1]], **keywords)
    with pytest.raises(ValueError, match="cannot be used"):
        slelab.kappa(fields=np.eye(9), bulk=True, lines="forced")


def test_an_array_has_the_fields_that_its_file_has(tmp_path):
    def outcome(fields, keywords):
        try:
            return slelab.kappa(fields=fields, **keywords)["levels"]
        except ValueError as error:
            return str(error).partition(": ")[2]

    path = tmp_path / "a.npy"
    shapes = [(40, 50), (40, 50, 3), (40, 50, 1), (1, 1, 40, 50), (5, 40, 50), (5, 40, 50, 2)]
    outcomes = []
    for shape in shapes:
        values = np.random.default_rng(1).normal(size=shape)
        np.save(path, values)
        for keywords in {}, {"band": 1}, {"band": 2}, {"stack_axis": -1}:
            outcomes.append(outcome(values, keywords))
            assert outcomes[-1] == outcome(path, keywords), (shape, keywords)
    assert {type(each) for each in outcomes} == {list, str}
    frames = values[..., 0]
    assert outcome([{"h": each} for each in frames], {"array": "h"}) == outcome(frames, {})
