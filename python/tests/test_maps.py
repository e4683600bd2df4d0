"""Driving functions, conformal maps and natural length."""

import numpy as np
import pytest

import slelab

PLACES = [
    ({}, {}, {}),
    ({"rho_left": 1, "rho_right": -1}, {}, {}),
    ({"domain": "disc"}, {"disc": True}, {"disc": True}),
    ({"domain": "strip", "end": "free"}, {"strip": True, "end": "free"}, {"height": 1}),
]


@pytest.mark.parametrize(("keys", "unzipping", "mapping"), PLACES)
def test_a_curve_its_driving_function_and_its_map_agree(keys, unzipping, mapping):
    z, t, w = slelab.curve("sle", kappa=2, dx=0.004, driving=True, **keys)
    assert np.array_equal(z, slelab.curve("sle", kappa=2, dx=0.004, **keys))
    half = len(z) // 2
    found_t, found_w = slelab.unzip(z, **unzipping)
    assert abs(found_t[half] / t[half] - 1) < 0.03 and abs(found_w[half] - w[half]) < 0.03

    t, w = found_t[: half + 1], found_w[: half + 1]
    image = np.exp(1j * w[-1]) if "disc" in mapping else complex(w[-1])
    tip, _ = slelab.conformal_map(t, w, image, inverse=True, **mapping)
    assert abs(tip - complex(*z[half])) < 0.004


def test_points_keep_their_shape_and_their_bits_on_any_threads():
    t, w = slelab.unzip(slelab.curve("lerw", radius=200))
    x, y = np.meshgrid(np.linspace(-2, 2, 70), np.linspace(1.1, 2, 50))
    g, slope = slelab.conformal_map(t, w, x + 1j * y, threads=1)
    pairs, same_slope = slelab.conformal_map(t, w, np.stack([x, y], axis=-1), threads=3)
    assert g.shape == (50, 70) and np.array_equal(pairs[..., 0] + 1j * pairs[..., 1], g)
    assert np.array_equal(slope, same_slope)
    back, back_slope = slelab.conformal_map(t, w, g, inverse=True)
    assert np.allclose(back, x + 1j * y) and np.allclose(slope * back_slope, 1)
    assert slelab.conformal_map(t, w, np.empty(0, complex))[0].shape == (0,)


def test_resampled_pieces_have_equal_natural_length():
    z = slelab.curve("sle", kappa=3, dx=0.0005, scheme="rational")
    ends = slelab.resample(z, 5, dimension=1.375)
    cuts = [np.hypot(*(z - end).T).argmin() for end in ends]
    pieces = [z[first : last + 1] for first, last in zip(cuts, cuts[1:], strict=False)]
    lengths = slelab.fvar(pieces, 0.003**1.375, 1.375)
    assert np.ptp(lengths) < 0.05 * np.mean(lengths)
    assert [each.shape for each in slelab.resample([z, z[:9]], 7, "steps")] == [(7, 2)] * 2


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: slelab.conformal_map([0, 1], [0, 0], -1j), "not in the upper half plane"),
        (lambda: slelab.conformal_map([0, 1], [0, 0], 2j, disc=True), "not in the unit disc"),
        (lambda: slelab.conformal_map([0, 1], [0, 0], complex("nan")), "point"),
        (lambda: slelab.conformal_map([1, 0], [0, 0], 1j), "time"),
        (lambda: slelab.conformal_map([], [], 1j), "list of numbers"),
        (lambda: slelab.conformal_map([0, 1], [0, 0], [1.0, 2.0, 3.0]), "holds no points"),
        (lambda: slelab.conformal_map([0, 1e9], [0, 0], 0j, disc=True), "too long"),
        (lambda: slelab.resample([(0, 0), (1, 1)], 1, "steps"), "for n"),
        (lambda: slelab.resample([(0, 0), (1, 1)], 5), "needs the dimension"),
        (lambda: slelab.curve("lerw", driving=True), "unzip"),
        (lambda: slelab.unzip([(0, 0), (1, 1)], disc=True, strip=True), "disc cannot"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
