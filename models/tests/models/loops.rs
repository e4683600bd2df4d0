//! The sizes of loops whose geometry is known.

use std::f64::consts::{PI, TAU};

use slelab_models::Point;
use slelab_models::loops::{Record, Sizes, accessible_perimeter};

fn polygon(corners: &[(f64, f64)]) -> Vec<Point> {
    corners.iter().chain(&corners[..1]).map(|&(x, y)| Point::new(x, y)).collect()
}

fn record(points: &[Point]) -> Record {
    let mut record = Record::default();
    record.add(points, Sizes::of(points), Record::BINS, || 1.0);
    record
}

#[test]
fn a_square_has_its_sizes_and_the_winding_of_a_sawtooth() {
    let mut square = polygon(&[(5.0, 5.0), (65.0, 5.0), (65.0, 65.0), (5.0, 65.0)]);
    for _ in 0..2 {
        let Sizes { perimeter, radius, area, centre } = Sizes::of(&square);
        assert_eq!((perimeter, area, centre), (240.0, 3600.0, Point::new(35.0, 35.0)));
        assert!((radius - 60.0 / 3f64.sqrt()).abs() < 1e-12);
        square.reverse();
    }
    let steps = square
        .windows(2)
        .flat_map(|side| (0..100).map(|k| side[0].towards(side[1], f64::from(k) / 100.0)));
    let found = record(&Vec::from_iter(steps.chain([square[0]])));
    assert_eq!(Record::of_row(&found.clone().into_row()), found);
    let sums = found.bins[4];
    assert_eq!((sums.loops, sums.enclosing, sums.simple), (1.0, 1.0, 1.0));
    assert!((sums.winding - PI * PI / 48.0).abs() < 1e-3, "{sums:?}");
}

#[test]
fn a_circle_does_not_wind_and_a_figure_of_eight_is_not_simple() {
    let figure = |turns: f64| {
        let point = |k| TAU * f64::from(k % 400) / 400.0;
        let points =
            (0..=400).map(point).map(|t| Point::new(libm::cos(t), libm::sin(turns * t)) * 20.0);
        *record(&points.collect::<Vec<_>>()).bins.iter().find(|sums| sums.loops > 0.0).unwrap()
    };
    assert!(figure(1.0).simple == 1.0 && figure(1.0).winding < 1e-20);
    assert_eq!(figure(2.0).simple, 0.0);
}

#[test]
fn a_fjord_is_accessible_only_if_its_neck_is_wider_than_a_cell() {
    let with_neck = |neck: f64| {
        let (left, right) = (50.0 - neck / 2.0, 50.0 + neck / 2.0);
        let outside =
            [(left, 100.0), (0.0, 100.0), (0.0, 0.0), (100.0, 0.0), (100.0, 100.0), (right, 100.0)];
        let inside =
            [(right, 80.0), (80.0, 80.0), (80.0, 20.0), (20.0, 20.0), (20.0, 80.0), (left, 80.0)];
        polygon(&[outside, inside].concat())
    };
    assert_eq!(accessible_perimeter(&with_neck(1.0), 2.0), 400.0);
    let open = with_neck(8.0);
    assert!((accessible_perimeter(&open, 2.0) / Sizes::of(&open).perimeter - 1.0).abs() < 0.02);
}
