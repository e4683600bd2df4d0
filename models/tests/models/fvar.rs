//! Fractal variation of curves with known answers.

use std::f64::consts::PI;

use slelab_models::{Point, fvar};

/// Von Koch's curve from 0 to 1, of dimension ln 4 / ln 3.
fn koch(depth: u32) -> Vec<Point> {
    let bend = |segment: &[Point]| {
        let (a, third) = (segment[0], (segment[1] - segment[0]) * (1.0 / 3.0));
        let peak = a + third * 1.5 + Point::new(-third.y, third.x) * 0.75f64.sqrt();
        [a + third, peak, a + third * 2.0, segment[1]]
    };
    (0..depth).fold(vec![Point::ORIGIN, Point::new(1.0, 0.0)], |curve, _| {
        [Point::ORIGIN].into_iter().chain(curve.windows(2).flat_map(bend)).collect()
    })
}

#[test]
fn the_koch_curve_has_variation_one_at_every_scale() {
    let dimension = libm::log(4.0) / libm::log(3.0);
    let chords =
        [1, 2, 3, 4, 5].map(|k| fvar::chord_length(1.0 / f64::from(1 << (2 * k)), dimension));
    assert_eq!(fvar::count(&koch(7), &chords), [4, 16, 64, 256, 1024]);
}

#[test]
fn chords_of_a_circle_subtend_equal_angles() {
    let on_circle = |i| 2.0 * PI * f64::from(i) / 1e5;
    let circle: Vec<_> =
        (0..=100_000).map(on_circle).map(|t| Point::new(libm::cos(t), libm::sin(t))).collect();
    for chord in [0.7, 0.11, 0.013] {
        assert_eq!(fvar::count(&circle, &[chord]), [(PI / libm::asin(chord / 2.0)) as u32]);
    }
}

#[test]
fn extra_vertices_on_the_same_polyline_change_nothing() {
    let coarse = koch(4);
    let split = |s: &[Point]| [0.0, 0.0, 0.1, 0.75, 1.0].map(|share| s[0].towards(s[1], share));
    let fine: Vec<_> = coarse.windows(2).flat_map(split).collect();
    let chords = [0.3, 0.05, 0.007, 0.001];
    assert_eq!(fvar::count(&fine, &chords), fvar::count(&coarse, &chords));
}

#[test]
fn the_unfinished_chord_counts_as_a_fraction() {
    let segment = [Point::ORIGIN, Point::new(0.0, 2.5)];
    let straight = fvar::Clock::new(&segment, 1.0, 1.0);
    assert_eq!((straight.chords(), straight.midpoint()), (2.5, Point::new(0.0, 1.25)));
    assert_eq!(fvar::Clock::new(&segment, 1.0, 2.0).chords(), 2.25);
    assert_eq!(fvar::Clock::new(&segment, 5.0, 1.5).midpoint(), Point::new(0.0, 1.25));
}
